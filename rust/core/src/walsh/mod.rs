//! The Walsh transform, W(a) = Σₓ (−1)^(f(x) ⊕ a·x), of packed truth tables.
//!
//! The kernels of [`Isa`] do the first seven stages in bytes. The other stages run in the narrowest
//! lanes that cannot overflow, on W/2: that is at most 2ᵐ⁻¹ after m stages.

mod butterflies;
#[cfg(test)]
pub(crate) mod tests;

pub use butterflies::butterflies;
use butterflies::{Lane, peak};

use crate::bits::words_for;
use crate::isa::{Isa, Spectrum7, Table7};

/// The most variables that a function may have.
pub const MAX_VARIABLES: u32 = 24;
/// How many seven-variable tables go through a kernel together, unless one function has more.
const GROUP: usize = 8;

/// The working memory for transforms of `n` variables. Its methods allocate only on first use.
///
/// `tables` are truth tables one after another, each of [`Self::words`] words.
#[derive(Clone)]
pub struct Transform {
    n: u32,
    bytes: Vec<Spectrum7>,
    narrow: Vec<i16>,
    wide: Vec<i32>,
    magnitudes: Vec<u16>,
}

impl Transform {
    pub fn new(n: u32) -> Self {
        assert!(n <= MAX_VARIABLES);
        let bytes = vec![[0; 128]; GROUP.max((1 << n) / 128)];
        Self { n, bytes, narrow: Vec::new(), wide: Vec::new(), magnitudes: Vec::new() }
    }

    /// The words of one truth table.
    pub fn words(&self) -> usize {
        words_for(1 << self.n)
    }

    /// Writes 2ⁿ⁻¹ − max |W|/2 of each table.
    #[inline(always)]
    pub fn nonlinearities<I: Isa>(&mut self, isa: I, tables: &[u64], out: &mut [u32]) {
        let Self { n, bytes, narrow, wide, .. } = self;
        let (n, half) = (*n, (1 << *n) / 2);
        match n {
            ..7 => {
                for (tables, out) in tables.chunks(GROUP).zip(out.chunks_mut(GROUP)) {
                    isa.peaks(&repeated(n, tables)[..tables.len()], out, |most| half - (most >> (7 - n)));
                }
            }
            7 => isa.peaks(tables.as_chunks().0, out, |most| half - most),
            _ => each_in_bytes(
                isa,
                n,
                tables,
                bytes,
                #[inline(always)]
                |index, bytes| {
                    out[index] = half
                        - match n {
                            8 => peak::<i8, 2>(bytes),
                            9 => peak::<i16, 4>(bytes),
                            10 => peak::<i16, 8>(bytes),
                            // The passes before the last do three stages each.
                            11..=16 => match parts(bytes, narrow, if n <= 13 { 1 << 10 } else { 1 << 13 }) {
                                parts if n % 3 == 2 => peak::<i16, 2>(parts),
                                parts if n % 3 == 0 => peak::<i16, 4>(parts),
                                parts => peak::<i16, 8>(parts),
                            },
                            _ => peak::<i32, 2>(parts(bytes, wide, bytes.len() / 2)),
                        }
                },
            ),
        }
    }

    /// Gives `visit` each table's index and its 2ⁿ values of |W|/2, in no fixed order. `1 <= n <= 16`.
    #[inline(always)]
    pub fn magnitudes<I: Isa>(&mut self, isa: I, tables: &[u64], mut visit: impl FnMut(usize, &[u16])) {
        let Self { n, bytes, narrow, magnitudes, .. } = self;
        let n = *n;
        assert!((1..=16).contains(&n));
        magnitudes.resize(1 << n, 0);
        each_in_bytes(
            isa,
            n,
            tables,
            bytes,
            #[inline(always)]
            |index, bytes| {
                match n {
                    7 => {
                        for (magnitude, value) in magnitudes[..128].iter_mut().zip(&bytes[..128]) {
                            *magnitude = value.unsigned_abs().into();
                        }
                    }
                    ..7 => {
                        for (magnitude, value) in magnitudes.iter_mut().zip(bytes) {
                            *magnitude = u16::from(value.unsigned_abs()) >> (7 - n);
                        }
                    }
                    8 => last_magnitudes(bytes, magnitudes, |value| value.unsigned_abs().into()),
                    _ => {
                        last_magnitudes(parts(bytes, narrow, bytes.len() / 2), magnitudes, i16::unsigned_abs)
                    }
                }
                visit(index, magnitudes);
            },
        );
    }

