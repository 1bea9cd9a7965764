use super::Transform;
use crate::isa::Backend;
use crate::rng::Rng;
use crate::{bits, dispatch};

/// W(a), by its definition.
fn coefficient(table: &[bool], a: usize) -> i32 {
    table.iter().enumerate().map(|(x, &f)| if f ^ ((a & x).count_ones() % 2 == 1) { -1 } else { 1 }).sum()
}

/// The textbook recursion, for sizes at which all 4ⁿ terms of the definition take too long.
pub(crate) fn plain_spectrum(table: &[bool]) -> Vec<i32> {
    if let [f] = table {
        return vec![if *f { -1 } else { 1 }];
    }
    let (low, high) = table.split_at(table.len() / 2);
    let (low, high) = (plain_spectrum(low), plain_spectrum(high));
    [1, -1].iter().flat_map(|sign| low.iter().zip(&high).map(move |(a, b)| a + sign * b)).collect()
}

/// Constant and affine functions, which overflow a lane that is too narrow, their neighbours, and
/// random ones. Eleven tables fill no vector evenly.
pub(crate) fn samples(n: u32) -> Vec<Vec<bool>> {
    let mut rng = Rng::new(Backend::best(), n.into());
    let size = 1usize << n;
    let mut tables = Vec::new();
    for a in [0, size - 1, rng.below(size)] {
        for constant in [0, 1] {
            tables.push((0..size).map(|x| (a & x).count_ones() % 2 == constant).collect::<Vec<_>>());
        }
    }
    for i in [1, 4] {
        tables.push(tables[i].iter().map(|&f| f ^ (rng.below(size) < 2)).collect());
    }
    tables.extend((0..3).map(|_| (0..size).map(|_| rng.below(2) == 1).collect()));
    tables
}

#[test]
fn every_kernel_equals_the_definition_at_every_size() {
    for n in 0..=17 {
        let tables = samples(n);
        let expected: Vec<_> = tables.iter().map(|table| plain_spectrum(table)).collect();
        for (table, spectrum) in tables.iter().zip(&expected) {
            let step = if n <= 9 { 1 } else { table.len() / 7 };
            assert!((0..table.len()).step_by(step).all(|a| spectrum[a] == coefficient(table, a)));
        }
        let sizes: Vec<Vec<u32>> =
            expected.iter().map(|spectrum| sorted(spectrum.iter().map(|w| w.unsigned_abs() / 2))).collect();
        let packed: Vec<u64> = tables.iter().flat_map(|table| bits::pack(table)).collect();
        for backend in Backend::available() {
            let mut transform = Transform::new(n);
            let mut spectra = vec![0; tables.len() << n];
            dispatch!(backend, isa => transform.spectra(isa, &packed, &mut spectra));
            assert!(spectra == expected.concat(), "{backend:?}, n = {n}");

            let mut values = vec![0; tables.len()];
            dispatch!(backend, isa => transform.nonlinearities(isa, &packed, &mut values));
            let peaks = sizes.iter().map(|sizes| sizes[sizes.len() - 1]);
            assert!(peaks.map(|peak| (1 << n) / 2 - peak).eq(values), "{backend:?}, n = {n}");

            if (1..=16).contains(&n) {
                let mut seen = Vec::new();
                let mut keep = |_, values: &[u16]| seen.push(sorted(values.iter().map(|&v| v.into())));
                dispatch!(backend, isa => transform.magnitudes(isa, &packed, &mut keep));
                assert!(seen == sizes, "{backend:?}, n = {n}");
            }
        }
    }
}

fn sorted(values: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values
}
