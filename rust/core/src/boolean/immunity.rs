//! Algebraic immunity: the lowest degree of a non-zero g with f g = 0 or (f ⊕ 1) g = 0.
//!
//! A g of degree at most d is fixed by its values on the ball of points of weight at most d. If it
//! annihilates f it is 0 wherever f is 1, so the unknowns are its values at the zeros of f in the
//! ball, and each one of f outside the ball is an equation. That system is half as wide as the one
//! in g's coefficients, and so eight times as quick to solve.

use std::sync::atomic::AtomicBool;

use super::elimination::Matrix;
use super::{Function, Stopped};
use crate::bits::{self, words_for};
use crate::isa::Backend;
use crate::rng::Rng;

/// The most variables for which the system fits in a gigabyte.
pub const MAX_IMMUNITY_VARIABLES: u32 = 18;
/// Equations beyond the number of unknowns. That many random ones fail to fix a solution once in 2⁶⁴.
const SPARE: usize = 64;

impl Function {
    pub fn algebraic_immunity(&self, backend: Backend, stop: &AtomicBool) -> Result<u32, Stopped> {
        // Both bounds always have an annihilator (Courtois and Meier; f ⊕ 1), so they need no system.
        let bound = self.n.div_ceil(2).min(self.degree().max(0) as u32);
        Ok(self.annihilator_below(bound, backend, stop)?.map_or(bound, |g| g.degree() as u32))
    }

    /// A non-zero function of the lowest degree that annihilates f or f ⊕ 1.
    pub fn annihilator(&self, backend: Backend, stop: &AtomicBool) -> Result<Self, Stopped> {
        Ok(self.annihilator_below(self.n + 1, backend, stop)?.expect("f or 1 annihilates f ⊕ 1"))
    }

    fn annihilator_below(
        &self,
        bound: u32,
        backend: Backend,
        stop: &AtomicBool,
    ) -> Result<Option<Self>, Stopped> {
        assert!(self.n <= MAX_IMMUNITY_VARIABLES);
        let all = (1 << self.n) - 1;
        let (complement, opposite) = (self.complement(), self.shifted(all));
        let sides = [(self, &opposite), (&complement, &opposite.complement())];
        for degree in 0..bound {
            let ball = Function::from_fn(self.n, |x| x.count_ones() <= degree);
            for (f, opposite) in sides {
                // The ball may as well lie around the opposite corner, if that leaves fewer unknowns.
                let (centre, f) = if opposite.and(&ball).weight() > f.and(&ball).weight() {
                    (all, opposite)
                } else {
                    (0, f)
                };
                if let Some(g) = annihilate(f, degree, &ball, backend, stop)? {
                    return Ok(Some(g.shifted(centre)));
                }
            }
        }
        Ok(None)
    }

    fn complement(&self) -> Self {
        let points = bits::below(1 << self.n, 0);
        Self { n: self.n, words: self.words.iter().map(|word| word ^ points).collect() }
    }

    fn and(&self, other: &Self) -> Self {
        Self { n: self.n, words: self.words.iter().zip(&other.words).map(|(a, b)| a & b).collect() }
    }

    fn support(&self) -> Vec<usize> {
        let mut points = Vec::with_capacity(self.weight());
        bits::for_each_one(&self.words, |x| points.push(x));
        points
    }
}

/// A non-zero g of at most `degree` with f g = 0.
fn annihilate(
    f: &Function,
    degree: u32,
    ball: &Function,
    backend: Backend,
    stop: &AtomicBool,
) -> Result<Option<Function>, Stopped> {
    let (mut unknowns, mut equations) =
        (f.complement().and(ball).support(), f.and(&ball.complement()).support());
    // One unknown more than there are equations already ensures a solution.
    unknowns.truncate(equations.len() + 1);
    if unknowns.is_empty() {
        return Ok(None);
    }
    // A sample of the equations nearly always settles the matter. The fixed seed makes it repeatable.
    Rng::new(backend, 0).shuffle(&mut equations);
    let mut sample = unknowns.len() + SPARE;
    loop {
        let matrix = system(f.n, degree, &unknowns, &equations[..sample.min(equations.len())], stop)?;
        let Some(solution) = matrix.null_vector(backend, stop)? else { return Ok(None) };
        let mut values = Function { n: f.n, words: vec![0; f.words.len()] };
        bits::for_each_one(&solution, |i| bits::flip(&mut values.words, unknowns[i]));
        // The coefficients of degree at most d depend only on the values in the ball.
        let g = values.mobius().and(ball).mobius();
        if g.and(f).weight() == 0 {
            return Ok(Some(g));
        }
        assert!(sample < equations.len(), "a solution of all equations annihilates");
        sample *= 2;
    }
}

/// For y outside the ball, g(y) is the sum of C(|y| − |x| − 1, d − |x|) g(x) over the x ⊆ y inside it.
fn system(
    n: u32,
    degree: u32,
    unknowns: &[usize],
    equations: &[usize],
    stop: &AtomicBool,
) -> Result<Matrix, Stopped> {
    // A point's column, and its weight as a mask; 0 for a point that is no unknown.
    let mut places = vec![(0, 0); 1 << n];
    for (column, &x) in unknowns.iter().enumerate() {
        places[x] = (column as u32, 1u32 << x.count_ones());
    }
    let mut matrix = Matrix::zero(equations.len(), unknowns.len());
    let mut row = vec![0; words_for(unknowns.len())];
    for (index, &y) in equations.iter().enumerate() {
        Stopped::check(stop)?;
        // C(a, b) is odd when b has no bit that a lacks (Lucas).
        let odd = |&weight: &u32| (degree - weight) & !(y.count_ones() - weight - 1) == 0;
        let weights: u32 = (0..=degree).filter(odd).map(|weight| 1 << weight).sum();
        row.fill(0);
        if unknowns.len() < 1 << y.count_ones() {
            for (column, &x) in unknowns.iter().enumerate() {
                row[column / 64] |= u64::from(x & !y == 0 && places[x].1 & weights != 0) << (column % 64);
            }
        } else {
            let mut x = y;
            while x != 0 {
                x = (x - 1) & y;
                let (column, weight) = places[x];
                row[column as usize / 64] |= u64::from(weight & weights != 0) << (column % 64);
            }
        }
        matrix.set_row(index, &row);
    }
    Ok(matrix)
}

#[test]
fn a_raised_flag_stops_the_work() {
    let mut rng = Rng::new(Backend::best(), 0);
    let f = Function::from_fn(10, |_| rng.below(2) == 1);
    assert!(f.algebraic_immunity(Backend::best(), &AtomicBool::new(true)).is_err());
}
