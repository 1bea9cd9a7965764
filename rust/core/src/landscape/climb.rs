//! Steepest ascent.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::shortlist::Shortlist;
use super::space::{Move, Space};
use super::{Settings, Watch};
use crate::genome::Shape;
use crate::isa::Backend;
use crate::problems::{Evaluator, Failure, Problem, Score};

const MOST_BATCH_WORDS: usize = 1024;
/// Batches grow only while they take less than this, so that a stop is heard soon.
const SHORT: Duration = Duration::from_millis(1);

/// What is known of a genome.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Height {
    pub value: f64,
    pub imbalance: usize,
    /// The higher the fitter, for a minimised problem too.
    pub fitness: f64,
}

/// The best feasible genome that a chain has stood on.
#[derive(Clone, Debug, PartialEq)]
pub struct Best {
    pub value: f64,
    pub genome: Vec<u64>,
}

pub struct Climber<'a> {
    scorer: Scorer<'a>,
    shortlist: Option<Shortlist>,
    moves: Vec<Move>,
    pub best: Option<Best>,
}

impl<'a> Climber<'a> {
    pub fn new(backend: Backend, problem: &'a dyn Problem, settings: &Settings) -> Self {
        let space = Space { layout: problem.layout(), imbalance: settings.imbalance };
        // A user's function gets the batches that it asks for: one genome, or many to share a call's cost.
        let batches = if problem.has_steady_cost() {
            1..=(MOST_BATCH_WORDS / space.layout.words()).max(1)
        } else {
            let lanes = problem.lanes(64 * space.layout.length()).max(1);
            lanes..=lanes
        };
        let scorer = Scorer {
            space,
            evaluator: problem.evaluator(backend),
            sign: if problem.maximize() { 1.0 } else { -1.0 },
            penalty_scale: settings.penalty_scale,
            batch: *batches.start(),
            batches,
            genomes: Vec::new(),
            scores: Vec::new(),
            fittest: None,
            genome: space.layout.zeros().into(),
        };
        let n = space.layout.length().ilog2();
        let shortlist = settings.objective.map(|objective| Shortlist::new(backend, n, objective));
        Self { scorer, shortlist, moves: Vec::new(), best: None }
    }

    /// Moves `genome` to its fittest neighbour, the first on ties, until none is strictly fitter.
    pub fn climb(&mut self, genome: &mut [u64], watch: Watch<'_>) -> Result<Height, Failure> {
        let Self { scorer, shortlist, moves, best } = self;
        let (space, sign) = (scorer.space, scorer.sign);
        scorer.fittest = None;
        scorer.offer(genome, None, watch)?;
        let mut here = scorer.settle(watch)?;
        loop {
            if here.imbalance == 0 && best.as_ref().is_none_or(|best| sign * here.value > sign * best.value) {
                *best = Some(Best { value: here.value, genome: genome.to_vec() });
            }
            if let Some(shortlist) = shortlist {
                moves.clear();
                shortlist.list(genome, space.may_flip(genome), watch, moves)?;
                moves.iter().try_for_each(|&step| scorer.offer(genome, Some(step), watch))?;
            } else {
                space.for_each_move(genome, |step| scorer.offer(genome, Some(step), watch))?;
            }
            let next = scorer.settle(watch)?;
            if next.fitness <= here.fitness {
                return Ok(here);
            }
            genome.copy_from_slice(&scorer.genome);
            here = next;
        }
    }
}

/// Evaluates genomes in batches, and keeps the first of the fittest.
struct Scorer<'a> {
    space: Space<'a>,
    evaluator: Box<dyn Evaluator>,
    sign: f64,
    penalty_scale: f64,
    batch: usize,
    batches: RangeInclusive<usize>,
    genomes: Vec<u64>,
    scores: Vec<Score>,
    fittest: Option<Height>,
    genome: Vec<u64>,
}

impl Scorer<'_> {
    fn offer(&mut self, genome: &[u64], step: Option<Move>, watch: Watch<'_>) -> Result<(), Failure> {
        let start = self.genomes.len();
        self.genomes.extend_from_slice(genome);
        if let Some(step) = step {
            step.apply(&mut self.genomes[start..]);
        }
        if self.genomes.len() >= self.batch * genome.len() {
            let began = Instant::now();
            self.settle(watch)?;
            let wanted = if began.elapsed() < SHORT { 2 * self.batch } else { self.batch / 2 };
            self.batch = wanted.clamp(*self.batches.start(), *self.batches.end());
        }
        Ok(())
    }

    /// Evaluates the genomes that wait, and returns the fittest so far.
    fn settle(&mut self, watch: Watch<'_>) -> Result<Height, Failure> {
        watch()?;
        let words = self.genome.len();
        self.scores.resize(self.genomes.len() / words, Score::default());
        if !self.scores.is_empty() {
            self.evaluator.evaluate(&self.genomes, &mut self.scores)?;
        }
        for (genome, score) in self.genomes.chunks_exact(words).zip(&self.scores) {
            let beats = |fitness| self.fittest.is_none_or(|fittest| fitness > fittest.fitness);
            // The penalty can only lower the fitness, so most genomes need not be weighed.
            if !beats(self.sign * score.guide) {
                continue;
            }
            let imbalance = self.space.imbalance_of(genome);
            // A finite penalty keeps an infinite value from giving NaN.
            let fitness = self.sign * score.guide - (self.penalty_scale * imbalance as f64).min(f64::MAX);
            if beats(fitness) {
                self.fittest = Some(Height { value: score.value, imbalance, fitness });
                self.genome.copy_from_slice(genome);
            }
        }
        self.genomes.clear();
        Ok(self.fittest.expect("a climb first offers its start"))
    }
}
