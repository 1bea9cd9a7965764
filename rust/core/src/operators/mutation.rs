//! Swap and flip mutation. Both work out their change first and then mask it with the coin, since a
//! branch on that coin would be mispredicted often enough to cost more.

use std::hint::select_unpredictable;

use crate::isa::Isa;
use crate::rng::{Chance, Rng};

#[cfg(test)]
pub(super) fn plain_swap(random: &mut impl super::tests::Random, x: &[bool], probability: f64) -> Vec<bool> {
    let mut z = x.to_vec();
    let (ones, zeros): (Vec<_>, Vec<_>) = (0..x.len()).partition(|&i| x[i]);
    if random.chance(probability) && !ones.is_empty() && !zeros.is_empty() {
        z.swap(ones[random.below(ones.len())], zeros[random.below(zeros.len())]);
    }
    z
}

#[cfg(test)]
pub(super) fn plain_flip(random: &mut impl super::tests::Random, x: &[bool], probability: f64) -> Vec<bool> {
    let mut z = x.to_vec();
    if random.chance(probability) {
        z[random.below(x.len())] ^= true;
    }
    z
}

/// Swaps a uniform one with a uniform zero, in a block that has `ones` ones.
#[inline(always)]
pub fn swap<I: Isa>(isa: I, rng: &mut Rng, chance: Chance, length: usize, ones: usize, words: &mut [u64]) {
    let (mutates, mut dice) = (chance.mask(rng), rng.dice());
    if ones == 0 || ones == length {
        return;
    }
    let one = find(isa, words, 0, dice.roll(ones));
    let zero = find(isa, words, !0, dice.roll(length - ones));
    for (index, bit) in [one, zero] {
        words[index] ^= bit & mutates;
    }
}

/// Flips a uniform position.
#[inline(always)]
pub fn flip(rng: &mut Rng, chance: Chance, length: usize, words: &mut [u64]) {
    let (mutates, position) = (chance.mask(rng), rng.below(length));
    words[position / 64] ^= (1 << (position % 64)) & mutates;
}

/// The word and the bit of the one that has `rank` ones before it, in `words ^ complement`.
#[inline(always)]
fn find<I: Isa>(isa: I, words: &[u64], complement: u64, rank: usize) -> (usize, u64) {
    let (mut index, mut within, mut seen) = (0, rank, 0);
    for word in &words[..words.len() - 1] {
        seen += (word ^ complement).count_ones() as usize;
        index += usize::from(seen <= rank);
        within = select_unpredictable(seen <= rank, rank.wrapping_sub(seen), within);
    }
    (index, isa.select(words[index] ^ complement, within as u32))
}
