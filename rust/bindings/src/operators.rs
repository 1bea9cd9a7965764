//! The operators on matrices of booleans, one genome a row.

use balcross_core::operators::{Crosser, Crossover, Mutation, Parents};
use balcross_core::rng::{Chance, Rng};
use balcross_core::{bits, dispatch};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::errors::named;

/// The children, one after another. `weights` has each row's target weight.
#[pyfunction]
pub fn cross<'py>(
    name: &str,
    parents: [PyReadonlyArray2<'py, bool>; 2],
    weights: PyReadonlyArray1<'py, i64>,
    p: f64,
    shuffle: bool,
    seed: u64,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let backend = crate::backend::current()?;
    let (mut rng, mut crosser) = (Rng::new(backend, seed), Crosser::new(p));
    let kind = (named(name, Crossover::named)?, shuffle);
    let (length, targets, others) = (parents[0].shape()[1], weights.as_slice()?, parents[1].as_slice()?);
    let (mut x, mut y) = (vec![0; bits::words_for(length)], vec![0; bits::words_for(length)]);
    each_row(&parents[0], |row, child| {
        x.copy_from_slice(child);
        bits::pack_into(&others[row * length..][..length], &mut y);
        let parents = Parents { x: &x, y: &y, length, weight: targets[row] as usize };
        dispatch!(backend, isa => crosser.cross(isa, &mut rng, kind, parents, child));
    })
}

/// The mutants, one after another: by a swap, or else by a flip.
#[pyfunction]
pub fn mutate<'py>(
    genomes: PyReadonlyArray2<'py, bool>,
    swap: bool,
    probability: f64,
    seed: u64,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let backend = crate::backend::current()?;
    let (mut rng, chance, length) = (Rng::new(backend, seed), Chance::new(probability), genomes.shape()[1]);
    each_row(&genomes, |_, words| {
        let mutation = Mutation::draw(&mut rng, chance);
        if swap {
            dispatch!(backend, isa => mutation.swap(isa, length, bits::weight(words), words));
        } else {
            mutation.flip(length, words);
        }
    })
}

/// Packs each row, lets `change` work on it, and unpacks it.
fn each_row<'py>(
    genomes: &PyReadonlyArray2<'py, bool>,
    mut change: impl FnMut(usize, &mut [u64]),
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let length = genomes.shape()[1];
    let (mut rows, mut words) = (genomes.as_slice()?.to_vec(), vec![0; bits::words_for(length)]);
    for (index, row) in rows.chunks_mut(length).enumerate() {
        if index % 1024 == 1023 {
            genomes.py().check_signals()?;
        }
        bits::pack_into(row, &mut words);
        change(index, &mut words);
        bits::unpack_into(&words, row);
    }
    Ok(PyArray1::from_vec(genomes.py(), rows))
}
