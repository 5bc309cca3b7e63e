//! What the routines know of a model and its time span.

use epidtm_arithmetic::Real;
use epidtm_model::{Id, Plan};
use epidtm_series::Tape;

use crate::layout::*;
use crate::polynomial;
use crate::switching::Switching;

pub(crate) struct Program {
    pub tape: Tape,
    pub layout: Layout,
    /// The constants that differ from run to run.
    pub inputs: Vec<usize>,
    /// The expressions whose peaks are wanted, and their series.
    pub observed: Vec<Id>,
    pub peaks: Vec<usize>,
    /// The compartments and counts that are read within a step, whose series machine code must therefore keep.
    pub read: Vec<usize>,
    /// The series of the arguments of switches.
    pub guards: Vec<usize>,
    pub switching: Option<Switching>,
    /// Gives the tape's constants, then the start values. With switches, it gives only the start values.
    pub setup: Plan,
    /// With switches, gives the tape's constants that are not fixed.
    pub refresh: Plan,
    /// The value of each of the tape's constants that no input changes.
    pub fixed: Vec<Option<f64>>,
    /// How many compartments the model has. Counts of flows follow them.
    pub compartments: usize,
    /// Which compartments should never be negative.
    pub is_population: Vec<bool>,
    /// Real powers and their bases. A series continues through zero where the power itself does not.
    /// Each comes with its gate.
    pub one_signed: Vec<(usize, Option<usize>)>,
    pub start: f64,
    pub end: f64,
    pub span: f64,
}

impl Program {
    /// About how many multiplications a step takes.
    pub fn cost(&self) -> usize {
        self.tape.cost(self.layout.order)
    }

    /// A step this short is as good as none: it may pass a kink, or a point at which no series exists.
    #[inline(always)]
    pub fn instant<R: Real>(&self, start: R, elapsed: R) -> R {
        elapsed
            .mul_add(R::from(1e-12), R::from(1e-36 * self.span) + R::from(f64::EPSILON) * start.magnitude())
    }

    /// [`START`] and [`SPAN`]. Where they never change, they become literals of the machine code.
    #[inline(always)]
    pub fn piece<R: Real>(&self, cells: &[R]) -> (R, R) {
        if self.switching.is_some() {
            (cells[START], cells[SPAN])
        } else {
            (self.start.into(), self.span.into())
        }
    }

    /// The cells of the constants that are not fixed.
    pub fn varying(&self) -> impl Iterator<Item = usize> {
        self.layout
            .constants
            .clone()
            .zip(&self.fixed)
            .filter(|(_, fixed)| fixed.is_none())
            .map(|(cell, _)| cell)
    }

    #[inline(always)]
    pub fn write_fixed<R: Real>(&self, cells: &mut [R]) {
        for (cell, value) in self.layout.constants.clone().zip(&self.fixed) {
            if let Some(value) = *value {
                cells[cell] = R::from(value);
            }
        }
    }

    /// Notes the slopes of the observed series up to `u`. Gives zero, or NaN if one is not finite.
    #[inline(always)]
    pub fn bound_slopes<R: Real>(&self, cells: &mut [R], u: R) -> R {
        let mut non_finite = R::from(0.0);
        for (place, &series) in self.peaks.iter().enumerate() {
            let terms = &cells[self.layout.terms(series)];
            let degree = terms.len() - 1;
            let points = polynomial::bernstein(&polynomial::derivative(terms)[..degree], u);
            non_finite = non_finite + nan_unless_finite(terms[0] + points[degree - 1]);
            let slope = &mut cells[self.layout.slope(place)];
            (slope[0], slope[1]) = polynomial::range(&points[..degree]);
            slope[2..].copy_from_slice(&points[..self.layout.order]);
        }
        non_finite
    }

    /// Notes how near the guards come to their bounds up to `u`. Gives zero, or NaN if one is not finite.
    #[inline(always)]
    pub fn bound_guards<R: Real>(&self, cells: &mut [R], u: R) -> R {
        let (mut margin, mut non_finite) = (cells[SPAN] - cells[ELAPSED] - R::from(1e-300), R::from(0.0));
        for (&series, bounds) in self.guards.iter().zip(cells[self.layout.bounds.clone()].chunks(3)) {
            let terms = &cells[self.layout.terms(series)];
            let points = &polynomial::bernstein(terms, u)[..terms.len()];
            let (lower, upper) = polynomial::range(points);
            margin = (lower - bounds[0]).lesser((bounds[1] - upper).lesser(margin));
            non_finite = non_finite + nan_unless_finite(points[terms.len() - 1]).where_nonzero(bounds[2]);
        }
        cells[MARGIN] = margin;
        non_finite
    }
}

/// Zero for a finite number. A product with zero would do too, but the code generator takes that to be zero.
#[inline(always)]
#[expect(clippy::eq_op)]
pub(crate) fn nan_unless_finite<R: Real>(x: R) -> R {
    x - x
}
