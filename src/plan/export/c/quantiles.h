// The value that has probability p below it and q above.
NAME_FUNCTION $REAL name_$TABLEbetween($REAL p, $REAL q) {
    NAME_UNFUSED
    // For each octave's lower and upper side: its first piece, and the base-2 logarithm of its number of pieces.
    static const uint32_t directory[2 * $OCTAVES][2] = {
    $DIRECTORY};
    // Each piece's polynomial, constant term first.
    static const $REAL pieces[][8] = {
$PIECES    };
    const $REAL one = 1, half = one / 2, least = $LEAST, most = $MOST;
    const uint$BITS_t unit = (uint$BITS_t)1 << $MANTISSA, half_bits = $HALF_BITS, deepest = $OCTAVES * unit - 1;
    name_$REAL number = {p < q ? p : q};
    // The bits of a float rise with it, so their difference counts octaves above the mantissa's bits.
    uint$BITS_t depth = half_bits - number.bits < deepest ? half_bits - number.bits : deepest;
    const uint32_t *side = directory[2 * (depth >> $MANTISSA) + (p > half ? 1 : 0)];
    uint$BITS_t fraction = depth & (unit - 1);
    const $REAL *c = pieces[side[0] + (fraction >> ($MANTISSA - side[1]))];
    number.bits = (fraction << side[1] & (unit - 1)) | (half_bits + unit);
    $REAL x = number.real - (one + half), fourth = (x * x) * (x * x), cubic[4];
    for (int i = 0; i < 4; i++) cubic[i] = c[i] + c[i + 4] * fourth;
    $REAL value = cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3]));
    return value < least ? least : value > most ? most : value;
}
