// For each octave's lower and upper side: its first piece, and the base-2 logarithm of its number of pieces.
static const uint32_t name_directory[2 * $OCTAVES][2] = {
    $DIRECTORY};

// Each piece's polynomial, constant term first.
static const $REAL name_pieces[][8] = {
$PIECES};

// The value that has probability p below it. p must be from 0 to 1.
static inline $REAL name_quantile($REAL p) {
    const $REAL one = 1, half = one / 2, least = $LEAST, most = $MOST;
    const uint$BITS_t unit = (uint$BITS_t)1 << $MANTISSA, half_bits = $HALF_BITS, deepest = $OCTAVES * unit - 1;
    int is_upper = p > half;
    $REAL distance = is_upper ? one - p : p, x;
    uint$BITS_t bits;
    memcpy(&bits, &distance, sizeof bits);
    // The bits of a float rise with it, so their difference counts octaves above the mantissa's bits.
    uint$BITS_t depth = half_bits - bits < deepest ? half_bits - bits : deepest;
    const uint32_t *side = name_directory[2 * (depth >> $MANTISSA) + (is_upper ? 1 : 0)];
    uint$BITS_t fraction = depth & (unit - 1);
    const $REAL *c = name_pieces[side[0] + (fraction >> ($MANTISSA - side[1]))];
    bits = (fraction << side[1] & (unit - 1)) | (half_bits + unit);
    memcpy(&x, &bits, sizeof x);
    x -= one + half;
    $REAL fourth = (x * x) * (x * x), cubic[4];
    for (int i = 0; i < 4; i++) cubic[i] = c[i] + c[i + 4] * fourth;
    $REAL value = cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3]));
    return value < least ? least : value > most ? most : value;
}
