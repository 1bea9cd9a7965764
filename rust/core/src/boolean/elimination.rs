//! Homogeneous linear systems over GF(2), by bit-packed elimination.
//!
//! Columns are cleared 64 at a time by the method of the four Russians: all sums of each eight pivot
//! rows are tabulated, so that eight look-ups stand for 64 row additions.

use std::sync::atomic::AtomicBool;

use super::Stopped;
use crate::bits::{self, words_for};
use crate::dispatch;
use crate::isa::Backend;

const WORDS: usize = 8;

/// 512 columns of one row: a cache line, and the widest vector.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line([u64; WORDS]);

impl Line {
    #[inline(always)]
    fn plus(self, other: &Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

/// A matrix, stored in panels of 512 columns so that one panel's tables stay in the cache.
pub(super) struct Matrix {
    rows: usize,
    columns: usize,
    panels: Vec<Vec<Line>>,
}

impl Matrix {
    pub fn zero(rows: usize, columns: usize) -> Self {
        let panels = (0..columns.div_ceil(64 * WORDS)).map(|_| vec![Line::default(); rows]).collect();
        Self { rows, columns, panels }
    }

    pub fn set_row(&mut self, row: usize, words: &[u64]) {
        for (panel, words) in self.panels.iter_mut().zip(words.chunks(WORDS)) {
            panel[row].0[..words.len()].copy_from_slice(words);
        }
    }

    #[inline(always)]
    fn word(&self, row: usize, index: usize) -> u64 {
        self.panels[index / WORDS][row].0[index % WORDS]
    }

    /// A non-zero vector that every row is orthogonal to, if there is one.
    pub fn null_vector(mut self, backend: Backend, stop: &AtomicBool) -> Result<Option<Vec<u64>>, Stopped> {
        let mut sums = vec![[Line::default(); 256]; 8];
        for strip in 0..words_for(self.columns) {
            Stopped::check(stop)?;
            let pivots = dispatch!(backend, _isa => self.find_pivots(strip));
            let done = 64 * strip + pivots;
            if done == self.columns {
                break;
            } else if pivots < 64 {
                return Ok(Some(self.substitute_back(done)));
            }
            dispatch!(backend, _isa => self.clear_below(strip, &mut sums));
        }
        Ok(None)
    }

    /// Makes row c the pivot of column c, for the 64 columns of `strip` in turn, and clears those
    /// columns in each other's pivots. Stops at a column without a pivot, and returns how many it found.
    #[inline(always)]
    fn find_pivots(&mut self, strip: usize) -> usize {
        let (top, first_panel) = (64 * strip, strip / WORDS);
        // The pivots' words in this strip. Being clear of each other's columns, they reduce a row at once.
        let mut words = [0; 64];
        for found in 0..64.min(self.columns - top) {
            let earlier = bits::below(found, 0);
            let holders = (0..found).fold(0, |holders, i| holders | (words[i] >> found & 1) << i);
            // Whether a row, once reduced, has a one in this column.
            let mask = holders | 1 << found;
            let odd = |&row: &usize| (self.word(row, strip) & mask).count_ones() % 2 == 1;
            let Some(row) = (top + found..self.rows).find(odd) else { return found };
            let added = self.word(row, strip) & earlier;
            for panel in &mut self.panels[first_panel..] {
                panel.swap(top + found, row);
                let mut pivot = panel[top + found];
                bits::for_each_one(&[added], |i| pivot = pivot.plus(&panel[top + i]));
                bits::for_each_one(&[holders], |i| panel[top + i] = pivot.plus(&panel[top + i]));
                panel[top + found] = pivot;
            }
            for (i, word) in words.iter_mut().enumerate().take(found + 1) {
                *word = self.word(top + i, strip);
            }
        }
        64.min(self.columns - top)
    }

    /// Clears the columns of `strip` in the rows below its 64 pivots.
    #[inline(always)]
    fn clear_below(&mut self, strip: usize, sums: &mut [[Line; 256]]) {
        let below = 64 * strip + 64;
        let choices: Vec<_> = (below..self.rows).map(|row| self.word(row, strip).to_le_bytes()).collect();
        let sums: &mut [_; 8] = sums.try_into().expect("a table for each byte");
        for panel in &mut self.panels[strip / WORDS..] {
            for (sums, pivots) in sums.iter_mut().zip(panel[64 * strip..below].chunks(8)) {
                for i in 1..256usize {
                    sums[i] = sums[i & (i - 1)].plus(&pivots[i.trailing_zeros() as usize]);
                }
            }
            for (line, choice) in panel[below..].iter_mut().zip(&choices) {
                for (sums, &byte) in sums.iter().zip(choice) {
                    *line = line.plus(&sums[usize::from(byte)]);
                }
            }
        }
    }

    /// The solution that ends with a one in column `free`. The columns before it all have pivots.
    fn substitute_back(&self, free: usize) -> Vec<u64> {
        let mut vector = vec![0; words_for(self.columns)];
        bits::flip(&mut vector, free);
        for row in (0..free).rev() {
            let sum =
                (row / 64..=free / 64).fold(0, |sum, index| sum ^ self.word(row, index) & vector[index]);
            if sum.count_ones() % 2 == 1 {
                bits::flip(&mut vector, row);
            }
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;

    fn rank(mut rows: Vec<Vec<bool>>) -> usize {
        let mut rank = 0;
        while let Some(row) = rows.pop() {
            let Some(column) = row.iter().position(|&bit| bit) else { continue };
            rank += 1;
            for other in rows.iter_mut().filter(|other| other[column]) {
                other.iter_mut().zip(&row).for_each(|(a, b)| *a ^= b);
            }
        }
        rank
    }

    #[test]
    fn a_null_vector_is_found_exactly_when_the_rank_is_short() {
        for backend in Backend::available() {
            let mut rng = Rng::new(backend, 3);
            for columns in [1, 2, 63, 64, 65, 128, 200, 513] {
                for (rows, sparsity) in
                    [(0, 2), (columns - 1, 2), (columns, 2), (columns + 9, 2), (columns + 9, 40)]
                {
                    let dense: Vec<Vec<bool>> =
                        (0..rows).map(|_| (0..columns).map(|_| rng.below(sparsity) == 0).collect()).collect();
                    let mut matrix = Matrix::zero(rows, columns);
                    dense.iter().enumerate().for_each(|(i, row)| matrix.set_row(i, &bits::pack(row)));
                    let found = matrix.null_vector(backend, &AtomicBool::new(false)).unwrap();
                    assert_eq!(found.is_some(), rank(dense.clone()) < columns);
                    if let Some(vector) = found {
                        assert!(bits::weight(&vector) > 0);
                        for row in &dense {
                            assert_eq!(
                                (0..columns).filter(|&c| row[c] && bits::get(&vector, c)).count() % 2,
                                0
                            );
                        }
                    }
                }
            }
        }
    }
}
