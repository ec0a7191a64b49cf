//! Linear algebra over GF(2) on vectors of up to 64 bits. The build script shares this file.

/// A basis of a subspace, each vector reduced by those before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    /// A vector's pivot is its lowest set bit, which is clear in every later vector.
    pub(crate) vectors: Vec<u64>,
}

impl Basis {
    /// What is left of `vector` outside the subspace: zero if it lies inside.
    #[inline]
    pub(crate) fn reduce(&self, vector: u64) -> u64 {
        self.vectors
            .iter()
            .fold(vector, |rest, &base| if rest & base & base.wrapping_neg() == 0 { rest } else { rest ^ base })
    }

    /// Extends the subspace by `vector`, and tells whether it grew.
    #[inline]
    pub(crate) fn insert(&mut self, vector: u64) -> bool {
        let rest = self.reduce(vector);
        if rest != 0 {
            self.vectors.push(rest);
        }
        rest != 0
    }
}

/// The dimension of the span of `vectors`.
pub(crate) fn rank(vectors: impl IntoIterator<Item = u64>) -> usize {
    let mut basis = Basis::default();
    vectors.into_iter().filter(|&vector| basis.insert(vector)).count()
}
