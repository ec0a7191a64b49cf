NAME_FUNCTION float name_horner_f32(const float *coefficients, int count, float x) {
    NAME_UNFUSED
    float sum = coefficients[count - 1];
    for (int i = count - 2; i >= 0; i--) sum = sum * x + coefficients[i];
    return sum;
}

// For x within 85 of 0.
NAME_FUNCTION float name_exp_f32(float x) {
    NAME_UNFUSED
    static const float series[8] = {$SHORT_SERIES};
    // Adding 3 * 2^22 leaves a whole number in the low bits.
    name_float power = {x * 1.442695f + 12582912.0f};
    float twos = (float)((int32_t)power.bits - INT32_C(0x4b400000));
    power.bits = (power.bits + 127) << 23;
    return name_horner_f32(series, 8, (x - twos * 0.693359375f) - twos * -2.1219444e-4f) * power.real;
}

// A standard normal, within 1e-6.
NAME_FUNCTION float name_normal_f32(uint$BITS_t digits) {
    NAME_UNFUSED
    uint32_t word = (uint32_t)(digits >> ($BITS - 32));
    static const float rows[33][7] = {
$ROWS    };
    name_float number = {(float)(int32_t)(word >> 31 ? ~word : word) + 0.5f};
    uint32_t depth = UINT32_C(0x4f000000) - number.bits;
    number.bits = (depth & UINT32_C(0x7fffff)) | UINT32_C(0x3f800000);
    const float *c = rows[depth >> 23], t = number.real - 1, square = t * t;
    float size = (((c[6] * t + c[5]) * square + (c[4] * t + c[3])) * square + (c[2] * t + c[1])) * t + c[0];
    return word >> 31 ? size : -size;
}
