//! Orthogonal Latin squares from pairs of bipermutive cellular automata (Mariot, Picek, Jakobovic
//! and Leporati, GECCO 2017).
//!
//! The genome is φ, a free block, and then δ = φ ⊕ γ, a block of half weight. The lowest bit of their
//! index is the leftmost cell that they read. With m = diameter − 1, the rules turn 2m cells into
//! the symbols F and G, of m bits each, and the value is 4ᵐ less the number of distinct (F, G).

use super::{Evaluator, Failure, Problem, Score};
use crate::bits;
use crate::genome::{Layout, Shape};
use crate::isa::Backend;

pub struct LatinSquares {
    diameter: usize,
    layout: Layout,
}

impl LatinSquares {
    pub fn new(diameter: usize) -> Self {
        assert!((3..=10).contains(&diameter));
        let length = 1 << (diameter - 2);
        Self { diameter, layout: Layout::new([(length, None), (length, Some(length / 2))]) }
    }
}

impl Problem for LatinSquares {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn maximize(&self) -> bool {
        false
    }

    fn evaluator(&self, _: Backend) -> Box<dyn Evaluator> {
        let m = self.diameter - 1;
        let (keys, words) = (1 << (2 * m - 2), self.layout.words());
        Box::new(Pairs { m, words, codes: vec![0; 2 << m], keys: vec![0; keys], seen: vec![0; keys] })
    }
}

/// The first cell flips only the first bit of both F and G, and the last cell only the last. So pairs
/// come in fours, and the 2m − 2 inner cells suffice. Their *key* is F ⊕ G and the inner bits of F.
struct Pairs {
    m: usize,
    words: usize,
    codes: Vec<u16>,
    keys: Vec<u16>,
    seen: Vec<u8>,
}

impl Pairs {
    fn repeated(&mut self, genome: &[u64]) -> usize {
        let Self { m, codes, keys, seen, .. } = self;
        let (m, (phi, delta)) = (*m, genome.split_at(genome.len() / 2));
        let rule = |table, cells: usize| u16::from(bits::get(table, cells % (1 << (m - 1))));
        // Any m + 1 cells in a row settle one bit of F, and the bit of F ⊕ G after it.
        for (cells, code) in codes.iter_mut().enumerate() {
            *code =
                (rule(phi, cells >> 1) ^ ((cells ^ cells >> m) & 1) as u16) << 1 | rule(delta, cells >> 2);
        }
        for (cells, key) in keys[..1 << m].iter_mut().enumerate() {
            *key = rule(delta, cells) << 1 | rule(delta, cells >> 1);
        }
        // Each further cell doubles the list of keys, and lengthens each by one code.
        for added in 0..m - 2 {
            let (low, high) = keys.split_at_mut(1 << (m + added));
            for (cells, (low, high)) in low.iter_mut().zip(high).enumerate() {
                let window = cells >> added;
                (*low, *high) = (*low << 2 | codes[window], *low << 2 | codes[window | 1 << m]);
            }
        }
        seen.fill(0);
        for &key in keys.iter() {
            seen[usize::from(key)] = 1;
        }
        4 * (keys.len() - seen.iter().map(|&seen| u32::from(seen)).sum::<u32>() as usize)
    }
}

impl Evaluator for Pairs {
    fn evaluate(&mut self, genomes: &[u64], scores: &mut [Score]) -> Result<(), Failure> {
        for (genome, score) in genomes.chunks_exact(self.words).zip(scores) {
            *score = (self.repeated(genome) as f64).into();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{score_all, score_samples};
    use super::*;

    fn symbol(table: &[bool], diameter: usize, cells: usize) -> usize {
        let output = |i| {
            (cells >> i ^ cells >> (i + diameter - 1)) & 1
                ^ usize::from(table[(cells >> (i + 1)) % table.len()])
        };
        (0..diameter - 1).map(|i| output(i) << i).sum()
    }

    #[test]
    fn the_value_equals_superposing_the_squares() {
        for diameter in 3..=10 {
            for (genome, score) in
                score_samples(&LatinSquares::new(diameter), if diameter < 9 { 21 } else { 4 })
            {
                let (phi, delta) = genome.split_at(genome.len() / 2);
                let gamma: Vec<bool> = phi.iter().zip(delta).map(|(a, b)| a ^ b).collect();
                let all = 1 << (2 * (diameter - 1));
                let pairs: std::collections::HashSet<_> = (0..all)
                    .map(|cells| (symbol(phi, diameter, cells), symbol(&gamma, diameter, cells)))
                    .collect();
                assert_eq!(score.value, (all - pairs.len()) as f64);
            }
        }
    }

    #[test]
    fn exhaustion_finds_the_known_numbers_of_orthogonal_pairs() {
        for (diameter, known) in [(3, 8), (4, 72), (5, 1704)] {
            let length = 1 << (diameter - 2);
            let feasible =
                (0..1u64 << (2 * length)).filter(|genome| (genome >> length).count_ones() == length / 2);
            let genomes: Vec<_> =
                feasible.map(|genome| bits::unpack(&[genome], 2 * length as usize)).collect();
            let scores = score_all(&LatinSquares::new(diameter), &genomes);
            assert_eq!(scores.iter().filter(|score| score.value == 0.0).count(), known);
        }
    }
}
