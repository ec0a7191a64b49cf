NAME_FUNCTION double name_horner(const double *coefficients, int count, double x) {
    NAME_UNFUSED
    double sum = coefficients[count - 1];
    for (int i = count - 2; i >= 0; i--) sum = sum * x + coefficients[i];
    return sum;
}

// For x within 700 of 0.
NAME_FUNCTION double name_exp(double x) {
    NAME_UNFUSED
    static const double series[14] = {$EXP_SERIES};
    static const double ln_2[2] = {$LN_2_PARTS};
    // Adding 3 * 2^51 leaves a whole number in the low bits. It is read from there, since -ffast-math and the x87
    // would cancel a subtraction.
    name_double power = {x * 1.4426950408889634 + 6755399441055744.0};
    double twos = (int32_t)(uint32_t)power.bits;
    power.bits = (power.bits + 1023) << 52;
    return name_horner(series, 14, (x - twos * ln_2[0]) - twos * ln_2[1]) * power.real;
}

// The correctly rounded root, digit by digit, so that no library is needed.
NAME_FUNCTION double name_sqrt(double x) {
    NAME_UNFUSED
    if (x <= 0) return 0;
    // A subnormal is scaled by 2^108.
    int tiny = x < DBL_MIN;
    name_double number = {tiny ? x * 3.2451855365842673e32 : x};
    int exponent = (int)(number.bits >> 52) + 1023;
    uint64_t rest = ((number.bits & (UINT64_MAX >> 12)) | UINT64_C(1) << 52) << (1 + (exponent & 1)), root = 0;
    for (uint64_t digit = UINT64_C(1) << 53; digit != 0; digit >>= 1, rest <<= 1) {
        if (2 * root + digit <= rest) {
            rest -= 2 * root + digit;
            root += digit;
        }
    }
    number.bits = ((uint64_t)(exponent / 2 - 1 - 54 * tiny) << 52) + (root + 1) / 2;
    return number.real;
}

// A positive x as a mantissa within a factor sqrt(2) of 1, and a power of two.
NAME_FUNCTION double name_mantissa(double x, int *power) {
    NAME_UNFUSED
    // A subnormal is scaled by 2^60.
    int tiny = x < DBL_MIN;
    name_double number = {tiny ? x * 1152921504606846976.0 : x};
    uint64_t biased = (number.bits + UINT64_C(0x00095f619980c433)) >> 52;
    number.bits += (1023 - biased) << 52;
    *power = (int)biased - 1023 - 60 * tiny;
    return number.real;
}

NAME_FUNCTION double name_estrin(const double *c, double x) {
    NAME_UNFUSED
    double square = x * x;
    double low = (x * c[3] + c[2]) * square + (x * c[1] + c[0]);
    double high = (x * c[7] + c[6]) * square + (x * c[5] + c[4]);
    return high * (square * square) + low;
}

NAME_FUNCTION double name_ratio(const double *c, double x) {
    return name_estrin(c, x) / name_estrin(c + 8, x);
}

// Wichura's AS 241 (Applied Statistics 37, 1988).
NAME_FUNCTION double name_inverse_normal(double p) {
    NAME_UNFUSED
    static const double central[16] = {$CENTRAL};
    static const double near_tail[16] = {$NEAR_TAIL};
    static const double far_tail[16] = {$FAR_TAIL};
    static const double minus_log[8] = {$MINUS_LOG};
    double q = p - 0.5;
    if (q >= -0.425 && q <= 0.425) return q * name_ratio(central, 0.180625 - q * q);
    int power;
    double mantissa = name_mantissa(p < 1 - p ? p : 1 - p, &power);
    double s = (mantissa - 1) / (mantissa + 1);
    double root = name_sqrt(-power * 0.6931471805599453 + s * (s * s * name_estrin(minus_log, s * s) - 2));
    double size = root <= 5 ? name_ratio(near_tail, root - 1.6) : name_ratio(far_tail, root - 5);
    return q < 0 ? -size : size;
}

// A standard normal, within 1e-9.
NAME_FUNCTION double name_normal(uint$BITS_t word) {
    NAME_UNFUSED
    static const double numerator[9] = {$FAST_NUMERATOR};
    static const double denominator[8] = {$FAST_DENOMINATOR};
    double p = name_uniform(word), q = p - 0.5, s = 0.25 - q * q;
    if (q < -$REACH || q > $REACH) return name_inverse_normal(p);
    double fourth = (s * s) * (s * s), eighth = fourth * fourth;
    return q * (name_estrin(numerator, s) + eighth * numerator[8]) / (name_estrin(denominator, s) + eighth);
}
