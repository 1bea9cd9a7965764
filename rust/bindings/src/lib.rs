//! `balcross._core`: converts arguments, releases the GIL and maps errors. The Python package checks
//! what users pass, and words the errors that they see.

mod backend;
mod interrupt;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("STREAM", balcross_core::rng::STREAM)?;
    backend::register(module)?;
    Ok(())
}
