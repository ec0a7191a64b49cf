// Householder's reflections: each is two over its squared length, then its vector.
NAME_FUNCTION void name_reflect$F32($REAL *point) {
    NAME_UNFUSED
    static const $REAL reflections[$COUNT * (1 + NAME_DIMENSION)] = {$VECTORS};
    for (int k = 0; k < $COUNT; k++) {
        const $REAL *vector = reflections + k * (1 + NAME_DIMENSION) + 1;
        $REAL product = 0;
        for (int j = 0; j < NAME_DIMENSION; j++) product += vector[j] * point[j];
        product *= vector[-1];
        for (int j = 0; j < NAME_DIMENSION; j++) point[j] -= vector[j] * product;
    }
}
