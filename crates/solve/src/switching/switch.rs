//! One comparison, floor or curve: an argument, and the knots at which its mode changes.

use std::ops::Range;
use std::sync::Arc;

use epidtm_arithmetic::Curve;
use epidtm_model::{Id, Span};

use super::path::Path;

/// A sum is uncertain by this share of the sizes of its terms.
pub(super) const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// Knots have rising whole numbers. Beyond the first and the last, they are infinite.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Knots {
    /// Of the difference between the sides of a comparison. The mode is its sign.
    Zero,
    /// Of a floor, whose value is the mode.
    Whole,
    /// The modes are the origin and the coefficients of a piece.
    Of(Arc<Curve>),
}

/// On a knot, or between it and the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub knot: f64,
    pub is_on: bool,
}

impl Place {
    /// Of an argument without a value.
    pub const NOWHERE: Self = Self { knot: f64::NAN, is_on: false };

    pub fn is(self, other: Self) -> bool {
        self.is_on == other.is_on && (self.knot == other.knot || self.knot.is_nan() && other.knot.is_nan())
    }

    /// The next place above or below.
    pub fn moved(self, is_up: bool) -> Self {
        let shift = if self.is_on { -f64::from(!is_up) } else { f64::from(is_up) };
        Self { knot: self.knot + shift, is_on: !self.is_on }
    }
}

impl Knots {
    pub fn at(&self, number: f64) -> f64 {
        let knots = match self {
            Self::Zero => &[0.0],
            Self::Whole => return number,
            Self::Of(curve) => curve.knots(),
        };
        if number < 0.0 {
            f64::NEG_INFINITY
        } else {
            knots.get(number as usize).copied().unwrap_or(f64::INFINITY)
        }
    }

    /// A value within `noise` of a knot is on it.
    pub fn place(&self, value: f64, noise: f64) -> Place {
        let knot = match self {
            _ if value.is_nan() => return Place::NOWHERE,
            Self::Zero => -f64::from(value < 0.0),
            Self::Whole => value.floor(),
            Self::Of(curve) => curve.piece_at(value) as f64 - 1.0,
        };
        let is_near = |knot: &f64| (value - self.at(*knot)).abs() <= noise;
        let near = [knot, knot + 1.0].into_iter().find(is_near);
        Place { knot: near.unwrap_or(knot), is_on: near.is_some() }
    }

    /// The least and the greatest value of a place.
    pub fn bounds(&self, place: Place) -> [f64; 2] {
        [self.at(place.knot), self.at(place.knot + f64::from(!place.is_on))]
    }

    pub fn modes(&self, place: Place) -> [f64; 5] {
        match self {
            _ if place.knot.is_nan() => [f64::NAN; 5],
            Self::Zero if place.knot == 0.0 => [f64::from(!place.is_on); 5],
            Self::Zero | Self::Whole => [place.knot; 5],
            Self::Of(curve) => {
                let (origin, [a, b, c, d]) = curve.piece((place.knot + 1.0) as usize);
                [origin, a, b, c, d]
            }
        }
    }
}

/// Numbers of type `usize` are places among the values of [`Switching::plan`](super::Switching).
pub(super) struct Switch {
    pub knots: Knots,
    pub guard: Id,
    pub argument: usize,
    /// What the argument is a sum of.
    pub terms: Range<usize>,
    /// Whether anything needs the switch.
    pub gate: usize,
    /// Its places among a run's inputs.
    pub modes: Range<usize>,
    pub path: Option<Path>,
    pub span: Span,
}

impl Switch {
    /// A switch whose times are known beforehand. It needs no series.
    pub fn clock(&self) -> Option<&Path> {
        self.path.as_ref().filter(|path| path.compartment.is_none())
    }

    pub fn is_needed(&self, values: &[f64]) -> bool {
        values[self.gate] == 1.0
    }

    pub fn noise(&self, values: &[f64]) -> f64 {
        let size: f64 = values[self.terms.clone()].iter().map(|term| term.abs()).sum();
        if size.is_finite() { ROUNDING * size } else { 0.0 }
    }

    /// The place of a clock at a time, or just after it. The times of the knots decide, and not the argument,
    /// which rounds differently.
    pub fn place_at(&self, clock: &Path, time: f64, is_after: bool, values: &[f64]) -> Place {
        let guess = self.knots.place(values[self.argument], 0.0);
        let Some(rises) = clock.rises(values).filter(|_| !guess.knot.is_nan()) else { return guess };
        let excess =
            |knot: f64| (time - clock.undo(self.knots.at(knot), values)) * if rises { 1.0 } else { -1.0 };
        let reached = [guess.knot + 1.0, guess.knot].into_iter().find(|&knot| excess(knot) >= 0.0);
        let knot = reached.unwrap_or(guess.knot - 1.0);
        let place = Place { knot, is_on: excess(knot) == 0.0 };
        if place.is_on && is_after { place.moved(rises) } else { place }
    }

    /// When a clock meets its next knot.
    pub fn next_time(&self, place: Place, values: &[f64]) -> Option<f64> {
        let clock = self.clock().filter(|_| self.is_needed(values) && !place.knot.is_nan())?;
        Some(clock.undo(self.knots.bounds(place)[usize::from(clock.rises(values)?)], values))
    }
}
