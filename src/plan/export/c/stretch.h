NAME_FUNCTION $REAL name_within$F32($REAL x, float limit) {
    return x > ($REAL)limit ? ($REAL)limit : x < -($REAL)limit ? -($REAL)limit : x;
}

// Moves the leading normals, and returns the ratio of densities.
NAME_FUNCTION $REAL name_stretch$F32($REAL *point) {
    NAME_UNFUSED
    static const struct { int coordinate; $REAL drift, slope, cubic; } stretches[$COUNT] = {
$STRETCHES    };
    $REAL weight = 1, exponent = 0;
    for (int k = 0; k < $COUNT; k++) {
        $REAL y = point[stretches[k].coordinate], square = y * y, bend = stretches[k].cubic * square;
        $REAL z = stretches[k].drift + y * (stretches[k].slope + bend);
        weight *= stretches[k].slope + 3 * bend;
        exponent += square - z * z;
        point[stretches[k].coordinate] = name_within$F32(z, $FURTHEST);
    }
    return weight * name_exp$F32(name_within$F32(exponent / 2, $LARGEST));
}
