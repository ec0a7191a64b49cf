//! Where a source's inputs stop following their tails.

/// A set of ends. Bit k is set if one has a probability of about 2^-k past it.
pub(crate) type Depths = u64;

/// Where some points' inputs end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ends {
    pub(crate) depths: Depths,
    /// How far a coordinate may be from the exact one, as a share of its spread.
    pub(crate) input_error: f64,
    /// If so, the number of values near an end says nothing of their probability.
    pub(crate) has_unequal_weights: bool,
    /// Whether the points gather at one region of an event, and their fit may not have looked for others.
    pub(crate) may_hide_regions: bool,
}
