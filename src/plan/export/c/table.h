// Writes the next point and returns 1, or returns 0 if there is none left.
NAME_FUNCTION int name_$NEXT$F32(name_sampler *sampler, $REAL *point) {
    if (!name_has_next(sampler)) return 0;
    for (long j = 0; j < NAME_DIMENSION; j++) point[j] = name_$KIND$F32(sampler->words[j]);
    name_jump(sampler, sampler->index + 1);
    return 1;
}
