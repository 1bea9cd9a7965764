//! The search for highly nonlinear functions, after Kavut and Yücel (arXiv 0808.0684): steepest
//! descent from random starts, among the functions that a group of permutations of the variables keeps.

mod space;
mod symmetry;
mod walk;

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use rayon::prelude::*;

use crate::boolean::Function;
use crate::dispatch;
use crate::isa::Backend;
use crate::rng::Rng;
use space::Space;
use symmetry::Symmetry;
use walk::Walk;

/// The matrix of orbits grows as 4ⁿ / n².
pub const MAX_VARIABLES: u32 = 16;
/// The steps of a walk, before a new random start.
const STEPS: usize = 20_000;
/// The matrix entries that a walk reads between two looks at the clock: some 100 µs.
const ENTRIES_PER_LOOK: usize = 1 << 20;

pub struct Search {
    /// From 2 to [`MAX_VARIABLES`].
    pub n: u32,
    pub balanced: bool,
    pub target: u32,
    pub seed: u64,
    pub deadline: Instant,
    pub backend: Backend,
}

/// The best function of a walk.
struct Met {
    walk: u64,
    nonlinearity: u32,
    function: Function,
}

impl Search {
    /// The best function met, on all threads of the current pool, until the target, the deadline or `stop`.
    ///
    /// Walks are numbered, each has its own generator, and the lowest that reaches the target wins.
    /// So unless time runs out, the threads change nothing.
    pub fn run(&self, stop: &AtomicBool) -> Function {
        assert!((2..=MAX_VARIABLES).contains(&self.n));
        let spaces: Vec<_> = Symmetry::for_search(self.n, self.balanced).iter().map(Space::new).collect();
        let (next, winner) = (AtomicU64::new(1), AtomicU64::new(u64::MAX));
        let wanted =
            |walk| walk < winner.load(Relaxed) && !stop.load(Relaxed) && Instant::now() < self.deadline;
        let rank = |met: &Met| (met.nonlinearity.min(self.target), Reverse(met.walk));
        let work = |_| {
            let mut best = self.fallback();
            loop {
                if best.nonlinearity >= self.target {
                    winner.fetch_min(best.walk, Relaxed);
                }
                let walk = next.fetch_add(1, Relaxed);
                if !wanted(walk) {
                    return best;
                }
                let space = &spaces[(walk - 1) as usize % spaces.len()];
                dispatch!(self.backend, _isa => self.walk(space, walk, &mut best, || wanted(walk)));
            }
        };
        let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
        threads.map(work).max_by_key(rank).expect("a pool has a thread").function
    }

    /// A uniform balanced function, so that there is a result however short the time.
    fn fallback(&self) -> Met {
        let mut table: Vec<_> = (0..1 << self.n).map(|x| x % 2 == 1).collect();
        Rng::for_job(self.backend, self.seed, 0).shuffle(&mut table);
        let function = Function::from_fn(self.n, |x| table[x]);
        Met { walk: 0, nonlinearity: function.nonlinearity(self.backend), function }
    }

    #[inline(always)]
    fn walk(&self, space: &Space, number: u64, best: &mut Met, wanted: impl Fn() -> bool) {
        let mut walk = Walk::new(space, STEPS, &mut Rng::for_job(self.backend, self.seed, number));
        let between_looks = (ENTRIES_PER_LOOK / space.size().pow(2)).next_power_of_two().min(256);
        for step in 1..=STEPS {
            let nonlinearity = walk.nonlinearity();
            if nonlinearity > best.nonlinearity
                && let Some(function) = walk.function(self.balanced)
            {
                *best = Met { walk: number, nonlinearity, function };
            }
            if best.nonlinearity >= self.target
                || (step & (between_looks - 1) == 0 && !wanted())
                || !walk.step()
            {
                break;
            }
        }
    }
}
