#include <string.h>

// Where a double has 32 bits, as on AVR, only an f32 table compiles.
typedef char name_needs_a_$REAL_of_$BITS_bits[sizeof($REAL) * 8 == $BITS ? 1 : -1];
