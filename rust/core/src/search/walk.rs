//! A self-avoiding walk: always to the cheapest neighbour not yet visited, uphill if need be.
//!
//! The cost is Σ W⁴, which differs from Σ (W² − 2ⁿ)² by a constant (Parseval). It only steers, so it
//! may be rounded; each lane adds in the same order on every processor. The spectrum itself is exact.

use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};

use super::space::{LANES, Space};
use crate::boolean::Function;
use crate::rng::Rng;

/// Fingerprints are uniform already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = u64::from_ne_bytes(bytes.try_into().expect("only words are hashed"));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub(super) struct Walk<'a> {
    space: &'a Space,
    /// (−1)^f on each orbit, padded to whole bands.
    signs: Vec<f32>,
    /// W/2 on each orbit.
    halves: Vec<i32>,
    /// W/2 times the scales.
    scaled: Vec<f32>,
    /// The cost after each flip, padded likewise. Positive floats are ordered as their bits are, and
    /// the lowest bits give way to the orbit's number, so that the least cost says whose it is.
    costs: Vec<u32>,
    /// A random word for each orbit. A function's fingerprint is the sum of those flipped so far.
    keys: Vec<u64>,
    fingerprint: u64,
    visited: HashSet<u64, BuildHasherDefault<Unchanged>>,
}

impl<'a> Walk<'a> {
    /// Starts from a uniform function of the space, with room to remember `steps` steps.
    pub fn new(space: &'a Space, steps: usize, rng: &mut Rng) -> Self {
        let size = space.size();
        let mut walk = Self {
            space,
            signs: vec![1.0; size.next_multiple_of(LANES)],
            halves: vec![0; size],
            scaled: vec![0.0; size],
            costs: vec![0; size.next_multiple_of(LANES)],
            keys: (0..size).map(|_| rng.word()).collect(),
            fingerprint: 0,
            visited: HashSet::with_capacity_and_hasher(steps, Default::default()),
        };
        // The spectrum of the zero function.
        walk.halves[0] = 1 << (space.n - 1);
        (0..size).filter(|_| rng.below(2) == 1).for_each(|orbit| walk.flip(orbit));
        walk.visited.insert(walk.fingerprint);
        walk
    }

    #[inline(always)]
    fn flip(&mut self, orbit: usize) {
        let sign = if self.signs[orbit] < 0.0 { 1 } else { -1 };
        for (half, &entry) in self.halves.iter_mut().zip(self.space.row(orbit)) {
            *half += i32::from(sign * entry);
        }
        self.signs[orbit] *= -1.0;
        self.fingerprint ^= self.keys[orbit];
    }

    /// Takes a step; false if every neighbour has been visited.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.price_neighbours();
        loop {
            let least = self.costs.iter().fold(u32::MAX, |least, &cost| least.min(cost));
            if least == u32::MAX {
                return false;
            }
            let orbit = (least & self.orbit_bits()) as usize;
            if self.visited.insert(self.fingerprint ^ self.keys[orbit]) {
                self.flip(orbit);
                return true;
            }
            self.costs[orbit] = u32::MAX;
        }
    }

    #[inline(always)]
    fn price_neighbours(&mut self) {
        for ((scaled, &half), scale) in self.scaled.iter_mut().zip(&self.halves).zip(&self.space.scales) {
            *scaled = scale * half as f32;
        }
        let flips = self.costs.as_chunks_mut::<LANES>().0.iter_mut().zip(self.signs.as_chunks::<LANES>().0);
        for ((costs, signs), band) in flips.zip(self.space.bands.chunks_exact(self.space.size())) {
            let mut sums = [0.0; LANES];
            for (half, column) in self.scaled.iter().zip(band) {
                for lane in 0..LANES {
                    let flipped = half - signs[lane] * column.0[lane];
                    sums[lane] += (flipped * flipped) * (flipped * flipped);
                }
            }
            *costs = sums.map(f32::to_bits);
        }
        let (orbit_bits, size) = (self.orbit_bits(), self.space.size() as u32);
        for (cost, orbit) in self.costs.iter_mut().zip(0..u32::MAX) {
            *cost = if orbit < size { *cost & !orbit_bits | orbit } else { u32::MAX };
        }
    }

    #[inline(always)]
    fn orbit_bits(&self) -> u32 {
        self.space.size().next_power_of_two() as u32 - 1
    }

    #[inline(always)]
    pub fn nonlinearity(&self) -> u32 {
        (1 << (self.space.n - 1)) - self.halves.iter().fold(0, |peak, half| peak.max(half.unsigned_abs()))
    }

    /// The function that the walk is at. If it must be `balanced`, that is f ⊕ a·x for an a with
    /// W(a) = 0, which has the same nonlinearity; `None` if there is no such a.
    pub fn function(&self, balanced: bool) -> Option<Function> {
        let linear = if balanced { self.halves.iter().position(|&half| half == 0)? } else { 0 };
        Some(self.space.function(&self.signs, linear))
    }
}
