//! Sobol's recurrence for direction numbers. The build script shares this file.

/// The first `count` columns (at most 64) of one coordinate, first digit in the top bit.
///
/// `initial` holds m_1, m_2, ..., as many as the degree of the primitive polynomial, and `inner`
/// the polynomial's coefficients between its first and last. No `initial` gives the identity.
pub(crate) fn sobol_columns(inner: u64, initial: &[u64], count: usize) -> Vec<u64> {
    let degree = initial.len();
    let mut columns: Vec<u64> = Vec::with_capacity(count);
    for c in 0..count {
        columns.push(if degree == 0 || c < degree {
            initial.get(c).unwrap_or(&1) << (63 - c)
        } else {
            let oldest = columns[c - degree];
            let taps = (1..degree).filter(|lag| inner >> (degree - 1 - lag) & 1 == 1);
            taps.fold(oldest ^ (oldest >> degree), |column, lag| column ^ columns[c - lag])
        });
    }
    columns
}
