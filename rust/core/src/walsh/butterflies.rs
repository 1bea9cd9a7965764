//! The stages of the transform that pair whole vectors. Plain loops, which the compiler vectorises.

#![allow(clippy::needless_range_loop, reason = "loops of constant bounds are what the compiler unrolls")]

use std::ops::{Add, Sub};

/// A signed integer that holds W/2.
pub(super) trait Lane: Copy + From<i8> + Add<Output = Self> + Sub<Output = Self> {
    type Unsigned: Copy + Ord + Default + Add<Output = Self::Unsigned> + Into<u32>;
    fn magnitude(self) -> Self::Unsigned;
}

macro_rules! lanes {
    ($($signed:ty => $unsigned:ty),*) => {$(
        impl Lane for $signed {
            type Unsigned = $unsigned;

            #[inline(always)]
            fn magnitude(self) -> $unsigned {
                self.unsigned_abs()
            }
        }
    )*};
}
lanes!(i8 => u8, i16 => u16, i32 => u32);

/// The first `stages` stages on a few values, which stay in registers.
#[inline(always)]
fn in_registers<T: Lane, const ROWS: usize>(mut values: [T; ROWS], stages: u32) -> [T; ROWS] {
    for stride in (0..stages).map(|stage| 1 << stage) {
        for i in 0..ROWS {
            if i & stride == 0 {
                (values[i], values[i + stride]) =
                    (values[i] + values[i + stride], values[i] - values[i + stride]);
            }
        }
    }
    values
}

/// max |W|/2 from the spectra of a table's `PARTS` parts, working in lanes of `T`. The last stage is
/// max(|a + b|, |a − b|) = |a| + |b|. That sum is unsigned, which gives it the one bit more that it needs.
#[inline(always)]
pub(super) fn peak<T: Lane, const PARTS: usize>(spectra: &[impl Copy + Into<T>]) -> u32 {
    let rows = spectra.as_chunks::<128>().0;
    let (stride, mut most) = (rows.len() / PARTS, T::Unsigned::default());
    for row in 0..stride {
        let mut parts = [&rows[row]; PARTS];
        for part in 1..PARTS {
            parts[part] = &rows[row + part * stride];
        }
        for i in 0..128 {
            let mut column = [T::from(0); PARTS];
            for part in 0..PARTS {
                column[part] = parts[part][i].into();
            }
            let halves = in_registers(column, PARTS.ilog2() - 1);
            for j in 0..PARTS / 2 {
                most = most.max(halves[j].magnitude() + halves[j + PARTS / 2].magnitude());
            }
        }
    }
    most.into()
}

/// Finishes a transform of at least eight variables whose first seven stages are done.
#[inline(always)]
pub(super) fn widen_and_transform<T: Lane>(bytes: &[i8], values: &mut [T]) {
    match values.len() {
        256 => widen::<T, 2>(bytes, values),
        512 => widen::<T, 4>(bytes, values),
        length @ ..8192 => {
            widen::<T, 8>(bytes, values);
            butterflies(&mut values[..length], 1024);
        }
        _ => {
            // Six stages a piece, while the piece is in the first-level cache.
            for (bytes, piece) in bytes.chunks(8192).zip(values.as_chunks_mut::<8192>().0) {
                widen::<T, 8>(bytes, piece);
                for i in 0..1024 {
                    let mut column = [T::from(0); 8];
                    for row in 0..8 {
                        column[row] = piece[1024 * row + i];
                    }
                    column = in_registers(column, 3);
                    for row in 0..8 {
                        piece[1024 * row + i] = column[row];
                    }
                }
            }
            butterflies(values, 8192);
        }
    }
}

/// Widens, and does the stages within each `ROWS` rows of 128.
#[inline(always)]
fn widen<T: Lane, const ROWS: usize>(bytes: &[i8], values: &mut [T]) {
    let (bytes, values) = (bytes.as_chunks::<128>().0, values.as_chunks_mut::<128>().0);
    for (bytes, values) in bytes.as_chunks::<ROWS>().0.iter().zip(values.as_chunks_mut::<ROWS>().0) {
        for i in 0..128 {
            let mut column = [T::from(0); ROWS];
            for row in 0..ROWS {
                column[row] = bytes[row][i].into();
            }
            column = in_registers(column, ROWS.ilog2());
            for row in 0..ROWS {
                values[row][i] = column[row];
            }
        }
    }
}

/// Does the stages that pair values `stride` or more apart; from 1, that is a whole transform.
#[inline(always)]
pub fn butterflies<T: Copy + Add<Output = T> + Sub<Output = T>>(values: &mut [T], mut stride: usize) {
    // Two stages in one pass halve the loads and stores.
    while 4 * stride <= values.len() {
        for part in values.chunks_exact_mut(4 * stride) {
            let (low, high) = part.split_at_mut(2 * stride);
            let ((a, b), (c, d)) = (low.split_at_mut(stride), high.split_at_mut(stride));
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                let (p, q, r, s) = (*a + *b, *a - *b, *c + *d, *c - *d);
                (*a, *b, *c, *d) = (p + r, q + s, p - r, q - s);
            }
        }
        stride *= 4;
    }
    if stride < values.len() {
        let (low, high) = values.split_at_mut(stride);
        for (a, b) in low.iter_mut().zip(high) {
            (*a, *b) = (*a + *b, *a - *b);
        }
    }
}
