// For each input, its row of the covariance's factor up to the diagonal, then its mean.
NAME_FUNCTION void name_correlate$F32($REAL *point) {
    NAME_UNFUSED
    static const $REAL rows[] = {$FACTOR};
    for (long i = NAME_DIMENSION - 1; i >= 0; i--) {
        const $REAL *row = rows + i * (i + 3) / 2;
        $REAL sum = 0;
        for (long j = 0; j <= i; j++) sum += row[j] * point[j];
        point[i] = row[i + 1] + sum;
    }
}
