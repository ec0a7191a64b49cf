NAME_TABLE $REAL name_offsets$F32[NAME_OUTPUTS] = {$OFFSETS};

// Writes the next point and its weight and returns 1, or returns 0 after 2^32 points.
NAME_FUNCTION int name_next$F32(name_sampler *sampler, $REAL *point, $REAL *weight) {
    if (!name_has_next(sampler)) return 0;
    for (int j = 0; j < NAME_DIMENSION; j++) point[j] = $FIRST(sampler->words[j]);
    name_jump(sampler, sampler->index + 1);
    *weight = 1;
$STEPS    return 1;
}
