//! A rotation that puts a model's variation into the first coordinates of a net.

use nalgebra::{DMatrix, DVector};

/// How much a model varies along each direction: an estimate of the mean of g g^T over its gradients g.
pub(in crate::fit) type Variation = DMatrix<f64>;

/// Up to this dimension all eigenvectors are found. Past it, only the leading ones.
const WHOLE: usize = 128;
/// Each reflection adds a tenth of a normal's cost to every coordinate. More than this gained nothing.
const MOST_REFLECTIONS: usize = 8;
/// A direction with less than this share of the first's variation is not worth a reflection.
const NEGLIGIBLE: f64 = 1e-9;
/// Subspace iteration converges by the gap to the first eigenvalue that it leaves out, so it carries spare ones.
const SPARE_DIRECTIONS: usize = 8;
/// Enough for the leading directions to be better known than the gradients make them.
const SUBSPACE_ITERATIONS: usize = 6;
/// The QR algorithm takes two or three. This bound only ends a run that does not converge.
const MOST_STEPS_A_ROW: usize = 100;

#[derive(Clone, Debug, Default)]
pub(in crate::fit) struct Frame {
    /// For each coordinate of the net, from the best, the input that it starts as.
    pub(in crate::fit) order: Vec<usize>,
    /// Householder vectors, in the order in which they are applied.
    pub(in crate::fit) reflections: Vec<Vec<f32>>,
    /// Where the leading coordinates end up pointing.
    pub(in crate::fit) directions: Vec<DVector<f64>>,
    /// Whether each of those is minus the input that it starts as, reflected.
    pub(in crate::fit) flipped: Vec<bool>,
    /// The variation along each coordinate, over that along the first.
    pub(in crate::fit) shares: Vec<f64>,
}

impl Frame {
    pub(in crate::fit) fn identity(dimension: usize) -> Self {
        Self { order: (0..dimension).collect(), shares: vec![1.0; dimension], ..Self::default() }
    }

    /// The inputs themselves, by importance. A rotation would spoil a model that is nearly additive.
    pub(in crate::fit) fn permutation(variation: &Variation) -> Self {
        Self::default().completed(variation)
    }

    /// The leading eigenvectors, each signed to agree with its like in `before`.
    pub(in crate::fit) fn rotation(variation: &Variation, before: &Self) -> Self {
        let mut directions = leading_eigenvectors(variation, MOST_REFLECTIONS.min(variation.nrows() - 1));
        for (direction, earlier) in directions.iter_mut().zip(&before.directions) {
            *direction *= direction.dot(earlier).signum();
        }
        Self::along(directions, variation)
    }

    /// The frame that starts along these orthonormal `directions`, and ranks the rest by their `variation`.
    pub(in crate::fit) fn along(mut directions: Vec<DVector<f64>>, variation: &Variation) -> Self {
        directions.truncate(MOST_REFLECTIONS.min(variation.nrows() - 1));
        let (mut frame, mut rest) = (Self::default(), variation.clone());
        let mut vectors: Vec<DVector<f64>> = Vec::new();
        for direction in &directions {
            let mut vector =
                vectors.iter().fold(direction.clone(), |it, earlier| &it - earlier * (2.0 * earlier.dot(&it)));
            // The nearest axis, reached the long way round: that disturbs the other axes least.
            let pivot = vector.iamax();
            frame.order.push(pivot);
            frame.flipped.push(vector[pivot] > 0.0);
            vector[pivot] += vector[pivot].signum();
            vector.normalize_mut();
            reflect_both_sides(&mut rest, &vector);
            vectors.push(vector);
        }
        frame.reflections =
            vectors.iter().rev().map(|vector| vector.iter().map(|&entry| entry as f32).collect()).collect();
        Self { directions, ..frame }.completed(&rest)
    }

    /// -1 if the coordinate of this rank is flipped, and else 1.
    pub(in crate::fit) fn sign(&self, rank: usize) -> f64 {
        if self.flipped.get(rank) == Some(&true) { -1.0 } else { 1.0 }
    }

