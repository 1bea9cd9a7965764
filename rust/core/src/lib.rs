//! Genetic algorithms over bit strings of exact weight, after Manzoni, Mariot and Tuba,
//! *Tip the Balance* (arXiv 2004.11331).

pub mod bits;
pub mod isa;
pub mod rng;
pub mod walsh;
