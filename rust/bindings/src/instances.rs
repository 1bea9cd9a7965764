//! Makes a `BooleanFunction` of each table of a file. In Python, that is most of the time to read one.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyList, PyType};
use pyo3::{ffi, intern};

/// An instance of `kind` for each table of `n` variables in `packed`. Equal tables of up to four variables
/// share one, since a long file must repeat them.
#[pyfunction]
pub fn instances<'py>(kind: &Bound<'py, PyType>, n: u8, packed: &[u8]) -> PyResult<Bound<'py, PyList>> {
    if !(3..32).contains(&n) || !packed.len().is_multiple_of(1 << (n - 3)) {
        return Err(PyValueError::new_err(format!("these are not tables of {n} variables")));
    }
    let (maker, tables) = (Maker::new(kind, n)?, packed.chunks_exact(1 << (n - 3)));
    if n > 4 {
        return PyList::new(kind.py(), tables.map(|table| maker.make(table)).collect::<PyResult<Vec<_>>>()?);
    }
    let key = |table: &[u8]| table.iter().fold(0, |key, &byte| key << 8 | usize::from(byte));
    let mut made = vec![None; 1 << (1 << n)];
    for table in tables.clone() {
        if made[key(table)].is_none() {
            made[key(table)] = Some(maker.make(table)?);
        }
    }
    PyList::new(kind.py(), tables.map(|table| &made[key(table)]))
}

struct Maker<'a, 'py> {
    kind: &'a Bound<'py, PyType>,
    n: Bound<'py, PyInt>,
}

impl<'a, 'py> Maker<'a, 'py> {
    fn new(kind: &'a Bound<'py, PyType>, n: u8) -> PyResult<Self> {
        // This refuses a class whose instances need more than zeroed memory.
        kind.py().get_type::<PyAny>().call_method1("__new__", (kind,))?;
        Ok(Self { kind, n: PyInt::new(kind.py(), n) })
    }

    /// Sets the slots past the class's own `__setattr__`, which refuses. An int and bytes form no cycle, so
    /// the collector is spared the instance: its passes would take longer than making it.
    #[allow(unsafe_code)]
    fn make(&self, table: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let py = self.kind.py();
        let table = PyBytes::new(py, table);
        // SAFETY: this thread has the GIL, and every object is alive. `new` has seen that allocating makes a
        // whole instance. Only a tracked one is untracked, and Python frees it whether it is tracked or not.
        unsafe {
            let made =
                Bound::from_owned_ptr_or_err(py, ffi::PyType_GenericAlloc(self.kind.as_type_ptr(), 0))?;
            for (name, value) in
                [(intern!(py, "_n"), self.n.as_ptr()), (intern!(py, "_table"), table.as_ptr())]
            {
                if ffi::PyObject_GenericSetAttr(made.as_ptr(), name.as_ptr(), value) < 0 {
                    return Err(PyErr::fetch(py));
                }
            }
            if ffi::PyObject_GC_IsTracked(made.as_ptr()) == 1 {
                ffi::PyObject_GC_UnTrack(made.as_ptr().cast());
            }
            Ok(made)
        }
    }
}
