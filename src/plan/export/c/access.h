// Random access, with no sampler. This is the randomization of prenet's `Seed::new(seed, replicate)`.
NAME_FUNCTION uint64_t name_key(uint64_t seed, uint64_t replicate) {
    return name_hash(name_hash(seed, 0), replicate);
}

// The binary digits of a coordinate. The index must be under 2^NAME_LOG2_POINTS.
NAME_FUNCTION uint$BITS_t name_word(uint64_t key, uint64_t index, long coordinate) {
    uint$BITS_t word = (uint$BITS_t)(name_hash(key, (uint64_t)coordinate) >> (64 - $BITS));
    uint64_t code = index ^ (index >> 1);
    for (int c = 0; code != 0 && c < NAME_LOG2_POINTS; c++, code >>= 1) {
        if (code & 1) word ^= name_columns[c][coordinate];
    }
    return word;
}

NAME_FUNCTION uint32_t name_reversed(uint32_t word) {
    word = ((word >> 1) & UINT32_C(0x55555555)) | ((word & UINT32_C(0x55555555)) << 1);
    word = ((word >> 2) & UINT32_C(0x33333333)) | ((word & UINT32_C(0x33333333)) << 2);
    word = ((word >> 4) & UINT32_C(0x0f0f0f0f)) | ((word & UINT32_C(0x0f0f0f0f)) << 4);
    word = ((word >> 8) & UINT32_C(0x00ff00ff)) | ((word & UINT32_C(0x00ff00ff)) << 8);
    return (word >> 16) | (word << 16);
}

NAME_FUNCTION uint32_t name_mixed(uint32_t word, uint64_t random) {
    for (int round = 0; round < 2; round++, random = (random >> 32) | (random << 32)) {
        word = (word + (uint32_t)random) * ((uint32_t)(random >> 11) | 1);
        word ^= word * ((uint32_t)(random >> 21) & ~UINT32_C(1));
    }
    return word;
}

// The index that takes the place of `index` in this key's own order, so that other keys' points can stand beside its.
NAME_FUNCTION uint32_t name_shuffle(uint64_t key, uint32_t index) {
    uint64_t random = name_hash(key, UINT64_MAX - 4);
    return name_reversed(name_mixed(name_reversed(index), random) ^ name_mixed(0, random));
}
