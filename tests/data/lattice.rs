// A rank-1 lattice written by prenet. Use it through `LATTICE.sampler(seed)` or
// `LATTICE.integrator(seed, prenet::Goal::Points(81))`.

/// 81 points in 3 dimensions.
#[rustfmt::skip]
#[allow(long_running_const_eval)]
pub static LATTICE: prenet::Lattice = match prenet::Lattice::new(&[
    1, 19, 22,
], 81) {
    Ok(lattice) => lattice.tent(),
    Err(_) => panic!("a generator shares a factor with the number of points"),
};