    /// Where the coordinate of this rank ends up pointing.
    pub(in crate::fit) fn direction(&self, rank: usize) -> DVector<f64> {
        let mut direction = DVector::zeros(self.order.len());
        direction[self.order[rank]] = self.sign(rank);
        self.reflections.iter().for_each(|vector| reflect(direction.as_mut_slice(), vector));
        direction
    }

    /// The coordinates, by rank, that end up at the point `z`.
    pub(in crate::fit) fn coordinates_of(&self, z: &[f64]) -> Vec<f64> {
        let mut z = z.to_vec();
        self.reflections.iter().rev().for_each(|vector| reflect(&mut z, vector));
        self.order.iter().enumerate().map(|(rank, &input)| self.sign(rank) * z[input]).collect()
    }

    /// Ranks the coordinates that have no direction of their own.
    fn completed(mut self, variation: &Variation) -> Self {
        let mut others: Vec<usize> = (0..variation.nrows()).filter(|j| !self.order.contains(j)).collect();
        others.sort_by(|&a, &b| variation[(b, b)].total_cmp(&variation[(a, a)]));
        self.order.extend(others);
        let first = variation[(self.order[0], self.order[0])].max(f64::MIN_POSITIVE);
        self.shares = self.order.iter().map(|&j| variation[(j, j)] / first).collect();
        self
    }
}

fn reflect(point: &mut [f64], vector: &[f32]) {
    let entries = || vector.iter().map(|&entry| f64::from(entry));
    let along: f64 = entries().zip(&*point).map(|(entry, x)| entry * x).sum();
    let amount = 2.0 * along / entries().map(|entry| entry * entry).sum::<f64>();
    point.iter_mut().zip(entries()).for_each(|(x, entry)| *x -= amount * entry);
}

/// The product of two matrices, a column at a time. nalgebra's own takes fused steps on some processors if any crate
/// turns on its `std`, and a fit would then depend on the machine.
pub(in crate::fit) fn product(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let mut product = DMatrix::zeros(left.nrows(), right.ncols());
    product.column_iter_mut().zip(right.column_iter()).for_each(|(mut own, column)| own.gemv(1.0, left, &column, 0.0));
    product
}

/// M becomes H M H, for the reflection H along a unit vector.
fn reflect_both_sides(matrix: &mut DMatrix<f64>, vector: &DVector<f64>) {
    let image = &*matrix * vector;
    let change = (&image - vector * vector.dot(&image)) * 2.0;
    matrix.ger(-1.0, vector, &change, 1.0);
    matrix.ger(-1.0, &change, vector, 1.0);
}

fn leading_eigenvectors(matrix: &DMatrix<f64>, most: usize) -> Vec<DVector<f64>> {
    if matrix.trace() <= 0.0 {
        return Vec::new();
    }
    let basis = (matrix.nrows() > WHOLE).then(|| leading_subspace(matrix, 2 * most + SPARE_DIRECTIONS));
    let small = basis.as_ref().map_or_else(|| matrix.clone(), |basis| basis.tr_mul(&product(matrix, basis)));
    let steps = MOST_STEPS_A_ROW * small.nrows();
    let Some(eigen) = small.try_symmetric_eigen(f64::EPSILON, steps) else { return Vec::new() };
    let mut ranks: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    ranks.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let floor = NEGLIGIBLE * eigen.eigenvalues[ranks[0]];
    let vectors = ranks
        .into_iter()
        .take(most)
        .take_while(|&i| eigen.eigenvalues[i] > floor)
        .map(|i| eigen.eigenvectors.column(i));
    vectors.map(|vector| basis.as_ref().map_or_else(|| vector.into_owned(), |basis| basis * vector)).collect()
}

/// An orthonormal basis that holds the leading eigenvectors, by subspace iteration.
fn leading_subspace(matrix: &DMatrix<f64>, size: usize) -> DMatrix<f64> {
    let start = DMatrix::from_fn(matrix.nrows(), size, |i, j| crate::base::hash::uniform(i as u64, j as u64) - 0.5);
    (0..SUBSPACE_ITERATIONS).fold(start, |basis, _| product(matrix, &basis).qr().q())
}
