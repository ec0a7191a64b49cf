//! MKL and SciPy, where the Python on the path has them.

use std::ffi::{c_int, c_void};
use std::process::Command;
use std::sync::LazyLock;

use libloading::Library;

const SOBOL: c_int = 6 << 20;
/// MKL has direction numbers of its own for this many dimensions.
const MAX_DIMENSION: usize = 40;
const BY_INVERSION: c_int = 2;

static MKL: LazyLock<Option<Library>> = LazyLock::new(|| {
    // SAFETY: loading runs the library's own initializers and nothing else.
    python(&["mkl"]).and_then(|path| unsafe { Library::new(path) }.ok())
});

fn python(arguments: &[&str]) -> Option<String> {
    let output =
        Command::new("python3").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/peers.py")).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The libraries of kernels that MKL has loaded for this processor, where the system tells.
pub fn mkl_kernels() -> String {
    mkl_normal(2).iter_mut().for_each(|fill| fill(&mut [0.0; 64]));
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let kernels = maps.lines().filter_map(|line| line.rsplit('/').next()).find(|name| name.starts_with("libmkl_vml"));
    kernels.unwrap_or("no known kernels").to_owned()
}

/// SciPy's nanoseconds for one coordinate.
pub fn scipy(dimension: usize) -> Option<f64> {
    python(&["scipy", &dimension.to_string()])?.parse().ok()
}

type Stream = *mut c_void;
type Uniform<T> = unsafe extern "C" fn(c_int, Stream, c_int, *mut T, T, T) -> c_int;

/// Fills from a new stream of unrandomized Sobol' points by one of MKL's generators. They all take
/// a method and two parameters, which the one for words ignores.
fn generator<T: Copy>(
    name: &str,
    method: c_int,
    dimension: usize,
    parameters: [T; 2],
) -> Option<impl FnMut(&mut [T]) + use<T>> {
    let (library, mut stream) = (MKL.as_ref().filter(|_| dimension <= MAX_DIMENSION)?, std::ptr::null_mut());
    // SAFETY: the signatures are those of mkl_vsl_functions.h, and the library is never unloaded.
    let generate = unsafe {
        let new = library.get::<unsafe extern "C" fn(*mut Stream, c_int, u32) -> c_int>(b"vslNewStream").ok()?;
        assert_eq!(new(&mut stream, SOBOL, dimension as u32), 0);
        *library.get::<Uniform<T>>(name.as_bytes()).ok()?
    };
    // SAFETY: the stream is live, and the length is the buffer's.
    Some(move |out: &mut [T]| {
        assert_eq!(
            unsafe { generate(method, stream, out.len() as c_int, out.as_mut_ptr(), parameters[0], parameters[1]) },
            0
        )
    })
}

#[cfg(feature = "search")]
pub fn numpy_rfft() -> Option<f64> {
    python(&["rfft"])?.parse().ok()
}

pub fn mkl_f64(dimension: usize) -> Option<impl FnMut(&mut [f64])> {
    generator("vdRngUniform", 0, dimension, [0.0, 1.0])
}

pub fn mkl_f32(dimension: usize) -> Option<impl FnMut(&mut [f32])> {
    generator("vsRngUniform", 0, dimension, [0.0, 1.0])
}

pub fn mkl_u32(dimension: usize) -> Option<impl FnMut(&mut [u32])> {
    generator("viRngUniformBits", 0, dimension, [0, 0])
}

pub fn mkl_normal(dimension: usize) -> Option<impl FnMut(&mut [f64])> {
    generator("vdRngGaussian", BY_INVERSION, dimension, [0.0, 1.0])
}

pub fn mkl_normal_f32(dimension: usize) -> Option<impl FnMut(&mut [f32])> {
    generator("vsRngGaussian", BY_INVERSION, dimension, [0.0, 1.0])
}

/// Its only method is inversion.
pub fn mkl_exponential(dimension: usize) -> Option<impl FnMut(&mut [f64])> {
    generator("vdRngExponential", 0, dimension, [0.0, 1.0])
}
