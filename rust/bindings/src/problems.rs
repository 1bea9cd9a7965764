//! The problems, as Python holds them.

use std::sync::Arc;

use balcross_core::genome::{Layout, Shape};
use balcross_core::problems::{self, LatinSquares, Nonlinearity, Objective, OrthogonalArray, Score};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{named, raised};
use crate::subset::Subset;

#[pyclass(frozen, module = "balcross._core")]
pub struct Problem {
    pub inner: Arc<dyn problems::Problem>,
    /// Whether its evaluator needs the GIL, and so runs on the calling thread.
    pub calls_python: bool,
}

impl Problem {
    fn built_in(problem: impl problems::Problem + 'static) -> Self {
        Self { inner: Arc::new(problem), calls_python: false }
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn nonlinearity(n: u32, weight: usize, objective: &str) -> PyResult<Self> {
        Ok(Self::built_in(Nonlinearity::new(n, weight, named(objective, Objective::named)?)))
    }

    #[staticmethod]
    fn orthogonal_array(rows: usize, columns: usize, strength: usize) -> Self {
        Self::built_in(OrthogonalArray::new(rows, columns, strength))
    }

    #[staticmethod]
    fn latin_squares(diameter: usize) -> Self {
        Self::built_in(LatinSquares::new(diameter))
    }

    #[staticmethod]
    fn subset(
        py: Python<'_>,
        groups: Vec<(usize, usize)>,
        maximize: bool,
        vectorized: bool,
        fitness: Py<PyAny>,
        convert: Py<PyAny>,
    ) -> PyResult<Self> {
        let layout = Layout::new(groups.into_iter().map(|(length, weight)| (length, Some(weight))));
        let subset = Subset::new(py, layout, maximize, vectorized, fitness, convert)?;
        Ok(Self { inner: Arc::new(subset), calls_python: true })
    }

    /// The value of one genome, given as its positions.
    fn evaluate(&self, bits: PyReadonlyArray1<'_, bool>) -> PyResult<f64> {
        let (layout, bits) = (self.inner.layout(), bits.as_slice()?);
        if bits.len() != layout.length() {
            return Err(PyValueError::new_err(format!("a genome has {} positions", layout.length())));
        }
        let mut score = [Score::default()];
        let mut evaluator = self.inner.evaluator(crate::backend::current()?);
        evaluator.evaluate(&layout.from_bits(bits), &mut score).map_err(raised)?;
        Ok(score[0].value)
    }
}
