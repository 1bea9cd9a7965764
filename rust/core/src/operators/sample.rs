//! Uniform subsets of a given size.

use std::hint::select_unpredictable;

use crate::bits;
use crate::genome::Block;
use crate::isa::Isa;
use crate::rng::Rng;

/// Writes a uniform block: among those of the target `weight`, or among all if there is none.
#[inline(always)]
pub fn fill(rng: &mut Rng, length: usize, weight: Option<usize>, words: &mut [u64]) {
    // Start near the weight, then flip uniform positions of the value in surplus. No step favours any
    // position, so the result is uniform. At least a quarter of the tries hit.
    for (index, word) in words.iter_mut().enumerate() {
        *word = bits::below(length, index)
            & match weight {
                Some(weight) if 4 * weight <= length => 0,
                Some(weight) if 4 * weight >= 3 * length => !0,
                _ => rng.word(),
            };
    }
    let Some(weight) = weight else { return };
    let ones = bits::weight(words);
    let mut surplus = ones.abs_diff(weight) as u64;
    let wanted = if ones > weight { 0 } else { !0 };
    while surplus > 0 {
        let position = rng.below(length);
        let word = &mut words[position / 64];
        let hit = (*word ^ wanted) >> (position % 64) & 1;
        *word ^= hit << (position % 64);
        surplus -= hit;
    }
}

/// As [`fill`], for up to 64 positions. It selects the bits to flip, so that every try hits.
#[inline(always)]
fn in_one_word<I: Isa>(isa: I, rng: &mut Rng, length: usize, weight: usize) -> u64 {
    let (all, few) = (isa.low_mask(length as u32), weight.min(length - weight));
    let dense = rng.word() & all & select_unpredictable(8 * few > length, !0, 0);
    let start = dense & select_unpredictable(8 * few > 3 * length, !0, rng.word());
    let ones = start.count_ones() as usize;
    let (complement, held, wanted) =
        select_unpredictable(ones > few, (0, ones, few), (all, length - ones, length - few));
    let mut surplus = start ^ complement;
    for left in (wanted..held).rev() {
        surplus ^= isa.select(surplus, rng.below(left + 1) as u32);
    }
    surplus ^ complement ^ select_unpredictable(few == weight, 0, all)
}

/// Writes a uniform feasible genome.
#[inline(always)]
pub fn feasible(rng: &mut Rng, blocks: &[Block], genome: &mut [u64]) {
    for block in blocks {
        fill(rng, block.length, block.weight, &mut genome[block.words()]);
    }
}

/// A uniform subset of a class of positions that lie scattered over a block. It is drawn over the
/// class's ranks, and then dealt out to the positions a word at a time.
#[derive(Default)]
pub(super) struct Sample {
    ranks: Vec<u64>,
    dealt: usize,
}

impl Sample {
    /// Chooses `count` of a class of `size`.
    #[inline(always)]
    pub(super) fn draw<I: Isa>(&mut self, isa: I, rng: &mut Rng, size: usize, count: usize) {
        // `deal` reads two words wherever it stands.
        if self.ranks.len() < size / 64 + 2 {
            self.ranks.resize(size / 64 + 2, 0);
        }
        if size <= 64 {
            self.ranks[0] = in_one_word(isa, rng, size, count);
        } else {
            fill(rng, size, Some(count), &mut self.ranks[..bits::words_for(size)]);
        }
        self.dealt = 0;
    }

    /// The chosen ones among `members`, which are the class's positions in the next word.
    #[inline(always)]
    pub(super) fn deal<I: Isa>(&mut self, isa: I, members: u64) -> u64 {
        let (index, shift) = (self.dealt / 64, self.dealt % 64);
        let window = u128::from(self.ranks[index + 1]) << 64 | u128::from(self.ranks[index]);
        self.dealt += members.count_ones() as usize;
        isa.deposit((window >> shift) as u64, members)
    }
}

#[test]
fn subsets_of_one_word_are_uniform() {
    use crate::testing::{Random, assert_follows, exact};
    // Each way to start, from either end.
    let cases = (0..=9).map(|weight| (9, weight)).chain([(0, 0), (16, 2), (64, 1), (64, 63), (64, 64)]);
    for (length, weight) in cases {
        let few = weight.min(length - weight);
        let expected = exact(|random| random.distinct(length, few).iter().map(|i| 1 << i).sum::<u64>());
        let complement = if few == weight { 0 } else { bits::below(length, 0) };
        for backend in crate::isa::Backend::available() {
            let mut rng = Rng::new(backend, 1);
            let drawn =
                || complement ^ crate::dispatch!(backend, isa => in_one_word(isa, &mut rng, length, weight));
            assert_follows(&expected, 20_000, drawn, (length, weight));
        }
    }
}
