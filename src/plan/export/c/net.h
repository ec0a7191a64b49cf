#define NAME_DIMENSION $DIMENSION

NAME_TABLE uint$BITS_t name_columns[$COLUMNS][NAME_DIMENSION] = {
$WORDS};

// The net under one digital shift, in Gray-code order. The words are those of point `index`.
typedef struct {
    uint$BITS_t words[NAME_DIMENSION];
    uint64_t index;
} name_sampler;

// Draws the shift of prenet's `Seed::new(seed, replicate)`, and goes to point 0.
NAME_FUNCTION void name_seed(name_sampler *sampler, uint64_t seed, uint64_t replicate) {
    uint64_t key = name_hash(name_hash(seed, 0), replicate);
    for (long j = 0; j < NAME_DIMENSION; j++) {
        sampler->words[j] = (uint$BITS_t)(name_hash(key, (uint64_t)j) >> (64 - $BITS));
    }
    sampler->index = 0;
}

NAME_FUNCTION void name_jump(name_sampler *sampler, uint64_t index) {
    uint64_t columns = sampler->index ^ index;
    columns ^= columns >> 1;
    for (int c = 0; columns != 0 && c < $COLUMNS; c++, columns >>= 1) {
        if (columns & 1) {
            for (long j = 0; j < NAME_DIMENSION; j++) sampler->words[j] ^= name_columns[c][j];
        }
    }
    sampler->index = index;
}

// Makes point `index` the next and returns 1, or returns 0 if there is no such point.
NAME_FUNCTION int name_seek(name_sampler *sampler, uint64_t index) {
    if (index > UINT64_C($LAST)) return 0;
    name_jump(sampler, index);
    return 1;
}

NAME_FUNCTION int name_has_next(const name_sampler *sampler) {
    return sampler->index <= UINT64_C($LAST);
}
