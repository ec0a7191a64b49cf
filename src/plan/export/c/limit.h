// What the limits may leave out of each output's integral. Add it to the half width of your interval.
NAME_TABLE $REAL name_allowances$F32[NAME_OUTPUTS] = {$ALLOWANCES};

// Keeps each input between its least and its greatest value.
NAME_FUNCTION void name_limit$F32($REAL *point) {
    static const $REAL limits[2 * NAME_DIMENSION] = {$LIMITS};
    for (int j = 0; j < NAME_DIMENSION; j++) {
        if (point[j] < limits[2 * j]) point[j] = limits[2 * j];
        if (point[j] > limits[2 * j + 1]) point[j] = limits[2 * j + 1];
    }
}
