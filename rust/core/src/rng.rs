//! Random numbers. Each run owns a generator, so no result depends on what else is running.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng as _, SeedableRng};

use crate::dispatch;
use crate::isa::{Backend, GENERATORS, Isa};

/// Numbers the way in which runs use random numbers. Raise it when a seed gives another run.
pub const STREAM: i64 = 1;

const BUFFER: usize = 128;
/// The most words to take at once, so that little of a buffer is skipped.
pub const MOST_WORDS: usize = 32;

/// Eight xoshiro256++ generators, read in turn. They advance together in vector lanes to fill a
/// buffer, which makes a word several times cheaper than one generator can.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Rng {
    buffer: [u64; BUFFER],
    state: [[u64; GENERATORS]; 4],
    used: usize,
    backend: Backend,
}

impl Rng {
    /// The words depend on `seed` alone; `backend` only makes them faster.
    pub fn new(backend: Backend, seed: u64) -> Self {
        let mut seeder = SplitMix64::seed_from_u64(seed);
        let state = std::array::from_fn(|_| std::array::from_fn(|_| seeder.next_u64()));
        Self { buffer: [0; BUFFER], state, used: BUFFER, backend }
    }

    /// A generator for one of many independent jobs that share a seed.
    pub fn for_job(backend: Backend, seed: u64, job: u64) -> Self {
        let mix = |word| SplitMix64::seed_from_u64(word).next_u64();
        Self::new(backend, mix(mix(seed).wrapping_add(job)))
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self) {
        dispatch!(self.backend, isa => isa.xoshiro(&mut self.state, self.buffer.as_chunks_mut().0));
    }

    /// Skips the end of the buffer if it is shorter than `words`. The compiler can then drop the
    /// checks from that many draws.
    #[inline(always)]
    pub fn reserve(&mut self, words: usize) {
        if self.used > BUFFER - words {
            self.refill();
            self.used = 0;
        }
    }

    /// The next `count` words. `count <= MOST_WORDS`.
    #[inline(always)]
    pub fn words(&mut self, count: usize) -> &[u64] {
        self.reserve(count);
        self.used += count;
        &self.buffer[self.used - count..self.used]
    }

    /// 64 uniform bits.
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.words(1)[0]
    }

    /// A uniform number below `bound`; 0 if that is 0.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        self.dice().roll(bound)
    }

    /// One word, to be spent on several small draws.
    #[inline(always)]
    pub fn dice(&mut self) -> Dice {
        Dice(self.word())
    }

    /// Puts `items` in a uniform order.
    #[inline(always)]
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for i in (1..items.len()).rev() {
            items.swap(i, self.below(i + 1));
        }
    }
}

/// A random word read as a fraction of 1. Multiplying by a bound gives a draw as the whole part and
/// leaves a fraction for the next. A draw's probabilities are right to 2⁻³² as long as the bounds
/// before it multiply to at most 2³².
#[derive(Clone, Copy)]
pub struct Dice(u64);

impl Dice {
    #[inline(always)]
    pub fn roll(&mut self, bound: usize) -> usize {
        let product = u128::from(self.0) * bound as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }
}

/// A probability, rounded to a multiple of 2⁻⁶³.
#[derive(Clone, Copy, Debug)]
pub struct Chance(u64);

impl Chance {
    pub fn new(probability: f64) -> Self {
        Self((probability * (1u64 << 63) as f64) as u64)
    }

    /// All ones with this probability, else 0: a coin that needs no branch.
    #[inline(always)]
    pub fn mask(self, rng: &mut Rng) -> u64 {
        ((rng.word() >> 1).wrapping_sub(self.0) as i64 >> 63) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn every_backend_reads_eight_xoshiro_generators_in_turn() {
        for backend in Backend::available() {
            let mut rng = Rng::new(backend, 7);
            let mut references: Vec<_> = (0..GENERATORS)
                .map(|i| rng.state.map(|row| row[i].to_le_bytes()))
                .map(|seed| Xoshiro256PlusPlus::from_seed(seed.as_flattened().try_into().unwrap()))
                .collect();
            for i in 0..1000 {
                assert_eq!(rng.word(), references[i % GENERATORS].next_u64());
            }
        }
    }

    #[test]
    fn certain_and_impossible_chances_are_exact() {
        let mut rng = Rng::new(Backend::best(), 0);
        for word in [0, 1, !0] {
            (rng.buffer, rng.used) = ([word; BUFFER], 0);
            assert_eq!((Chance::new(0.0).mask(&mut rng), Chance::new(1.0).mask(&mut rng)), (0, !0));
        }
    }
}
