// A base-2 digital net written by prenet, for GLSL ES 3.00 or later: $DIMENSION coordinates and 2^$COLUMNS points.
// Put `precision highp int;` and `precision highp float;` before it.
//
//     uvec2 key = name_key(7u, pixel);  // a seed, and a replicate of it
//     uint index = name_shuffle(key, pass);  // or just `pass`, if no other key's points stand beside these
//     float x = name_uniform(name_word(key, index, 0u));
//
// The words are those of the Rust crate. A uvec2 holds the low and the high half of 64 bits.
$NOTES
const uint name_columns[$COUNT] = uint[](
    $WORDS);

const float name_normal_rows[231] = float[](
    $ROWS);

uvec2 name_sum(uvec2 a, uvec2 b) {
    uint low = a.x + b.x;
    return uvec2(low, a.y + b.y + uint(low < a.x));
}

uvec2 name_product(uvec2 a, uvec2 b) {
    uint first = (a.x >> 16u) * (b.x & 0xffffu) + ((a.x & 0xffffu) * (b.x & 0xffffu) >> 16u);
    uint second = (a.x & 0xffffu) * (b.x >> 16u) + (first & 0xffffu);
    uint carry = (a.x >> 16u) * (b.x >> 16u) + (first >> 16u) + (second >> 16u);
    return uvec2(a.x * b.x, carry + a.x * b.y + a.y * b.x);
}

uvec2 name_folded(uvec2 z, uint by) {
    return z ^ uvec2((z.x >> by) | (z.y << (32u - by)), z.y >> by);
}

// Output `counter` of SplitMix64 started at `key`.
uvec2 name_hash(uvec2 key, uvec2 counter) {
    uvec2 z = name_sum(key, name_product(name_sum(counter, uvec2(1u, 0u)), uvec2(0x7f4a7c15u, 0x9e3779b9u)));
    z = name_product(name_folded(z, 30u), uvec2(0x1ce4e5b9u, 0xbf58476du));
    z = name_product(name_folded(z, 27u), uvec2(0x133111ebu, 0x94d049bbu));
    return name_folded(z, 31u);
}

// The randomization of prenet's `Seed::new(seed, replicate)`.
uvec2 name_key(uint seed, uint replicate) {
    return name_hash(name_hash(uvec2(seed, 0u), uvec2(0u)), uvec2(replicate, 0u));
}

uint name_reversed(uint word) {
    word = ((word >> 1u) & 0x55555555u) | ((word & 0x55555555u) << 1u);
    word = ((word >> 2u) & 0x33333333u) | ((word & 0x33333333u) << 2u);
    word = ((word >> 4u) & 0x0f0f0f0fu) | ((word & 0x0f0f0f0fu) << 4u);
    word = ((word >> 8u) & 0x00ff00ffu) | ((word & 0x00ff00ffu) << 8u);
    return (word >> 16u) | (word << 16u);
}

uvec2 name_round(uvec2 words, uvec2 random) {
    words = (words + random.x) * ((random.x >> 11u) | (random.y << 21u) | 1u);
    return words ^ (words * (((random.x >> 21u) | (random.y << 11u)) & ~1u));
}

// The index that takes the place of `index` in this key's own order.
uint name_shuffle(uvec2 key, uint index) {
    uvec2 random = name_hash(key, uvec2(0xfffffffbu, 0xffffffffu));
    uvec2 mixed = name_round(name_round(uvec2(name_reversed(index), 0u), random), random.yx);
    return name_reversed(mixed.x ^ mixed.y);
}

// The first 32 binary digits of a coordinate. The index must be under 2^$COLUMNS.
uint name_word(uvec2 key, uint index, uint coordinate) {
    uint word = name_hash(key, uvec2(coordinate, 0u)).y;
    uint code = index ^ (index >> 1u);
    for (uint place = coordinate; code != 0u && place < $COUNTu; place += $DIMENSIONu) {
        word ^= name_columns[place] * (code & 1u);
        code >>= 1u;
    }
    return word;
}

// The midpoint of the word's cell of width 2^-23.
float name_uniform(uint word) {
    return (float(word >> 9u) + 0.5) / 8388608.0;
}

// A standard normal, within 1e-6. A graphics processor may round its last digit otherwise than the crate does.
float name_normal(uint word) {
    bool is_upper = word >= 0x80000000u;
    uint depth = 0x4f000000u - floatBitsToUint(float(is_upper ? ~word : word) + 0.5);
    float t = uintBitsToFloat((depth & 0x7fffffu) | 0x3f800000u) - 1.0;
    float size = 0.0;
    for (uint power = 7u; power > 0u; power--) size = size * t + name_normal_rows[7u * (depth >> 23u) + power - 1u];
    return is_upper ? size : -size;
}
