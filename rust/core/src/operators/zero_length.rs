//! The zero-length crossover, on the k + 1 gaps of zeros before, between and after the ones.

use std::hint::select_unpredictable;

use super::Parents;
use crate::bits;
use crate::rng::Rng;

/// `order` is 0, 1, … k unless shuffled.
#[cfg(test)]
pub(super) fn plain(
    random: &mut impl super::tests::Random,
    parents: [&[bool]; 2],
    order: &[usize],
) -> Vec<bool> {
    let parents = parents.map(|parent| parent.split(|&bit| bit).map(<[bool]>::len).collect::<Vec<_>>());
    let mut zeros: usize = parents[0].iter().sum();
    let mut gaps = vec![Vec::new(); order.len()];
    let (&last, others) = order.split_last().unwrap();
    for &i in others {
        gaps[i] = vec![false; parents[random.below(2)][i].min(zeros)];
        zeros -= gaps[i].len();
    }
    gaps[last] = vec![false; zeros];
    gaps.join(&true)
}

/// Working memory.
#[derive(Default)]
pub(super) struct Gaps {
    chosen: Vec<u32>,
    other: Vec<u32>,
    order: Vec<u32>,
}

#[inline(always)]
pub(super) fn cross(rng: &mut Rng, parents: Parents, shuffle: bool, gaps: &mut Gaps, child: &mut [u64]) {
    let Parents { x, y, length, weight } = parents;
    let Gaps { chosen, other, order } = gaps;
    measure(x, length, weight, chosen);
    measure(y, length, weight, other);
    for (chosen, other) in chosen.chunks_mut(32).zip(other.chunks(32)) {
        let coins = rng.word() as u32;
        for (i, (chosen, &other)) in chosen.iter_mut().zip(other).enumerate() {
            *chosen = select_unpredictable(coins >> (i as u32) & 1 != 0, other, *chosen);
        }
    }
    let all_zeros = (length - weight) as u32;
    if shuffle {
        order.clear();
        order.extend(0..=weight as u32);
        rng.shuffle(order);
        let mut left = all_zeros;
        for &i in &order[..weight] {
            chosen[i as usize] = chosen[i as usize].min(left);
            left -= chosen[i as usize];
        }
        chosen[order[weight] as usize] = left;
    }
    child.fill(0);
    let (mut zeros, mut index, mut word) = (0, 0, 0);
    for (ones, &gap) in chosen[..weight].iter().enumerate() {
        // Cutting each gap to the zeros that are left is cutting their running total.
        zeros += gap;
        let position = zeros.min(all_zeros) as usize + ones;
        // The word is built in a register, since reading it back from memory would cost more.
        word = select_unpredictable(position / 64 == index, word, 0) | 1 << (position % 64);
        index = position / 64;
        child[index] = word;
    }
}

#[inline(always)]
fn measure(parent: &[u64], length: usize, weight: usize, gaps: &mut Vec<u32>) {
    gaps.resize(weight + 1, 0);
    let gaps = gaps.as_mut_slice();
    let (mut count, mut start) = (0, 0);
    bits::for_each_one(parent, |position| {
        gaps[count] = (position - start) as u32;
        (count, start) = (count + 1, position + 1);
    });
    gaps[weight] = (length - start) as u32;
}
