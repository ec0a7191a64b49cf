//! The numbers that an ensemble sorts its chains by.

use crate::{Error, Real};

/// What an ensemble's `key` function returns: `[f64; N]` or `[f32; N]`, or an `Option` of one, where `None`
/// is a chain that has ended. An ensemble with no keys takes `()` or `Option<()>`.
///
/// Only the order of each key matters, not its scale, and infinities are fine. Chains that tie are ranked by
/// their places in the slice. Ended chains rank lowest, so let the first key rise with what a chain is still worth.
pub trait Keys<const N: usize>: Numbers<N> {}

impl<T: Real, const N: usize> Keys<N> for [T; N] {}
impl<T: Real, const N: usize> Keys<N> for Option<[T; N]> {}
impl Keys<0> for () {}
impl Keys<0> for Option<()> {}

pub(crate) trait Numbers<const N: usize> {
    const CAN_END: bool;
    type Number: Real;

    fn numbers(self) -> Option<[Self::Number; N]>;
}

impl<T: Real, const N: usize> Numbers<N> for [T; N] {
    const CAN_END: bool = false;
    type Number = T;

    #[inline(always)]
    fn numbers(self) -> Option<[T; N]> {
        Some(self)
    }
}

impl<T: Real, const N: usize> Numbers<N> for Option<[T; N]> {
    const CAN_END: bool = true;
    type Number = T;

    #[inline(always)]
    fn numbers(self) -> Self {
        self
    }
}

impl Numbers<0> for () {
    const CAN_END: bool = false;
    type Number = f32;

    #[inline(always)]
    fn numbers(self) -> Option<[f32; 0]> {
        Some([])
    }
}

impl Numbers<0> for Option<()> {
    const CAN_END: bool = true;
    type Number = f32;

    #[inline(always)]
    fn numbers(self) -> Option<[f32; 0]> {
        self.map(|()| [])
    }
}

/// The bits of a negative NaN, which sort before every number.
pub(super) const ENDED: u64 = u64::MAX;

/// Writes the bits of every chain's first key as an `f64`, then those of every second key, and so on.
#[inline]
pub(super) fn read<const N: usize, C, K: Keys<N>>(
    chains: &[C],
    key: impl Fn(&C) -> K,
    bits: &mut [u64],
) -> Result<(), Error> {
    use crate::base::number::real::Float;
    let mut lists = bits.chunks_exact_mut(chains.len());
    let lists: [&mut [u64]; N] = core::array::from_fn(|_| lists.next().unwrap_or_default());
    for (place, chain) in chains.iter().enumerate() {
        let numbers = key(chain).numbers();
        for j in 0..N {
            lists[j][place] = match numbers.map(|numbers| numbers[j]) {
                None => ENDED,
                Some(number) if number.partial_cmp(&number).is_none() => return Err(not_a_number(place)),
                // Adding 0 makes the two zeros one.
                Some(number) => (number + K::Number::ZERO).to_f64().to_bits(),
            };
        }
    }
    Ok(())
}

#[cold]
fn not_a_number(place: usize) -> Error {
    let requirement = "a number: correct the chain's step, or return `None` for a chain that has ended";
    Error::InvalidItem { name: "a key of chain", index: place, value: f64::NAN, requirement }
}