    /// Writes the 2ⁿ values of W of each table, in order.
    #[inline(always)]
    pub fn spectra<I: Isa>(&mut self, isa: I, tables: &[u64], out: &mut [i32]) {
        let (n, scale) = (self.n, 7u32.saturating_sub(self.n));
        each_in_bytes(
            isa,
            n,
            tables,
            &mut self.bytes,
            #[inline(always)]
            |index, bytes| {
                let spectrum = &mut out[index << n..][..1 << n];
                for (value, &half) in spectrum.iter_mut().zip(bytes) {
                    *value = (2 * i32::from(half)) >> scale;
                }
                butterflies(spectrum, 128);
            },
        );
    }
}

/// Tables of fewer than seven variables, as functions of seven that ignore the rest. That multiplies
/// W(a) by 2^(7−n) for a < 2ⁿ, and makes it 0 elsewhere.
#[inline(always)]
fn repeated(n: u32, tables: &[u64]) -> [Table7; GROUP] {
    let copies = (n..6).fold(1, |copies, m| copies | copies << (1 << m));
    std::array::from_fn(|i| [tables.get(i).map_or(0, |table| table * copies); 2])
}

/// Gives `visit` each table's index and its W/2 after the first seven stages.
#[inline(always)]
fn each_in_bytes<I: Isa>(
    isa: I,
    n: u32,
    tables: &[u64],
    bytes: &mut [Spectrum7],
    mut visit: impl FnMut(usize, &[i8]),
) {
    let (words, size) = (words_for(1 << n), 1 << n.max(7));
    let together = (128 * bytes.len()) >> n.max(7);
    let mut index = 0;
    for tables in tables.chunks(together * words) {
        let small;
        let parts = if n < 7 {
            small = repeated(n, tables);
            &small[..tables.len()]
        } else {
            tables.as_chunks().0
        };
        isa.spectra(parts, bytes);
        for bytes in bytes[..parts.len()].as_flattened().chunks(size) {
            visit(index, bytes);
            index += 1;
        }
    }
}

/// Widens `bytes`, and gives W/2 of each part of the table that has `size` positions.
#[inline(always)]
fn parts<'a, T: Lane>(bytes: &[i8], memory: &'a mut Vec<T>, size: usize) -> &'a [T] {
    // Start on a cache line, so that no vector straddles two.
    memory.resize(bytes.len() + 64, T::from(0));
    let start = memory.as_ptr().align_offset(64).min(64);
    let values = &mut memory[start..][..bytes.len()];
    for (values, bytes) in values.chunks_mut(size).zip(bytes.chunks(size)) {
        butterflies::widen_and_transform(bytes, values);
    }
    values
}

/// The last stage, without signs: {|a + b|, |a − b|} = {|a| + |b|, ||a| − |b||}.
#[inline(always)]
fn last_magnitudes<T: Copy>(halves: &[T], magnitudes: &mut [u16], size: impl Fn(T) -> u16) {
    let (low, high) = halves.split_at(halves.len() / 2);
    let (sums, differences) = magnitudes.split_at_mut(low.len());
    for ((&a, &b), (sum, difference)) in low.iter().zip(high).zip(sums.iter_mut().zip(differences)) {
        (*sum, *difference) = (size(a) + size(b), size(a).abs_diff(size(b)));
    }
}
