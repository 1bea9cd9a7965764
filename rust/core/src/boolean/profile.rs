//! Every property of a function, from one transform.

use std::sync::atomic::AtomicBool;

use super::{Function, MAX_IMMUNITY_VARIABLES, Stopped};
use crate::isa::Backend;

/// The fields are named as the methods of [`Function`], [`super::Spectrum`] and [`super::Autocorrelation`].
pub struct Profile {
    pub weight: usize,
    pub nonlinearity: u32,
    pub degree: i32,
    /// `None` past [`MAX_IMMUNITY_VARIABLES`].
    pub algebraic_immunity: Option<u32>,
    pub correlation_immunity: u32,
    pub resiliency: i32,
    pub absolute_indicator: u64,
    pub sum_of_squares: u128,
    pub is_balanced: bool,
    pub is_bent: bool,
    pub is_plateaued: bool,
    pub is_symmetric: bool,
}

impl Function {
    pub fn profile(&self, backend: Backend, stop: &AtomicBool) -> Result<Profile, Stopped> {
        Stopped::check(stop)?;
        let spectrum = self.spectrum(backend);
        let autocorrelation = spectrum.autocorrelation(backend);
        let immunity = (self.n <= MAX_IMMUNITY_VARIABLES).then(|| self.algebraic_immunity(backend, stop));
        Ok(Profile {
            weight: self.weight(),
            nonlinearity: spectrum.nonlinearity(),
            degree: self.degree(),
            algebraic_immunity: immunity.transpose()?,
            correlation_immunity: spectrum.correlation_immunity(),
            resiliency: spectrum.resiliency(),
            absolute_indicator: autocorrelation.absolute_indicator(),
            sum_of_squares: autocorrelation.sum_of_squares(),
            is_balanced: self.is_balanced(),
            is_bent: spectrum.is_bent(),
            is_plateaued: spectrum.is_plateaued(),
            is_symmetric: self.is_symmetric(),
        })
    }
}
