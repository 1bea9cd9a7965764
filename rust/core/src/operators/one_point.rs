//! One-point crossover: the baseline that ignores weight.

use super::Parents;
use crate::bits;
use crate::rng::Rng;

#[cfg(test)]
pub(super) fn plain(random: &mut impl super::tests::Random, parents: [&[bool]; 2]) -> Vec<bool> {
    let (cut, head) = (random.below(parents[0].len()), random.below(2));
    [&parents[head][..cut], &parents[1 - head][cut..]].concat()
}

#[inline(always)]
pub(super) fn cross(rng: &mut Rng, Parents { x, y, length, .. }: Parents, child: &mut [u64]) {
    let mut dice = rng.dice();
    let (cut, x_is_head) = (dice.roll(length), (dice.roll(2) as u64).wrapping_neg());
    for (index, ((x, y), z)) in x.iter().zip(y).zip(child).enumerate() {
        *z = x ^ ((x ^ y) & (bits::below(cut, index) ^ x_is_head));
    }
}
