//! The forms that run on any processor.

use super::{Isa, Spectrum7, Table7};

/// Plain Rust, shaped so that the compiler can use the platform's baseline vectors (SSE2, NEON).
#[derive(Clone, Copy, Debug)]
pub struct Portable;

/// The truth tables of the eight linear functions of three variables.
pub(super) const LINEAR: [u8; 8] = [0x00, 0xaa, 0xcc, 0x66, 0xf0, 0x5a, 0x3c, 0x96];

/// W/2 of each function of three variables: 4 minus its distance to each linear function.
static BYTE_SPECTRA: [[i8; 8]; 256] = {
    let mut spectra = [[0; 8]; 256];
    let mut i = 0;
    while i < 256 * 8 {
        spectra[i / 8][i % 8] = 4 - ((i / 8) as u8 ^ LINEAR[i % 8]).count_ones() as i8;
        i += 1;
    }
    spectra
};

/// Every stage but that of x3, which would pair the two halves of each row.
#[inline(always)]
fn rows(table: &Table7) -> [[i8; 16]; 8] {
    let mut rows = [[0; 16]; 8];
    for (i, part) in rows.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        *part = BYTE_SPECTRA[usize::from(table[i / 8].to_le_bytes()[i % 8])];
    }
    for stride in [1, 2, 4] {
        for i in (0..8).filter(|i| i & stride == 0) {
            let (a, b) = (rows[i], rows[i + stride]);
            rows[i] = std::array::from_fn(|j| a[j] + b[j]);
            rows[i + stride] = std::array::from_fn(|j| a[j] - b[j]);
        }
    }
    rows
}

impl Isa for Portable {
    #[inline(never)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    fn spectra(self, tables: &[Table7], spectra: &mut [Spectrum7]) {
        for (table, spectrum) in tables.iter().zip(spectra) {
            for (row, out) in rows(table).iter().zip(spectrum.as_chunks_mut::<16>().0) {
                for j in 0..8 {
                    (out[j], out[j + 8]) = (row[j] + row[j + 8], row[j] - row[j + 8]);
                }
            }
        }
    }

    fn peaks(self, tables: &[Table7], peaks: &mut [u32]) {
        for (table, peak) in tables.iter().zip(peaks) {
            let mut most = [0; 8];
            for row in rows(table) {
                let sizes = row.map(i8::unsigned_abs);
                // max(|a + b|, |a − b|) = |a| + |b| saves the last stage.
                most = std::array::from_fn(|j| most[j].max(sizes[j] + sizes[j + 8]));
            }
            *peak = most.into_iter().fold(0, u8::max).into();
        }
    }
}

#[inline(always)]
pub(super) fn deposit(mut bits: u64, mut mask: u64) -> u64 {
    let mut spread = 0;
    while mask != 0 {
        let lowest = mask & mask.wrapping_neg();
        spread |= lowest * (bits & 1);
        (bits, mask) = (bits >> 1, mask ^ lowest);
    }
    spread
}

/// For each byte and rank, the one of that rank; 0 where there is none.
static BYTE_SELECT: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut rank) = (byte as u8, 0);
        while rest != 0 {
            table[byte][rank] = rest & rest.wrapping_neg();
            (rest, rank) = (rest & (rest - 1), rank + 1);
        }
        byte += 1;
    }
    table
};

/// Broadword selection (Vigna, 2008): count the ones up to each byte, find the byte in which that
/// count passes `rank`, and look the bit up.
#[inline(always)]
pub(super) fn select(word: u64, rank: u32) -> u64 {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let pairs = word - (word >> 1 & (0x55 * EACH));
    let nibbles = (pairs & (0x33 * EACH)) + (pairs >> 2 & (0x33 * EACH));
    let running = ((nibbles + (nibbles >> 4)) & (0x0f * EACH)).wrapping_mul(EACH);
    // A byte keeps its top bit where its running count is above `rank`.
    let passed = ((running | (0x80 * EACH)) - (u64::from(rank) + 1) * EACH) & (0x80 * EACH);
    if passed == 0 {
        return 0;
    }
    let shift = passed.trailing_zeros() - 7;
    let below = (running << 8 >> shift) as u8;
    let (byte, rank) = ((word >> shift) as u8, (rank as u8 - below) & 7);
    u64::from(BYTE_SELECT[usize::from(byte)][usize::from(rank)]) << shift
}
