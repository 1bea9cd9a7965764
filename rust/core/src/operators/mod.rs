//! Crossovers and mutations. Each acts on one block.
//!
//! An operator is defined by its distribution of children. Each file has a `plain` version that reads
//! like the definition, beside the fast one; `tests.rs` works out the exact distribution of the first
//! and holds the second to it.

pub mod counter;
mod map_of_ones;
pub mod mutation;
mod one_point;
pub mod sample;
mod shuffled;
#[cfg(test)]
mod tests;
mod zero_length;

pub use counter::Bias;

use crate::bits;
use crate::isa::Isa;
use crate::rng::Rng;
use sample::Sample;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crossover {
    Adaptive,
    Counter,
    ZeroLength,
    MapOfOnes,
    OnePoint,
}

impl Crossover {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "adaptive" => Self::Adaptive,
            "counter" => Self::Counter,
            "zero_length" => Self::ZeroLength,
            "map_of_ones" => Self::MapOfOnes,
            "one_point" => Self::OnePoint,
            _ => return None,
        })
    }
}

/// One block of each of two parents. `zero_length` and `map_of_ones` need both to have `weight` ones.
#[derive(Clone, Copy)]
pub struct Parents<'a> {
    pub x: &'a [u64],
    pub y: &'a [u64],
    pub length: usize,
    /// The block's target weight.
    pub weight: usize,
}

/// A crossover with its settings and its working memory.
pub struct Crosser {
    pub crossover: Crossover,
    pub shuffle: bool,
    /// Used by `adaptive` alone.
    pub bias: Bias,
    samples: [Sample; 3],
    gaps: zero_length::Gaps,
}

impl Crosser {
    pub fn new(crossover: Crossover, shuffle: bool, p: f64) -> Self {
        Self { crossover, shuffle, bias: Bias::new(p), samples: Default::default(), gaps: Default::default() }
    }

    /// Writes a child of `parents`, and returns its weight.
    #[inline(always)]
    pub fn cross<I: Isa>(&mut self, isa: I, rng: &mut Rng, parents: Parents, child: &mut [u64]) -> usize {
        match (self.crossover, self.shuffle) {
            (Crossover::Counter, false) => {
                counter::counter(isa, rng, parents, child);
                parents.weight
            }
            (Crossover::Adaptive, false) => {
                counter::adaptive(isa, rng, parents, &self.bias, child);
                bits::weight(child)
            }
            _ => self.cross_out_of_line(isa, rng, Parents { ..parents }, child),
        }
    }

    /// The longer crossovers, kept out of the GA's loop so that it stays small.
    #[inline(never)]
    fn cross_out_of_line<I: Isa>(
        &mut self,
        isa: I,
        rng: &mut Rng,
        parents: Parents,
        child: &mut [u64],
    ) -> usize {
        let Self { crossover, shuffle, bias, samples, gaps } = self;
        isa.enter(
            #[inline(always)]
            || {
                match crossover {
                    Crossover::Counter => shuffled::cross(isa, rng, parents, 0, samples, child),
                    Crossover::Adaptive => {
                        let extra = bias.extra(isa, rng, parents.length);
                        shuffled::cross(isa, rng, parents, extra, samples, child);
                    }
                    Crossover::ZeroLength => zero_length::cross(rng, parents, *shuffle, gaps, child),
                    Crossover::MapOfOnes => map_of_ones::cross(isa, rng, parents, samples, child),
                    Crossover::OnePoint => one_point::cross(rng, parents, child),
                }
                bits::weight(child)
            },
        )
    }
}

/// Uniform crossover: each bit from `x` or `y` by a fair coin.
#[inline(always)]
pub fn uniform(rng: &mut Rng, x: &[u64], y: &[u64], child: &mut [u64]) {
    for ((x, y), z) in x.iter().zip(y).zip(child) {
        *z = x ^ ((x ^ y) & rng.word());
    }
}
