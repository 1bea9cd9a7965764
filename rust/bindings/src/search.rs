//! The two ways to a highly nonlinear function: search and construction.

use std::time::{Duration, Instant};

use balcross_core::boolean;
use balcross_core::rng::Rng;
use balcross_core::search::{MAX_VARIABLES, Search};
use balcross_core::walsh;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::backend;
use crate::boolean::packed;
use crate::interrupt::interruptible;

/// The table of the best function met.
#[pyfunction]
fn search(
    py: Python<'_>,
    n: u32,
    balanced: bool,
    target: u32,
    seconds: f64,
    seed: u64,
    threads: usize,
) -> PyResult<Bound<'_, PyBytes>> {
    let deadline =
        Duration::try_from_secs_f64(seconds).ok().and_then(|time| Instant::now().checked_add(time));
    let Some(deadline) = deadline.filter(|_| (2..=MAX_VARIABLES).contains(&n)) else {
        return Err(PyValueError::new_err("n or seconds is out of range"));
    };
    let search = Search { n, balanced, target, seed, deadline, backend: backend::current()? };
    Ok(packed(py, &interruptible(py, threads, |_| Ok(()), |stop| search.run(stop))?))
}

/// The table, and the nonlinearity that the construction promises.
#[pyfunction]
fn construct(py: Python<'_>, n: u32, balanced: bool, seed: u64) -> PyResult<(Bound<'_, PyBytes>, u32)> {
    if !(2..=walsh::MAX_VARIABLES).contains(&n) {
        return Err(PyValueError::new_err("n is out of range"));
    }
    let mut rng = Rng::new(backend::current()?, seed);
    let function = py.detach(|| boolean::construct(n, balanced, &mut rng));
    Ok((packed(py, &function), boolean::constructed_nonlinearity(n, balanced)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(search, module)?)?;
    module.add_function(wrap_pyfunction!(construct, module)?)
}
