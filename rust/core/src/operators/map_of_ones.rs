//! The map-of-ones crossover.

use std::hint::select_unpredictable;

use super::Parents;
use super::sample::Sample;
use crate::isa::Isa;
use crate::rng::{MOST_WORDS, Rng};

#[cfg(test)]
pub(super) fn plain(random: &mut impl super::tests::Random, parents: [&[bool]; 2], k: usize) -> Vec<bool> {
    let mut z = vec![false; parents[0].len()];
    for _ in 0..k {
        let parent = parents[random.below(2)];
        let offered: Vec<usize> = (0..z.len()).filter(|&i| parent[i] && !z[i]).collect();
        z[offered[random.below(offered.len())]] = true;
    }
    z
}

/// The parents' ones fall in three classes: of x only, of y only, and shared. Within a class the
/// child's are a uniform subset, so only their counts need the sequential process.
#[inline(always)]
pub(super) fn cross<I: Isa>(
    isa: I,
    rng: &mut Rng,
    Parents { x, y, weight, .. }: Parents,
    [of_x, of_y, of_both]: &mut [Sample; 3],
    child: &mut [u64],
) {
    let own: usize = x.iter().zip(y).map(|(x, y)| (x & !y).count_ones() as usize).sum();
    if own == 0 {
        return child.copy_from_slice(x);
    }
    // What the child does not yet have: the shared ones, and all ones of the parent in turn and of
    // the other. A draw's lowest bit says whether the turn passes, which makes each turn a fair coin.
    let (mut shared, mut offered, mut waiting) = ((weight - own) as u64, weight as u64, weight as u64);
    let mut passes = 0;
    for done in (0..weight).step_by(MOST_WORDS) {
        for &draw in rng.words((weight - done).min(MOST_WORDS)) {
            (offered, waiting) = select_unpredictable(draw & 1 != 0, (waiting, offered), (offered, waiting));
            let is_shared = u64::from((draw >> 32) * offered < shared << 32);
            (shared, offered, waiting) = (shared - is_shared, offered - 1, waiting - is_shared);
            passes ^= draw;
        }
    }
    let (left_x, left_y) = select_unpredictable(passes & 1 == 0, (offered, waiting), (waiting, offered));
    of_x.draw(rng, own, (left_x - shared) as usize);
    of_y.draw(rng, own, (left_y - shared) as usize);
    of_both.draw(rng, weight - own, shared as usize);
    for ((&x, &y), z) in x.iter().zip(y).zip(child) {
        *z = (x | y) ^ of_x.deal(isa, x & !y) ^ of_y.deal(isa, y & !x) ^ of_both.deal(isa, x & y);
    }
}
