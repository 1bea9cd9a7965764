//! The Walsh transform of seven variables, written once for any vector width.
//!
//! Each 128-bit lane of a vector holds its own table, so one pass transforms two tables (AVX2) or
//! four (AVX-512), and no instruction crosses lanes.

use crate::isa::portable::LINEAR;
use crate::isa::{Spectrum7, Table7};

/// Operations on vectors of `LANES` lanes of 16 bytes. Each acts on every lane alike.
pub(super) trait Lanes<const LANES: usize>: Copy {
    type Vector: Copy;
    fn load(self, tables: &[Table7; LANES]) -> Self::Vector;
    fn lanes(self, a: Self::Vector) -> [[i8; 16]; LANES];
    fn repeat(self, lane: &[i8; 16]) -> Self::Vector;
    fn low_nibbles(self, a: Self::Vector) -> Self::Vector;
    fn high_nibbles(self, a: Self::Vector) -> Self::Vector;
    fn look_up(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn abs(self, a: Self::Vector) -> Self::Vector;
    /// The bytes of the low halves of `a` and `b` in turn, and those of the high halves.
    fn zip_bytes(self, a: Self::Vector, b: Self::Vector) -> (Self::Vector, Self::Vector);
    /// The low halves of `a` and `b` side by side, and the high halves.
    fn zip_halves(self, a: Self::Vector, b: Self::Vector) -> (Self::Vector, Self::Vector);
}

/// W(a)/2 of each function of two variables: 2 minus its distance to the linear function a.
const NIBBLE_SPECTRA: [[i8; 16]; 4] = {
    let mut spectra = [[0; 16]; 4];
    let mut i = 0;
    while i < 64 {
        spectra[i / 16][i % 16] = 2 - (((i % 16) as u8 ^ LINEAR[i / 16]) & 0xf).count_ones() as i8;
        i += 1;
    }
    spectra
};

/// Every stage but that of x3. Row (a6 a5 a4) of the result has its bytes in the order (x3 a2 a1 a0).
#[inline(always)]
fn rows<const N: usize, V: Lanes<N>>(v: V, tables: &[Table7; N]) -> [V::Vector; 8] {
    let tables = v.load(tables);
    let (low, high) = (v.low_nibbles(tables), v.high_nibbles(tables));
    // The distances of each byte to the eight linear functions: row (a2 a1 a0), byte (x6 x5 x4 x3).
    let mut rows = [tables; 8];
    for a in 0..4 {
        let spectra = v.repeat(&NIBBLE_SPECTRA[a]);
        let (low, high) = (v.look_up(spectra, low), v.look_up(spectra, high));
        (rows[a], rows[a + 4]) = (v.add(low, high), v.sub(low, high));
    }
    stage(v, stage(v, stage(v, rows)))
}

/// Zipping two rows moves the top bit of the row index, which is finished, to the bottom of the byte
/// index. The top bit of the byte index comes out, and its stage is a plain sum and difference.
#[inline(always)]
fn stage<const N: usize, V: Lanes<N>>(v: V, rows: [V::Vector; 8]) -> [V::Vector; 8] {
    let mut next = rows;
    for i in 0..4 {
        let (a, b) = v.zip_bytes(rows[i], rows[i + 4]);
        (next[2 * i], next[2 * i + 1]) = (v.add(a, b), v.sub(a, b));
    }
    next
}

/// Calls `transform` on each `N` tables, with the room for their results. A last, short group is
/// filled up with its last table.
#[inline(always)]
fn in_groups<const N: usize, T>(
    tables: &[Table7],
    out: &mut [T],
    transform: impl Fn(&[Table7; N], &mut [T]),
) {
    let ((groups, rest), (outs, rest_out)) = (tables.as_chunks(), out[..tables.len()].as_chunks_mut::<N>());
    for (group, out) in groups.iter().zip(outs) {
        transform(group, out);
    }
    if let Some(last) = rest.last() {
        transform(&std::array::from_fn(|i| *rest.get(i).unwrap_or(last)), rest_out);
    }
}

#[inline(always)]
pub(super) fn spectra<const N: usize, V: Lanes<N>>(v: V, tables: &[Table7], spectra: &mut [Spectrum7]) {
    in_groups(
        tables,
        spectra,
        #[inline(always)]
        |tables, spectra| {
            let mut rows = rows(v, tables);
            for i in 0..4 {
                let (a, b) = v.zip_halves(rows[2 * i], rows[2 * i + 1]);
                (rows[2 * i], rows[2 * i + 1]) = v.zip_halves(v.add(a, b), v.sub(a, b));
            }
            for lane in 0..N {
                if let Some(spectrum) = spectra.get_mut(lane) {
                    for (part, row) in spectrum.as_chunks_mut().0.iter_mut().zip(&rows) {
                        *part = v.lanes(*row)[lane];
                    }
                }
            }
        },
    );
}

#[inline(always)]
pub(super) fn peaks<const N: usize, V: Lanes<N>, T>(
    v: V,
    tables: &[Table7],
    out: &mut [T],
    map: impl Fn(u32) -> T,
) {
    in_groups(
        tables,
        out,
        #[inline(always)]
        |tables, out| {
            let rows = rows(v, tables);
            let mut most = v.repeat(&[0; 16]);
            for i in 0..4 {
                // max(|a + b|, |a − b|) = |a| + |b| saves the last stage.
                let (a, b) = v.zip_halves(rows[2 * i], rows[2 * i + 1]);
                most = v.max(most, v.add(v.abs(a), v.abs(b)));
            }
            for step in 0..4 {
                let partners = v.repeat(&std::array::from_fn(|i| i as i8 ^ (8 >> step)));
                most = v.max(most, v.look_up(most, partners));
            }
            // Every byte of a lane now holds its peak.
            for (out, bytes) in out.iter_mut().zip(&v.lanes(most)) {
                *out = map(u32::from_le_bytes([0, 1, 2, 3].map(|i| bytes[i] as u8)) >> 24);
            }
        },
    );
}
