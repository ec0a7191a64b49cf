//! The native half of the Python package: it converts arguments and errors, and has no numerics.
//! `python/prenet/_native.pyi` declares all that it exports.

mod ensemble;
mod error;
mod expectation;
mod fit;
mod inputs;
mod integrate;
mod journal;
mod offline;
mod outcomes;
mod paths;
mod source;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("REPEATED_NOISE", prenet::estimate::Warning::RepeatedNoise.to_string())?;
    module.add_class::<source::Source>()?;
    module.add_class::<inputs::Inputs>()?;
    module.add_class::<ensemble::Ensemble>()?;
    module.add_class::<paths::Paths>()?;
    module.add_class::<journal::Journal>()?;
    module.add_function(wrap_pyfunction!(expectation::outcomes, module)?)?;
    module.add_function(wrap_pyfunction!(outcomes::statistic, module)?)?;
    module.add_function(wrap_pyfunction!(outcomes::of_means, module)?)?;
    module.add_function(wrap_pyfunction!(outcomes::tables, module)?)?;
    module.add_function(wrap_pyfunction!(outcomes::picture, module)?)?;
    module.add_function(wrap_pyfunction!(integrate::integrate, module)?)?;
    module.add_function(wrap_pyfunction!(inputs::correlate, module)?)?;
    module.add_function(wrap_pyfunction!(expectation::expectation, module)?)?;
    module.add_function(wrap_pyfunction!(fit::fit, module)?)?;
    module.add_function(wrap_pyfunction!(offline::reserve, module)?)?;
    module.add_function(wrap_pyfunction!(offline::search, module)?)?;
    module.add_function(wrap_pyfunction!(offline::merit, module)?)?;
    module.add_function(wrap_pyfunction!(offline::discrepancy, module)?)?;
    module.add_function(wrap_pyfunction!(offline::save_text, module)?)
}
