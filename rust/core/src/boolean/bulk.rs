//! Many truth tables of one size, one after another.

use crate::bits::words_for;
use crate::dispatch;
use crate::isa::Backend;
use crate::walsh::Transform;

/// Packs tables that have a byte for each value. `None` if a byte is neither 0 nor 1.
pub fn pack(n: u32, values: &[u8]) -> Option<Vec<u64>> {
    const LOWEST_BITS: u64 = 0x0101_0101_0101_0101;
    let mut seen = 0;
    let mut words = Vec::with_capacity((values.len() >> n) * words_for(1 << n));
    if n < 6 {
        words.extend(values.chunks(1 << n).map(|table| {
            table.iter().rev().fold(0, |word, &value| {
                seen |= u64::from(value);
                word << 1 | u64::from(value)
            })
        }));
    } else {
        words.extend(values.as_chunks::<64>().0.iter().map(|values| {
            u64::from_le_bytes(std::array::from_fn(|i| {
                let eight = u64::from_le_bytes(values.as_chunks().0[i]);
                seen |= eight;
                // The product gathers the lowest bit of each byte in its top byte.
                (eight.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
            }))
        }));
    }
    (seen & !LOWEST_BITS == 0).then_some(words)
}

/// Writes the nonlinearity of each packed table.
pub fn nonlinearities(backend: Backend, n: u32, tables: &[u64], out: &mut [u32]) {
    let mut transform = Transform::new(n);
    dispatch!(backend, isa => transform.nonlinearities(isa, tables, out));
}

/// Writes the 2ⁿ values of W of each packed table.
pub fn spectra(backend: Backend, n: u32, tables: &[u64], out: &mut [i32]) {
    let mut transform = Transform::new(n);
    dispatch!(backend, isa => transform.spectra(isa, tables, out));
}
