//! The stages of the transform that pair whole vectors. Plain loops, which the compiler vectorises.

use std::ops::{Add, Sub};

/// A signed integer that holds W/2.
pub(super) trait Lane: Copy + From<i8> + Add<Output = Self> + Sub<Output = Self> {
    /// max |W|/2 from the spectra of a table's two halves, by max(|a + b|, |a − b|) = |a| + |b|.
    /// The sum is unsigned, which gives it the one bit more that it needs.
    fn peak_of_halves(halves: &[Self]) -> u32;
}

macro_rules! lanes {
    ($($signed:ty),*) => {$(
        impl Lane for $signed {
            #[inline(always)]
            fn peak_of_halves(halves: &[Self]) -> u32 {
                let (low, high) = halves.split_at(halves.len() / 2);
                let mut most = 0;
                for (low, high) in low.as_chunks::<128>().0.iter().zip(high.as_chunks::<128>().0) {
                    for i in 0..128 {
                        most = (low[i].unsigned_abs() + high[i].unsigned_abs()).max(most);
                    }
                }
                most.into()
            }
        }
    )*};
}
lanes!(i8, i16, i32);

/// Finishes a transform of at least eight variables whose first seven stages are done.
#[inline(always)]
pub(super) fn widen_and_transform<T: Lane>(bytes: &[i8], values: &mut [T]) {
    // The early stages are done a piece at a time, while the piece is in the first-level cache.
    let piece = values.len().min(4096);
    for (bytes, values) in bytes.chunks(piece).zip(values.chunks_mut(piece)) {
        for (bytes, values) in bytes.as_chunks::<256>().0.iter().zip(values.as_chunks_mut::<256>().0) {
            let bytes = *bytes;
            for i in 0..128 {
                let (a, b) = (T::from(bytes[i]), T::from(bytes[i + 128]));
                (values[i], values[i + 128]) = (a + b, a - b);
            }
        }
        butterflies(values, 256);
    }
    butterflies(values, piece);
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
