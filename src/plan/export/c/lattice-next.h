// Writes the next point and returns 1, or returns 0 if there is none left.
NAME_FUNCTION int name_next$F32(name_sampler *sampler, $REAL *point) {
    if (sampler->index >= NAME_POINTS) return 0;
    uint64_t multiple = name_multiple((uint32_t)sampler->index++);
    for (long j = 0; j < NAME_DIMENSION; j++) {
        uint64_t word = multiple * name_steps[j] + sampler->shift[j];
        point[j] = name_uniform$F32($WORD);
    }
    return 1;
}
