//! `counter` and `adaptive` with the positions visited in a uniform order.
//!
//! The order itself is never drawn. Call the value whose counter fills *full*. The uniform crossover
//! has some surplus of full positions, and those visited last lose their value. By symmetry they are
//! a uniform subset, so only the counts need the sequential process.
//! The plain version is [`super::counter`]'s, with a shuffled `order`.

use super::sample::Sample;
use super::{Parents, uniform};
use crate::bits;
use crate::isa::Isa;
use crate::rng::Rng;

/// `extra` is how many more times the full value is written once its counter is full.
#[inline(always)]
pub(super) fn cross<I: Isa>(
    isa: I,
    rng: &mut Rng,
    Parents { x, y, length, weight }: Parents,
    extra: usize,
    [losers, gainers, _]: &mut [Sample; 3],
    child: &mut [u64],
) {
    uniform(rng, x, y, child);
    let ones = bits::weight(child);
    if ones == weight && extra == 0 {
        return;
    }
    // At exactly the target weight, the value visited last is the one whose counter fills second.
    let ones_fill = if ones == weight { rng.below(length) >= ones } else { ones > weight };
    let (full, quota) = if ones_fill { (ones, weight) } else { (length - ones, length - weight) };
    let (mut losing, mut gaining) = (full - quota, 0);
    if extra > 0 {
        let mut others = others_after_cut(rng, full, quota, length - full);
        // The first `extra` positions after the cut get the full value, whichever they had.
        for _ in 0..extra.min(losing + others) {
            let was_full = usize::from(rng.below(losing + others) < losing);
            (losing, others, gaining) = (losing - was_full, others + was_full - 1, gaining + 1 - was_full);
        }
    }
    losers.draw(isa, rng, full, losing);
    gainers.draw(isa, rng, length - full, gaining);
    let complement = if ones_fill { 0 } else { !0 };
    for (index, word) in child.iter_mut().enumerate() {
        let (is_full, inside) = (*word ^ complement, bits::below(length, index));
        *word ^= losers.deal(isa, is_full & inside);
        if gaining > 0 {
            *word ^= gainers.deal(isa, !is_full & inside);
        }
    }
}

/// How many of the `others` are visited after the full position that meets the `quota`, found by
/// walking the order back from its end.
#[inline(always)]
fn others_after_cut(rng: &mut Rng, mut full: usize, quota: usize, others: usize) -> usize {
    if quota == 0 {
        return others;
    }
    // With no surplus, the last position is already known to be one of the others.
    let mut before = others - usize::from(full == quota);
    while full >= quota {
        let is_full = usize::from(rng.below(full + before) < full);
        (full, before) = (full - is_full, before + is_full - 1);
    }
    others - before
}
