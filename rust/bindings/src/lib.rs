//! `balcross._core`: converts arguments, releases the GIL and maps errors. The Python package checks
//! what users pass, and words the errors that they see.

mod backend;
mod boolean;
mod compiled;
mod errors;
mod instances;
mod interrupt;
mod landscape;
mod operators;
mod problems;
mod search;
mod settings;
mod solve;
mod subset;
mod sweep;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("STREAM", balcross_core::rng::STREAM)?;
    module.add_class::<problems::Problem>()?;
    module.add_class::<solve::Solver>()?;
    module.add_function(wrap_pyfunction!(sweep::execute, module)?)?;
    module.add_function(wrap_pyfunction!(instances::instances, module)?)?;
    module.add_function(wrap_pyfunction!(operators::cross, module)?)?;
    module.add_function(wrap_pyfunction!(operators::mutate, module)?)?;
    module.add_function(wrap_pyfunction!(landscape::landscape, module)?)?;
    backend::register(module)?;
    boolean::register(module)?;
    search::register(module)?;
    settings::register(module)?;
    // PyO3 makes one, which the stub would have to repeat name by name.
    module.delattr("__all__")
}
