//! The zero-length crossover, on the k + 1 gaps of zeros before, between and after the ones.

use std::hint::select_unpredictable;

use super::Parents;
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
    bounds: [Vec<u32>; 2],
    chosen: Vec<u32>,
    order: Vec<u32>,
}

#[inline(always)]
pub(super) fn cross(rng: &mut Rng, parents: Parents, shuffle: bool, gaps: &mut Gaps, child: &mut [u64]) {
    let Parents { x, y, length, weight } = parents;
    let Gaps { bounds: [of_x, of_y], chosen, order } = gaps;
    if x == y {
        return child.copy_from_slice(x);
    }
    // The gaps are chosen 32 at a time, and those past the last are ignored.
    chosen.resize((weight + 1).next_multiple_of(32), 0);
    find_bounds(x, length, chosen.len(), of_x);
    find_bounds(y, length, chosen.len(), of_y);
    for (index, chosen) in chosen.as_chunks_mut::<32>().0.iter_mut().enumerate() {
        let (coins, x, y) = (rng.word() as u32, &of_x[32 * index..][..33], &of_y[32 * index..][..33]);
        for i in 0..32 {
            let (from_x, from_y) = (x[i + 1].wrapping_sub(x[i]), y[i + 1].wrapping_sub(y[i]));
            chosen[i] = select_unpredictable(coins & 1 << i != 0, from_x, from_y).wrapping_sub(1);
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
        // The word grows in a register, so that no step waits for the store before it.
        word = select_unpredictable(position / 64 == index, word, 0) | 1 << (position % 64);
        index = position / 64;
        child[index] = word;
    }
}

/// Writes what bounds the gaps, counting from 1: 0, the position of each one, and the end.
#[inline(always)]
fn find_bounds(parent: &[u64], length: usize, gaps: usize, bounds: &mut Vec<u32>) {
    // A byte writes eight bounds, whatever its weight, and the next overwrites those that are not real.
    bounds.resize(gaps + 9, 0);
    let mut found = 1;
    for (index, word) in parent.iter().enumerate() {
        for (i, byte) in word.to_le_bytes().into_iter().enumerate() {
            let start = (64 * index + 8 * i) as u32;
            bounds[found..found + 8]
                .copy_from_slice(&BYTE_BOUNDS[usize::from(byte)].map(|bound| start + bound));
            found += byte.count_ones() as usize;
        }
    }
    bounds[found] = length as u32 + 1;
}

/// The positions of each byte's ones, counting from 1.
static BYTE_BOUNDS: [[u32; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut i = 0;
    while i < 256 * 8 {
        let (byte, position) = (i / 8, i % 8);
        if byte >> position & 1 != 0 {
            table[byte][(byte % (1 << position)).count_ones() as usize] = position as u32 + 1;
        }
        i += 1;
    }
    table
};
