//! Choosing parents. Slots are positions in the population.

use std::hint::select_unpredictable;

use super::population::Member;
use crate::rng::Rng;

/// Draws tournaments of distinct members.
pub(super) struct Tournament {
    size: usize,
    /// Every slot, in any order. Empty for the paper's size of three, which needs no list.
    slots: Vec<u32>,
}

impl Tournament {
    pub fn new(size: usize, population: usize) -> Self {
        // One word serves three draws only while two of their bounds multiply to at most 2³².
        let needs_list = size != 3 || population > 1 << 16;
        Self { size, slots: if needs_list { (0..population as u32).collect() } else { Vec::new() } }
    }

    /// The slots of the best two, in either order, and of the worst. The members are drawn in a
    /// uniform order, so letting the earlier one win makes ties fall uniformly.
    #[inline(always)]
    pub fn best_two_and_worst<G>(&mut self, rng: &mut Rng, members: &[Member<G>]) -> [usize; 3] {
        let mut dice = rng.dice();
        if !self.slots.is_empty() {
            return self.of_any_size(rng, members);
        }
        let count = members.len();
        let (a, mut b, mut c) = (dice.roll(count), dice.roll(count - 1), dice.roll(count - 2));
        // Each draw steps over those before it, as if they had been taken out of the list.
        c += usize::from(c >= b);
        b += usize::from(b >= a);
        c += usize::from(c >= a);
        let [of_a, of_b, of_c] = [members[a].fitness, members[b].fitness, members[c].fitness];
        let (better, worse) = select_unpredictable(of_a < of_b, (b, a), (a, b));
        let of_worse = if of_a < of_b { of_a } else { of_b };
        let (second, worst) = select_unpredictable(of_worse < of_c, (c, worse), (worse, c));
        [better, second, worst]
    }

    #[inline(never)]
    fn of_any_size<G>(&mut self, rng: &mut Rng, members: &[Member<G>]) -> [usize; 3] {
        for i in 0..self.size {
            self.slots.swap(i, i + rng.below(members.len() - i));
        }
        let beats = |a: usize, b: usize| members[a].fitness > members[b].fitness;
        let (a, b) = (self.slots[0] as usize, self.slots[1] as usize);
        let (mut best, mut second) = select_unpredictable(beats(b, a), (b, a), (a, b));
        let mut worst = second;
        for &slot in &self.slots[2..self.size] {
            let slot = slot as usize;
            worst = select_unpredictable(beats(slot, worst), worst, slot);
            second = select_unpredictable(beats(slot, second), slot, second);
            (best, second) = select_unpredictable(beats(slot, best), (slot, best), (best, second));
        }
        [best, second, worst]
    }

    /// The parents of the released program. It draws with replacement, and then uses the winners'
    /// *positions in the draw* as slots. A new leader does not demote the old one to second.
    #[inline(always)]
    pub fn released<G>(&self, rng: &mut Rng, members: &[Member<G>]) -> [usize; 2] {
        let count = members.len();
        let mut dice = rng.dice();
        let (first, second) = (members[dice.roll(count)].fitness, members[dice.roll(count)].fitness);
        let (a, b) = (usize::from(first <= second), usize::from(first > second));
        let (of_a, of_b) =
            (if first > second { first } else { second }, if first < second { first } else { second });
        if self.slots.is_empty() {
            let third = members[dice.roll(count)].fitness;
            return [
                select_unpredictable(third > of_a, 2, a),
                select_unpredictable((third <= of_a) & (third > of_b), 2, b),
            ];
        }
        let (mut a, mut b) = ((a, of_a), (b, of_b));
        for position in 2..self.size {
            let drawn = (position, members[rng.below(count)].fitness);
            if drawn.1 > a.1 {
                a = drawn;
            } else if drawn.1 > b.1 {
                b = drawn;
            }
        }
        [a.0, b.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::isa::Backend;
    use crate::testing::{Random, assert_follows, exact};

    /// Calls `check` on populations with and without ties, for tournaments with and without a list.
    fn each_case(mut check: impl FnMut(&[f64], &[Member<()>], &mut Tournament, &mut Rng)) {
        for fitnesses in
            [&[3.0, 1.0, 4.0, 2.0, 5.0][..], &[1.0, 2.0, 2.0, 1.0, 2.0], &[0.0; 4], &[1.0, 0.0, 1.0]]
        {
            let member = |&fitness| Member { genome: (), value: 0.0, guide: 0.0, imbalance: 0.0, fitness };
            let members: Vec<_> = fitnesses.iter().map(member).collect();
            let listed = Tournament { size: 3, slots: (0..members.len() as u32).collect() };
            for mut tournament in
                (2..=members.len()).map(|size| Tournament::new(size, members.len())).chain([listed])
            {
                check(fitnesses, &members, &mut tournament, &mut Rng::new(Backend::best(), 0));
            }
        }
    }

    #[test]
    fn the_best_two_breed_and_ties_fall_uniformly() {
        each_case(|fitnesses, members, tournament, rng| {
            let size = tournament.size;
            let expected = exact(|random| {
                let mut drawn = random.distinct(fitnesses.len(), size);
                drawn.sort_by(|&a, &b| fitnesses[b].total_cmp(&fitnesses[a]));
                (drawn[0].min(drawn[1]), drawn[0].max(drawn[1]), drawn[size - 1])
            });
            let draw = || {
                let [a, b, worst] = tournament.best_two_and_worst(rng, members);
                (a.min(b), a.max(b), worst)
            };
            assert_follows(&expected, 30_000, draw, (fitnesses, size));
        });
    }

    #[test]
    fn released_parents_are_positions_in_the_draw() {
        each_case(|fitnesses, members, tournament, rng| {
            let expected = exact(|random| {
                let f: Vec<f64> =
                    (0..tournament.size).map(|_| fitnesses[random.below(fitnesses.len())]).collect();
                let (mut a, mut b) = if f[0] > f[1] { (0, 1) } else { (1, 0) };
                for j in 2..f.len() {
                    if f[j] > f[a] {
                        a = j;
                    } else if f[j] > f[b] {
                        b = j;
                    }
                }
                [a, b]
            });
            assert_follows(
                &expected,
                30_000,
                || tournament.released(rng, members),
                (fitnesses, tournament.size),
            );
        });
    }
}
