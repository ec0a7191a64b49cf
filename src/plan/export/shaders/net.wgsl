// A base-2 digital net written by prenet, in WGSL: $DIMENSION coordinates and 2^$COLUMNS points.
//
//     let key = name_key(7u, pixel);  // a seed, and a replicate of it
//     let index = name_shuffle(key, frame);  // or just `frame`, if no other key's points stand beside these
//     let x = name_uniform(name_word(key, index, 0u));
//
// The words are those of the Rust crate. A vec2u holds the low and the high half of 64 bits.
$NOTES
const name_columns = array<u32, $COUNT>(
    $WORDS);

const name_normal_rows = array<f32, 231>(
    $ROWS);

fn name_sum(a: vec2u, b: vec2u) -> vec2u {
    let low = a.x + b.x;
    return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn name_product(a: vec2u, b: vec2u) -> vec2u {
    let first = (a.x >> 16u) * (b.x & 0xffffu) + (((a.x & 0xffffu) * (b.x & 0xffffu)) >> 16u);
    let second = (a.x & 0xffffu) * (b.x >> 16u) + (first & 0xffffu);
    let carry = (a.x >> 16u) * (b.x >> 16u) + (first >> 16u) + (second >> 16u);
    return vec2u(a.x * b.x, carry + a.x * b.y + a.y * b.x);
}

fn name_folded(z: vec2u, by: u32) -> vec2u {
    return z ^ vec2u((z.x >> by) | (z.y << (32u - by)), z.y >> by);
}

// Output `counter` of SplitMix64 started at `key`.
fn name_hash(key: vec2u, counter: vec2u) -> vec2u {
    var z = name_sum(key, name_product(name_sum(counter, vec2u(1u, 0u)), vec2u(0x7f4a7c15u, 0x9e3779b9u)));
    z = name_product(name_folded(z, 30u), vec2u(0x1ce4e5b9u, 0xbf58476du));
    z = name_product(name_folded(z, 27u), vec2u(0x133111ebu, 0x94d049bbu));
    return name_folded(z, 31u);
}

// The randomization of prenet's `Seed::new(seed, replicate)`.
fn name_key(seed: u32, replicate: u32) -> vec2u {
    return name_hash(name_hash(vec2u(seed, 0u), vec2u(0u)), vec2u(replicate, 0u));
}

fn name_round(words: vec2u, random: vec2u) -> vec2u {
    let product = (words + random.x) * ((random.x >> 11u) | (random.y << 21u) | 1u);
    return product ^ (product * (((random.x >> 21u) | (random.y << 11u)) & ~1u));
}

// The index that takes the place of `index` in this key's own order.
fn name_shuffle(key: vec2u, index: u32) -> u32 {
    let random = name_hash(key, vec2u(0xfffffffbu, 0xffffffffu));
    let mixed = name_round(name_round(vec2u(reverseBits(index), 0u), random), random.yx);
    return reverseBits(mixed.x ^ mixed.y);
}

// The first 32 binary digits of a coordinate. The index must be under 2^$COLUMNS.
fn name_word(key: vec2u, index: u32, coordinate: u32) -> u32 {
    var word = name_hash(key, vec2u(coordinate, 0u)).y;
    var code = index ^ (index >> 1u);
    for (var place = coordinate; code != 0u && place < $COUNTu; place += $DIMENSIONu) {
        word ^= name_columns[place] * (code & 1u);
        code >>= 1u;
    }
    return word;
}

// The midpoint of the word's cell of width 2^-23.
fn name_uniform(word: u32) -> f32 {
    return (f32(word >> 9u) + 0.5) / 8388608.0;
}

// A standard normal, within 1e-6. A graphics processor may round its last digit otherwise than the crate does.
fn name_normal(word: u32) -> f32 {
    let is_upper = word >= 0x80000000u;
    let depth = 0x4f000000u - bitcast<u32>(f32(select(word, ~word, is_upper)) + 0.5);
    let t = bitcast<f32>((depth & 0x7fffffu) | 0x3f800000u) - 1.0;
    var size = 0.0f;
    for (var power = 7u; power > 0u; power--) {
        size = size * t + name_normal_rows[7u * (depth >> 23u) + power - 1u];
    }
    return select(-size, size, is_upper);
}
