//! Tools for testing random code against its exact distribution.

use std::collections::BTreeMap;
use std::fmt::Debug;

use crate::rng::{Chance, Rng};

/// The random choices that a plain version makes.
pub trait Random {
    fn below(&mut self, bound: usize) -> usize;
    fn chance(&mut self, p: f64) -> bool;

    /// `count` distinct numbers below `bound`, in a uniform order.
    fn distinct(&mut self, bound: usize, count: usize) -> Vec<usize> {
        let mut left: Vec<usize> = (0..bound).collect();
        (0..count).map(|_| left.remove(self.below(left.len()))).collect()
    }
}

impl Random for Rng {
    fn below(&mut self, bound: usize) -> usize {
        Rng::below(self, bound)
    }

    fn chance(&mut self, p: f64) -> bool {
        Chance::new(p).mask(self) != 0
    }
}

/// Leads a function down one path of choices.
pub struct Path {
    /// Each choice, and the number of options that it had.
    choices: Vec<(usize, usize)>,
    made: usize,
    probability: f64,
}

impl Path {
    fn choose(&mut self, options: usize) -> usize {
        if self.made == self.choices.len() {
            self.choices.push((0, options));
        }
        self.made += 1;
        self.choices[self.made - 1].0
    }
}

impl Random for Path {
    fn below(&mut self, bound: usize) -> usize {
        self.probability /= bound as f64;
        self.choose(bound)
    }

    fn chance(&mut self, p: f64) -> bool {
        let hit = if p == 0.0 || p == 1.0 { p == 1.0 } else { self.choose(2) == 1 };
        self.probability *= if hit { p } else { 1.0 - p };
        hit
    }
}

/// The probability of each result of `process`, found by taking every path through it.
pub fn exact<T: Ord>(mut process: impl FnMut(&mut Path) -> T) -> BTreeMap<T, f64> {
    let (mut distribution, mut choices) = (BTreeMap::new(), Vec::new());
    loop {
        let mut path = Path { choices, made: 0, probability: 1.0 };
        let result = process(&mut path);
        *distribution.entry(result).or_insert(0.0) += path.probability;
        choices = path.choices;
        while choices.pop_if(|(choice, options)| *choice + 1 == *options).is_some() {}
        match choices.last_mut() {
            Some((choice, _)) => *choice += 1,
            None => return distribution,
        }
    }
}

/// Fails if `draw` gives an impossible result, or fails Pearson's test at a level of about 10⁻⁶.
pub fn assert_follows<T: Ord + Debug>(
    expected: &BTreeMap<T, f64>,
    draws: usize,
    mut draw: impl FnMut() -> T,
    case: impl Debug,
) {
    let mut counts: BTreeMap<&T, f64> = expected.keys().map(|result| (result, 0.0)).collect();
    for _ in 0..draws {
        let result = draw();
        *counts.get_mut(&result).unwrap_or_else(|| panic!("{case:?}: {result:?} is impossible")) += 1.0;
    }
    let statistic: f64 = counts
        .values()
        .zip(expected.values().map(|probability| probability * draws as f64))
        .map(|(count, mean)| (count - mean).powi(2) / mean)
        .sum();
    // Wilson and Hilferty: the cube root of a chi-squared variable is close to normal.
    let freedom = (expected.len() - 1).max(1) as f64;
    let variance = 2.0 / (9.0 * freedom);
    let limit = freedom * (1.0 - variance + 4.75 * variance.sqrt()).powi(3);
    assert!(statistic < limit, "{case:?}: chi-squared is {statistic:.1}, above {limit:.1}");
}

#[test]
#[should_panic(expected = "chi-squared")]
fn a_slightly_unfair_coin_is_caught() {
    let mut rng = Rng::new(crate::isa::Backend::best(), 0);
    assert_follows(&exact(|random| random.chance(0.5)), 20_000, || rng.chance(0.53), ());
}
