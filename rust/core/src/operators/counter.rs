//! The counter-based crossover, and the adaptive bias that relaxes it: the paper's Algorithm 1.

use std::hint::select_unpredictable;

use super::{Parents, uniform};
use crate::bits;
use crate::isa::Isa;
use crate::rng::Rng;

/// Algorithm 1, line by line. With `p = 0` it is `counter`. `order` is 0, 1, 2, … unless shuffled.
#[cfg(test)]
pub(super) fn plain(
    random: &mut impl super::tests::Random,
    [x, y]: [&[bool]; 2],
    k: usize,
    p: f64,
    order: &[usize],
) -> Vec<bool> {
    let n = x.len();
    let (mut zeros, mut ones, mut z, mut i) = (0, 0, vec![false; n], 0);
    while zeros < n - k && ones < k {
        z[order[i]] = if random.chance(0.5) { y[order[i]] } else { x[order[i]] };
        if z[order[i]] {
            ones += 1
        } else {
            zeros += 1
        }
        i += 1;
    }
    let value = zeros != n - k;
    let mut same = true;
    while i < n {
        same = same && random.chance(p);
        z[order[i]] = if same { value } else { !value };
        i += 1;
    }
    z
}

#[inline(always)]
pub(super) fn counter<I: Isa>(isa: I, rng: &mut Rng, parents: Parents, child: &mut [u64]) {
    cross_to_full_counter(isa, rng, parents, child);
}

#[inline(always)]
pub(super) fn adaptive<I: Isa>(isa: I, rng: &mut Rng, parents: Parents, bias: &Bias, child: &mut [u64]) {
    let cut = cross_to_full_counter(isa, rng, parents, child);
    let end = (cut + bias.extra(isa, rng, parents.length)).min(parents.length);
    // From the cut on, the child holds the complement of the full counter's value, so a flip writes
    // that value. No counter fills before `earliest`.
    let earliest = parents.weight.min(parents.length - parents.weight);
    for (index, word) in child.iter_mut().enumerate().skip(earliest / 64) {
        *word ^= bits::below(end, index) ^ bits::below(cut, index);
    }
}

/// Writes the child of `counter`, and returns the first position after a counter was full.
#[inline(always)]
fn cross_to_full_counter<I: Isa>(isa: I, rng: &mut Rng, parents: Parents, child: &mut [u64]) -> usize {
    let Parents { x, y, length, weight } = parents;
    uniform(rng, x, y, child);
    // Among all positions but the last, exactly one of the two counters fills.
    let ones_fill = bits::weight(child) - usize::from(bits::get(child, length - 1)) >= weight;
    // Where it is the zeros' counter, do the same on the complement.
    let complement = select_unpredictable(ones_fill, 0, !0);
    let mut room = select_unpredictable(ones_fill, weight, length - weight);
    let mut cut = 0;
    for (index, word) in child.iter_mut().enumerate() {
        let copied = *word ^ complement;
        let kept = if room >= 64 { copied } else { isa.lowest_ones(copied, room as u32) };
        room = room.saturating_sub(copied.count_ones() as usize);
        cut = select_unpredictable(kept != 0, 64 * index + 64 - kept.leading_zeros() as usize, cut);
        *word = (kept ^ complement) & bits::below(length, index);
    }
    cut
}

/// The bias p, ready for drawing how long Algorithm 1 keeps writing the full counter's value.
#[derive(Clone)]
pub struct Bias {
    /// p, p², … p⁸ in units of 2⁻³¹, less one so that 1 fits.
    powers: [i32; 8],
}

impl Bias {
    pub fn new(p: f64) -> Self {
        let mut power = f64::from(1u32 << 31);
        let powers = std::array::from_fn(|_| {
            power *= p;
            ((power + 0.5) as i64 - 1) as i32
        });
        Self { powers }
    }

    /// The number of draws in a row that fall below p: at least j with probability pʲ, so one
    /// uniform number settles up to eight of them. Counting may stop once it is past `enough`.
    #[inline(always)]
    pub(super) fn extra<I: Isa>(&self, isa: I, rng: &mut Rng, enough: usize) -> usize {
        let mut total = 0;
        loop {
            let count = isa.count_above(&self.powers, (rng.word() >> 33) as i32 - 1) as usize;
            total += count;
            if count < self.powers.len() || total >= enough {
                return total;
            }
        }
    }
}
