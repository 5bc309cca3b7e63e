//! Approximate solutions as formulas in `t`. Numbers come as the text that [`Formula::number`] reads.

use epidtm_arithmetic::{Function, readable};

use crate::error::Error;
use crate::tree::Formula;

/// `τ^power exp(rate τ) (cosine cos(frequency τ) + sine sin(frequency τ))`, where τ is the time since the start.
#[derive(Clone, Debug)]
pub struct Mode {
    pub power: usize,
    pub rate: String,
    pub frequency: String,
    pub cosine: String,
    pub sine: String,
}

impl Formula {
    /// The polynomial in `t - start`, from its constant term upwards.
    pub fn polynomial(coefficients: &[impl AsRef<str>], start: &str) -> Result<Self, Error> {
        Self::powers(coefficients, 1.0, start)
    }

    /// The same in `(t - start)^exponent`.
    pub fn powers(coefficients: &[impl AsRef<str>], exponent: f64, start: &str) -> Result<Self, Error> {
        let time = elapsed(start)?;
        let terms = coefficients.iter().enumerate().map(|(power, coefficient)| {
            let power = Self::Number(readable(power as f64 * exponent, 15));
            Ok(Self::number(coefficient.as_ref())?.times(time.clone().pow(power)))
        });
        terms.collect::<Result<Vec<_>, _>>().map(Self::sum)
    }

    /// A quotient of two polynomials in `t - start`.
    pub fn rational<S: AsRef<str>>(numerator: &[S], denominator: &[S], start: &str) -> Result<Self, Error> {
        Ok(Self::polynomial(numerator, start)?.over(Self::polynomial(denominator, start)?))
    }

    /// The sum of the modes, in their order.
    pub fn modes(modes: &[Mode], start: &str) -> Result<Self, Error> {
        let time = elapsed(start)?;
        modes.iter().map(|mode| mode.formula(&time)).collect::<Result<Vec<_>, _>>().map(Self::sum)
    }
}

impl Mode {
    fn formula(&self, time: &Formula) -> Result<Formula, Error> {
        let exponent = Formula::number(&self.rate)?.times(time.clone());
        let growth = (!exponent.is("0")).then(|| Formula::call(Function::Exp, exponent));
        let envelope =
            Formula::product([time.clone().pow(Formula::whole(self.power))].into_iter().chain(growth));
        let (is_reversed, frequency) = Formula::number(&self.frequency)?.unsigned();
        let (cosine, sine) =
            (Formula::number(&self.cosine)?, Formula::number(&self.sine)?.signed(is_reversed));
        if frequency.is("0") {
            return Ok(cosine.times(envelope));
        }
        let wave = |function| Formula::call(function, frequency.clone().times(time.clone()));
        Ok(match (cosine.is("0"), sine.is("0")) {
            (true, _) => sine.times(envelope).times(wave(Function::Sin)),
            (_, true) => cosine.times(envelope).times(wave(Function::Cos)),
            _ => envelope
                .times(Formula::sum([cosine.times(wave(Function::Cos)), sine.times(wave(Function::Sin))])),
        })
    }
}

/// `t`, or `t - start`.
pub(crate) fn elapsed(start: &str) -> Result<Formula, Error> {
    Ok(Formula::sum([Formula::name("t"), -Formula::number(start)?]))
}
