// Output `counter` of SplitMix64 started at `key`.
NAME_FUNCTION uint64_t name_hash(uint64_t key, uint64_t counter) {
    uint64_t z = key + (counter + 1) * UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

#if NAME_HAS_DOUBLE
// The midpoint of the word's cell, of width 2^-32, or 2^-52 for a 64-bit word.
NAME_FUNCTION double name_uniform(uint$BITS_t word) {
    enum { DIGITS = $BITS < 52 ? $BITS : 52 };
    return ((double)(word >> ($BITS - DIGITS)) + 0.5) / (double)(UINT64_C(1) << DIGITS);
}
#else
// A call of name_next then fails to compile, with this name in the message.
#define name_next(...) name_next_needs_a_double_of_64_bits__call_name_next_f32
#endif

// The midpoint of its cell of width 2^-23.
NAME_FUNCTION float name_uniform_f32(uint$BITS_t word) {
    return ((float)(uint32_t)(word >> ($BITS - 23)) + 0.5f) * (1.0f / 8388608);
}
