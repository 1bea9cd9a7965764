//! The functions that are constant on the orbits of a group.
//!
//! A permutation of the variables keeps a·x, so W is constant on the same orbits, and flipping f on
//! one orbit changes W/2 by one row of an orbit-by-orbit matrix.

use rayon::prelude::*;

use super::Symmetry;
use crate::boolean::Function;

pub(super) const LANES: usize = 16;

/// A number for each of some orbits, as many as fill the widest vector.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f32; LANES]);

pub(super) struct Space {
    pub n: u32,
    orbits: Vec<Vec<usize>>,
    /// Row i, column j: Σ (−1)^(a·x) over the x of orbit i, for an a of orbit j.
    rows: Vec<i8>,
    /// For each column, the fourth root of its orbit's size. The fourth powers of scaled values then
    /// count each orbit as often as it has points.
    pub scales: Vec<f32>,
    /// The matrix times the scales, in bands of [`LANES`] rows, each stored column by column.
    pub bands: Vec<Lanes>,
}

impl Space {
    pub fn new(symmetry: &Symmetry) -> Self {
        let (n, orbits) = (symmetry.cycles.iter().sum(), symmetry.orbits());
        let size = orbits.len();
        let scales: Vec<_> = orbits.iter().map(|orbit| (orbit.len() as f32).sqrt().sqrt()).collect();
        let leaders: Vec<_> = orbits.iter().map(|orbit| orbit[0] as u16).collect();
        let mut rows = vec![0i8; size * size];
        rows.par_chunks_mut(size).zip(&orbits).for_each(|(row, orbit)| {
            for &x in orbit {
                for (entry, a) in row.iter_mut().zip(&leaders) {
                    *entry += 1 - 2 * ((a & x as u16).count_ones() % 2) as i8;
                }
            }
        });
        let mut bands = vec![Lanes::default(); size.div_ceil(LANES) * size];
        bands.par_chunks_mut(size).zip(rows.par_chunks(LANES * size)).for_each(|(band, rows)| {
            for (lane, row) in rows.chunks(size).enumerate() {
                for ((column, &entry), scale) in band.iter_mut().zip(row).zip(&scales) {
                    column.0[lane] = scale * f32::from(entry);
                }
            }
        });
        Self { n, orbits, rows, scales, bands }
    }

    /// The number of orbits.
    pub fn size(&self) -> usize {
        self.orbits.len()
    }

    #[inline(always)]
    pub fn row(&self, orbit: usize) -> &[i8] {
        &self.rows[orbit * self.size()..][..self.size()]
    }

    /// The function with these `signs` (−1)^f on the orbits, plus a·x for an a of the orbit `linear`.
    pub fn function(&self, signs: &[f32], linear: usize) -> Function {
        let mut table = vec![false; 1 << self.n];
        for (orbit, &sign) in self.orbits.iter().zip(signs) {
            orbit.iter().for_each(|&x| table[x] = sign < 0.0);
        }
        let a = self.orbits[linear][0];
        Function::from_fn(self.n, |x| table[x] ^ ((a & x).count_ones() % 2 == 1))
    }
}
