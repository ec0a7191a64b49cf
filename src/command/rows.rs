//! Rows of numbers as bytes.

/// A row to a line. The numbers read back exactly.
pub(crate) fn csv(numbers: &[f64], width: usize) -> Vec<u8> {
    let (mut text, mut number) = (Vec::with_capacity(22 * numbers.len()), zmij::Buffer::new());
    for row in numbers.chunks_exact(width) {
        for (j, &value) in (1..).zip(row) {
            text.extend_from_slice(number.format(value).as_bytes());
            text.push(if j == width { b'\n' } else { b',' });
        }
    }
    text
}

/// Little-endian `f64`.
pub(crate) fn raw(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

/// NumPy's header in version 1.0 of its format, padded so that the data starts at byte 128.
pub(crate) fn npy_header(rows: u64, width: usize) -> Vec<u8> {
    let fields = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {width}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{fields:<117}\n").as_bytes()].concat()
}
