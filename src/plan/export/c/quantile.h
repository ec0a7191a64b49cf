// The value that has probability p below it. p must be from 0 to 1.
NAME_FUNCTION $REAL name_quantile($REAL p) {
    return name_between(p, 1 - p);
}
