//! The normal quantile in `f32`, straight from a 32-bit word so that the tails stay whole.
//!
//! The word is folded about 1/2. The exponent of its distance to the edge picks a row of
//! coefficients, and the mantissa goes through that polynomial: no logarithm, root or division.

use core::ops::{Add, Mul};

use fearless_simd::{Level, Simd, f32x8, f32x16, i32x8, i32x16, prelude::*, u32x8, u32x16};

use crate::base::number::word::set_bits;
use crate::base::simd::dispatch;

const TERMS: usize = 7;

/// Row r is the minimax fit of |z| at a tail mass of 2^-(r + 1) (1 - t / 2), for t in [0, 1), constant
/// term first. Each coefficient was rounded before the next was fitted. The last row is met at t = 0 only.
#[rustfmt::skip]
pub(crate) static ROWS: [[f32; TERMS]; 33] = [
    [0.0, 0.62662375, 0.00060209684, 0.037432056, 0.009574531, -0.0066925217, 0.006949268],
    [0.6744902, 0.3933148, 0.052826606, 0.015835244, 0.01554357, -0.008496979, 0.0068354364],
    [1.1503499, 0.30357537, 0.053587876, 0.013872685, 0.0141396085, -0.007650064, 0.0062447414],
    [1.5341209, 0.25406143, 0.050078373, 0.012559626, 0.013387214, -0.0073735397, 0.0058974246],
    [1.8627323, 0.22197, 0.04640317, 0.011722494, 0.012309308, -0.0067288927, 0.005465893],
    [2.153875, 0.19915578, 0.043205697, 0.010917193, 0.011624427, -0.006387014, 0.0051674102],
    [2.4175594, 0.1819343, 0.04047348, 0.010250514, 0.01104264, -0.0061185877, 0.004925371],
    [2.6600678, 0.16837066, 0.038170226, 0.00958201, 0.0107018845, -0.0060078194, 0.004749813],
    [2.8856351, 0.1573538, 0.036150105, 0.009160933, 0.0101224845, -0.005674875, 0.004521161],
    [3.0972693, 0.1481817, 0.034414113, 0.008733355, 0.009710164, -0.005457763, 0.004342157],
    [3.2971935, 0.1404005, 0.032885466, 0.008379653, 0.009305129, -0.00523354, 0.004173063],
    [3.4871044, 0.13369225, 0.031543054, 0.008062995, 0.008906528, -0.004979397, 0.003999128],
    [3.6683295, 0.12783918, 0.030343534, 0.0077293892, 0.008704006, -0.004919942, 0.0039047573],
    [3.8419309, 0.12267285, 0.029263575, 0.0074645965, 0.008424553, -0.0047677504, 0.0037836283],
    [4.008773, 0.11806868, 0.028305715, 0.0071614888, 0.008272806, -0.0047101313, 0.0036976503],
    [4.1695695, 0.11393891, 0.027400602, 0.006999883, 0.007943963, -0.0045068664, 0.0035727927],
    [4.324919, 0.11020226, 0.026593592, 0.0067821844, 0.0077558593, -0.0044102026, 0.0034852533],
    [4.4753284, 0.10680798, 0.02581054, 0.006724607, 0.0073445593, -0.00413168, 0.0033462932],
    [4.621231, 0.10369702, 0.02513824, 0.0064988825, 0.007250269, -0.0041020242, 0.003287322],
    [4.7630014, 0.100831315, 0.02455535, 0.006178599, 0.007312877, -0.0041724793, 0.003256857],
    [4.9009643, 0.098201476, 0.02390487, 0.0062048174, 0.0068951976, -0.0039002255, 0.0031353347],
    [5.035406, 0.095753446, 0.023375226, 0.005988766, 0.0068732514, -0.003919089, 0.0031001782],
    [5.1665783, 0.093478076, 0.022866247, 0.00583332, 0.006774148, -0.003874103, 0.0030478823],
    [5.2947044, 0.09135194, 0.022402894, 0.0056618196, 0.00669343, -0.0038223346, 0.0029907578],
    [5.4199834, 0.08936825, 0.021932365, 0.005577665, 0.006545143, -0.0037530412, 0.00294008],
    [5.5425944, 0.0875002, 0.021525383, 0.005412948, 0.0064929663, -0.0037220926, 0.0028935613],
    [5.662698, 0.085750215, 0.021094771, 0.0053749555, 0.0063018976, -0.0036153474, 0.0028348358],
    [5.7804394, 0.08409937, 0.020683415, 0.0053720353, 0.006039264, -0.0034319633, 0.0027495115],
    [5.8959513, 0.082535736, 0.020320663, 0.00527606, 0.005944035, -0.0033802453, 0.002705839],
    [6.0093536, 0.08105449, 0.019979984, 0.0051713577, 0.0058757984, -0.0033489245, 0.0026697458],
    [6.1207566, 0.079643324, 0.019694362, 0.004960383, 0.0059682494, -0.0034267781, 0.0026637695],
    [6.2302604, 0.07831104, 0.019357914, 0.0049595744, 0.005749203, -0.0032729167, 0.0025923597],
    [6.337958, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
];

/// The first rows, transposed.
static BY_POWER: [[f32; 16]; TERMS] = {
    let (mut columns, mut place) = ([[0.0; 16]; TERMS], 0);
    while place < 16 * TERMS {
        columns[place / 16][place % 16] = ROWS[place % 16][place / 16];
        place += 1;
    }
    columns
};

/// The bits of 2^31, the greatest distance of a word from the edge.
const TOP: u32 = (127 + 31) << 23;
const MANTISSA: u32 = (1 << 23) - 1;
const SIGN: u32 = 1 << 31;

/// The constant term comes last, so that only one sum is rounded at its scale.
#[inline(always)]
fn polynomial<R: Copy + Add<Output = R> + Mul<Output = R>>([c0, c1, c2, c3, c4, c5, c6]: [R; TERMS], t: R) -> R {
    let square = t * t;
    (((c6 * t + c5) * square + (c4 * t + c3)) * square + (c2 * t + c1)) * t + c0
}

/// The standard normal quantile of (`word` + 1/2) / 2^32, with an absolute error under 1e-6: one
/// value of [`fill_normal_f32`](crate::Sampler::fill_normal_f32). It uses no `f64`.
///
/// It takes the word because an `f32` near 1 has lost the upper tail. The word is a net's digits, as from
/// `fill_u32`, and not the bits of a float: for an `f32` point, take [`normal_quantile_f32`].
///
/// ```
/// use prenet::transform::inverse_normal_f32;
///
/// assert!((inverse_normal_f32(3 << 30) - 0.6744898).abs() < 1e-6);
/// assert_eq!(inverse_normal_f32(0), -inverse_normal_f32(u32::MAX));
/// ```
#[inline]
pub fn inverse_normal_f32(word: u32) -> f32 {
    let distance = word as i32 ^ (word as i32 >> 31);
    let size = size_at(TOP - (distance as f32 + 0.5).to_bits());
    f32::from_bits(size.to_bits() ^ (!word & SIGN))
}

/// The size of the normal whose tail is `depth` below 1/2, in the bits of a float.
#[inline(always)]
fn size_at(depth: u32) -> f32 {
    let t = f32::from_bits(depth & MANTISSA | 1f32.to_bits()) - 1.0;
    polynomial(ROWS[(depth as usize >> 23).min(ROWS.len() - 1)], t)
}

/// The standard normal quantile of an `f32` point, with an absolute error under 1e-6. It uses no `f64`.
///
/// It is infinite at 0 and 1, and NaN outside them. It ends at -6.34, the quantile of 2^-33, which no point of
/// a sampler passes.
///
/// ```
/// assert!((prenet::transform::normal_quantile_f32(0.975) - 1.959964).abs() < 1e-6);
/// ```
#[inline]
pub fn normal_quantile_f32(p: f32) -> f32 {
    if !(p > 0.0 && p < 1.0) {
        return if p == 0.0 || p == 1.0 { f32::INFINITY.copysign(p - 0.5) } else { f32::NAN };
    }
    size_at(0.5f32.to_bits() - p.min(1.0 - p).to_bits()).copysign(p - 0.5)
}

/// Replaces each word by the bits of its [`inverse_normal_f32`].
#[inline]
pub(crate) fn invert_all(level: Level, words: &mut [u32]) {
    let vectored = if crate::base::simd::AVAILABLE { words.len() / 16 * 16 } else { 0 };
    let (lines, rest) = words.split_at_mut(vectored);
    if vectored > 0 {
        dispatch!(level, simd => invert_lines(simd, lines));
    }
    rest.iter_mut().for_each(|word| *word = inverse_normal_f32(*word).to_bits());
}

#[inline(always)]
fn invert_lines<S: Simd>(simd: S, words: &mut [u32]) {
    if S::u32s::LEN == 16 { invert_by_16(simd, words) } else { invert_by_8(simd, words) }
}

/// A vector holds one coefficient of as many rows as it has lanes, and a permute picks from it. The
/// few words that need a deeper row are done again one by one.
macro_rules! invert_by {
    ($name:ident, $lanes:literal, $floats:ident, $signed:ident, $words:ident, $pick:ident) => {
        #[inline(always)]
        fn $name<S: Simd>(simd: S, words: &mut [u32]) {
            let mut columns = [$floats::splat(simd, 0.0); TERMS];
            for (power, column) in columns.iter_mut().enumerate() {
                *column = $floats::simd_from(simd, core::array::from_fn(|row| BY_POWER[power][row]));
            }
            let mut depths = [$words::splat(simd, 0); 16];
            for block in words.as_chunks_mut::<$lanes>().0.chunks_mut(16) {
                // A pass of its own, or the chain of dependent steps would be too long to overlap.
                for (line, depth) in block.iter().zip(&mut depths) {
                    let signed: $signed<S> = $words::simd_from(simd, *line).bitcast();
                    let distance: $floats<S> = (signed ^ (signed >> 31)).to_float();
                    *depth = $words::splat(simd, TOP) - (distance + 0.5).to_bits();
                }
                for (line, &depth) in block.iter_mut().zip(&depths) {
                    let mut coefficients = columns;
                    for coefficient in &mut coefficients {
                        *coefficient = $pick(*coefficient, depth >> 23);
                    }
                    let size = polynomial(coefficients, $floats::from_bits(depth & MANTISSA | 1f32.to_bits()) - 1.0);
                    let word = $words::simd_from(simd, *line);
                    let sign = !word & SIGN;
                    (size.to_bits() ^ sign).store_slice(line);
                    let deep = depth.bitcast::<$signed<S>>().simd_ge($lanes << 23);
                    if deep.any_true() {
                        mend_tails::<$lanes>(deep.to_bitmask(), &word.to_array(), line);
                    }
                }
            }
        }
    };
}
invert_by!(invert_by_8, 8, f32x8, i32x8, u32x8, pick_of_8);
invert_by!(invert_by_16, 16, f32x16, i32x16, u32x16, pick_of_16);

/// The byte indices of lane `row`, of up to 16.
macro_rules! bytes_of {
    ($row:expr) => {
        ($row * 0x0404_0404 + 0x0302_0100).to_bytes()
    };
}

#[inline(always)]
fn pick_of_16<S: Simd>(column: f32x16<S>, rows: u32x16<S>) -> f32x16<S> {
    column.swizzle_dyn(bytes_of!(rows & 15))
}

#[inline(always)]
fn pick_of_8<S: Simd>(column: f32x8<S>, rows: u32x8<S>) -> f32x8<S> {
    // AVX2 permutes whole lanes in one step, and bytes in three.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = column.simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn permute(avx2: Avx2, column: [f32; 8], rows: [u32; 8]) -> [f32; 8] {
                bytemuck::must_cast(core::arch::x86_64::_mm256_permutevar8x32_ps(
                    bytemuck::must_cast(column),
                    bytemuck::must_cast(rows),
                ))
            }
        );
        return f32x8::simd_from(column.simd, permute(avx2, column.to_array(), rows.to_array()));
    }
    column.swizzle_dyn(bytes_of!(rows & 7))
}

#[inline(always)]
fn mend_tails<const LANES: usize>(places: u64, words: &[u32; LANES], normals: &mut [u32; LANES]) {
    for place in set_bits(places).map(|place| place as usize % LANES) {
        normals[place] = inverse_normal_f32(words[place]).to_bits();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn every_level_and_width_gives_the_scalar_bits() {
        let word = |i: u64| (hash(9, i) >> 32 >> (i % 3 / 2 * (i % 35))) as u32 ^ (i as u32 % 2).wrapping_neg();
        let words: Vec<u32> =
            (0..4996).map(word).chain([0, u32::MAX, 1 << 31, (1 << 31) - 1]).cycle().take(5008).collect();
        let expected: Vec<u32> = words.iter().map(|&word| inverse_normal_f32(word).to_bits()).collect();
        for level in crate::base::simd::levels() {
            let (mut chosen, mut wide) = (words.clone(), words.clone());
            invert_all(level, &mut chosen);
            dispatch!(level, simd => invert_by_16(simd, &mut wide));
            assert!(chosen == expected && wide == expected, "{level:?}");
        }
    }
}
