//! The two shapes in which an integrand borrows a point.

/// The coordinates of one point: `[f64; D]`, or `[f64]` for a dimension known only at run time.
/// A [`PointSource`](crate::PointSource) names one of the two.
pub trait Point: PointLayout<Of<f32> = Self::Single> {
    /// The same shape in `f32`.
    type Single: ?Sized;
}

impl Point for [f64] {
    type Single = [f32];
}

impl<const D: usize> Point for [f64; D] {
    type Single = [f32; D];
}

pub(crate) trait PointLayout: 'static {
    /// The dimension, if it is a constant.
    const DIMENSION: Option<usize>;
    /// The same shape in any type.
    type Of<T: 'static>: ?Sized + 'static;

    /// The points in a block of whole points.
    fn split<T: 'static>(block: &[T], dimension: usize) -> impl Iterator<Item = &Self::Of<T>>;

    fn as_self(point: &Self::Of<f64>) -> &Self;

    /// Room for one point if the dimension is a constant, and else for none.
    fn room_for_one<T: Copy + Default>() -> impl AsMut<[T]>;
}

impl PointLayout for [f64] {
    const DIMENSION: Option<usize> = None;
    type Of<T: 'static> = [T];

    #[inline(always)]
    fn split<T: 'static>(block: &[T], dimension: usize) -> impl Iterator<Item = &[T]> {
        block.chunks_exact(dimension)
    }

    #[inline(always)]
    fn as_self(point: &Self) -> &Self {
        point
    }

    #[inline(always)]
    fn room_for_one<T: Copy + Default>() -> impl AsMut<[T]> {
        let none: [T; 0] = [];
        none
    }
}

impl<const D: usize> PointLayout for [f64; D] {
    const DIMENSION: Option<usize> = Some(D);
    type Of<T: 'static> = [T; D];

    #[inline(always)]
    fn split<T: 'static>(block: &[T], _: usize) -> impl Iterator<Item = &[T; D]> {
        block.as_chunks().0.iter()
    }

    #[inline(always)]
    fn as_self(point: &Self) -> &Self {
        point
    }

    #[inline(always)]
    fn room_for_one<T: Copy + Default>() -> impl AsMut<[T]> {
        [T::default(); D]
    }
}
