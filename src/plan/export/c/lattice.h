#define NAME_DIMENSION $DIMENSION
#define NAME_POINTS UINT64_C($POINTS)

// Each generator over the number of points, in 64 binary digits.
NAME_TABLE uint64_t name_steps[NAME_DIMENSION] = {
    $STEPS};

// The lattice under one shift modulo 1.
typedef struct {
    uint64_t shift[NAME_DIMENSION];
    uint64_t index;
} name_sampler;

// Draws the shift of prenet's `Seed::new(seed, replicate)`, and goes to point 0.
NAME_FUNCTION void name_seed(name_sampler *sampler, uint64_t seed, uint64_t replicate) {
    uint64_t key = name_hash(name_hash(seed, 0), replicate);
    for (long j = 0; j < NAME_DIMENSION; j++) sampler->shift[j] = name_hash(key, (uint64_t)j);
    sampler->index = 0;
}

// Makes point `index` the next and returns 1, or returns 0 if there is no such point.
NAME_FUNCTION int name_seek(name_sampler *sampler, uint64_t index) {
    if (index >= NAME_POINTS) return 0;
    sampler->index = index;
    return 1;
}

// The index with its digits in base $BASE reversed.
NAME_FUNCTION uint64_t name_multiple(uint32_t index) {
    uint32_t turned = 0;
    for (int level = 0; level < $LEVELS; level++, index /= $BASEu) turned = turned * $BASEu + index % $BASEu;
    return turned;
}
