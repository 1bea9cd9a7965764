//! Swap and flip mutation. Both work out their change first and then mask it with the coin, since a
//! branch on that coin would be mispredicted often enough to cost more.

use std::hint::select_unpredictable;

use crate::bits;
use crate::isa::Isa;
use crate::rng::{Chance, Dice, Rng};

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

/// The random part of one mutation.
#[derive(Clone, Copy)]
pub struct Mutation {
    /// All ones if it happens, else 0.
    mask: u64,
    dice: Dice,
}

impl Mutation {
    #[inline(always)]
    pub fn draw(rng: &mut Rng, chance: Chance) -> Self {
        rng.reserve(2);
        Self { mask: chance.mask(rng), dice: rng.dice() }
    }

    /// Swaps a uniform one with a uniform zero, in a block that has `ones` ones.
    #[inline(always)]
    pub fn swap<I: Isa>(mut self, isa: I, length: usize, ones: usize, words: &mut [u64]) {
        if ones == 0 || ones == length {
            return;
        }
        let one = find(isa, words, 0, self.dice.roll(ones));
        let zero = find(isa, words, !0, self.dice.roll(length - ones));
        for (index, bit) in [one, zero] {
            if let [low, high] = words {
                // Two words stay in registers, which an index into memory would not allow.
                let in_low = select_unpredictable(index == 0, bit & self.mask, 0);
                (*low, *high) = (*low ^ in_low, *high ^ in_low ^ (bit & self.mask));
            } else {
                words[index] ^= bit & self.mask;
            }
        }
    }

    /// Flips a uniform position.
    #[inline(always)]
    pub fn flip(mut self, length: usize, words: &mut [u64]) {
        let position = self.dice.roll(length);
        words[position / 64] ^= (1 << (position % 64)) & self.mask;
    }
}

/// The word and the bit of the one that has `rank` ones before it, in `words ^ complement`.
#[inline(always)]
fn find<I: Isa>(isa: I, words: &[u64], complement: u64, mut rank: usize) -> (usize, u64) {
    // Skip eight words at a time, and search the last few without a branch.
    const STRIDE: usize = 8;
    let mut start = 0;
    while words.len() - start > STRIDE {
        let ones = bits::weight(&words[start..][..STRIDE]);
        let Some(rest) = rank.checked_sub(if complement == 0 { ones } else { 64 * STRIDE - ones }) else {
            break;
        };
        (start, rank) = (start + STRIDE, rest);
    }
    let (mut index, mut found, mut left) = (start, words[start], rank as isize);
    for pair in words[start..words.len().min(start + STRIDE)].windows(2) {
        left -= (pair[0] ^ complement).count_ones() as isize;
        index += usize::from(left >= 0);
        (found, rank) = select_unpredictable(left >= 0, (pair[1], left as usize), (found, rank));
    }
    (index, isa.select(found ^ complement, rank as u32))
}
