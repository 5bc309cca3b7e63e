//! The two branch-free routines: one sets a run up, and one takes a step.

use std::sync::Arc;

use epidtm_arithmetic::{Floats, Real};
use epidtm_kernel::Routine;
use epidtm_model::{Id, Plan, Point};
use epidtm_series::{Expansion, Tape};

use crate::control::{Control, exp2, power_below};
use crate::layout::*;
use crate::polynomial;

/// The longest step, in units of the scale. Any longer, and a term lost to underflow could matter.
pub(crate) const LONGEST_STEP: f64 = 16.0;

/// What the routines know of a model and its time span.
pub(crate) struct Program {
    pub tape: Tape,
    pub layout: Layout,
    /// The constants that differ from run to run.
    pub inputs: Vec<usize>,
    /// The expressions behind the tape's observed series.
    pub observed: Vec<Id>,
    /// Gives the tape's constants, then the start values.
    pub setup: Plan,
    /// The value of each of the tape's constants that no input changes.
    pub fixed: Vec<Option<f64>>,
    /// Which compartments should never be negative.
    pub is_population: Vec<bool>,
    /// Real powers and their bases. A series continues through zero where the power itself does not.
    pub one_signed: Vec<usize>,
    pub start: f64,
    pub span: f64,
}

impl Program {
    /// A step this short is as good as none: it may pass a kink, or a point at which no series exists.
    #[inline(always)]
    pub fn instant<R: Real>(&self, elapsed: R) -> R {
        elapsed.mul_add(R::from(1e-12), R::from(1e-36 * self.span + f64::EPSILON * self.start.abs()))
    }
}

pub(crate) struct Setup(pub Arc<Program>);

impl Routine for Setup {
    fn cells(&self) -> usize {
        self.0.layout.table.end
    }

    fn outputs(&self) -> Vec<usize> {
        let Program { layout, fixed, .. } = &*self.0;
        let varying = layout.constants.clone().zip(fixed).filter(|(_, fixed)| fixed.is_none());
        varying.map(|(cell, _)| cell).chain(layout.state.clone()).chain([ELAPSED, SCALE, SIGN_MASK]).collect()
    }

    #[inline(always)]
    fn run<R: Real>(&self, cells: &mut [R]) {
        let Program { layout, inputs, setup, span, .. } = &*self.0;
        let inputs: Vec<_> =
            inputs.iter().zip(layout.inputs.clone()).map(|(&i, cell)| (i, cells[cell])).collect();
        let values = setup.evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &inputs));
        for (cell, value) in layout.constants.clone().chain(layout.state.clone()).zip(values) {
            cells[cell] = value;
        }
        cells[ELAPSED] = R::from(0.0);
        cells[SCALE] = R::from(power_below(span / 8.0));
        cells[SIGN_MASK] = R::with_bits(u64::MAX);
    }
}

pub(crate) struct Step {
    pub program: Arc<Program>,
    pub control: Control,
}

impl Routine for Step {
    fn cells(&self) -> usize {
        self.program.layout.table.end
    }

    fn outputs(&self) -> Vec<usize> {
        let Program { layout, tape, .. } = &*self.program;
        let mut cells: Vec<usize> =
            (0..SIGN_MASK).chain(layout.state.clone()).chain(layout.slopes.clone()).collect();
        cells.extend((0..tape.compartments()).map(|series| layout.terms(series).start));
        cells.extend(tape.observed.iter().flat_map(|&series| layout.terms(series)));
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    #[inline(always)]
    fn run<R: Real>(&self, cells: &mut [R]) {
        let program = &*self.program;
        let (began, scale) = (cells[ELAPSED], cells[SCALE]);
        let per_scale = R::from(1.0) / scale;
        self.expand(cells);

        let shortest = program.instant(began) * per_scale;
        let (reach, growth) = exp2(self.control.log_step(&cells[program.layout.table.clone()], shortest));
        let elapsed = reach.lesser(R::from(LONGEST_STEP)).mul_add(scale, began).lesser(R::from(program.span));
        // The step is what the clock really moved by, so no rounding of time accumulates.
        self.advance(cells, (elapsed - began) * per_scale);
        cells[ELAPSED] = elapsed;
        cells[SCALE] = (scale * growth).lesser(R::from(power_below(program.span)));
        cells[BEGAN] = began;
        cells[SCALE_USED] = scale;
        cells[REACH] = reach;
    }
}

impl Step {
    #[inline(always)]
    fn expand<R: Real>(&self, cells: &mut [R]) {
        let Program { layout, tape, fixed, start, .. } = &*self.program;
        // Written here and not in the set-up, they become literals of the machine code.
        for (cell, value) in layout.constants.clone().zip(fixed) {
            if let Some(value) = *value {
                cells[cell] = R::from(value);
            }
        }
        for (series, cell) in layout.state.clone().enumerate() {
            cells[layout.terms(series).start] = cells[cell];
        }
        let (head, table) = cells.split_at_mut(layout.table.start);
        let expansion = Expansion {
            arithmetic: &Floats::NEW,
            constants: &head[layout.constants.clone()],
            time: R::from(*start) + head[ELAPSED],
            scale: head[SCALE],
            order: layout.order,
        };
        expansion.fill(tape, table);
    }

    /// Sums the series at `u`, and notes what the stepper must know of the result.
    #[inline(always)]
    fn advance<R: Real>(&self, cells: &mut [R], u: R) {
        let Program { layout, tape, is_population, one_signed, .. } = &*self.program;
        let (mut least, mut soundness, mut non_finite) = (R::from(1.0), R::from(1.0), R::from(0.0));
        for (series, cell) in layout.state.clone().enumerate() {
            let x = polynomial::value(&cells[layout.terms(series)], u);
            cells[cell] = x;
            non_finite = non_finite + nan_unless_finite(x);
            let counted = if is_population[series] { x.and_bits(cells[SIGN_MASK]) } else { x.magnitude() };
            // The pattern before that of a zero is a NaN, which `lesser` passes over.
            least = counted.sub_bits(R::with_bits(1)).lesser(least);
        }
        for &series in one_signed {
            let terms = &cells[layout.terms(series)];
            let sign = terms[0].and_bits(R::from(-0.0)).or_bits(R::from(1.0)).where_nonzero(terms[0]);
            soundness = (polynomial::value(terms, u) * sign).lesser(soundness);
        }
        for (place, &series) in tape.observed.iter().enumerate() {
            let terms = &cells[layout.terms(series)];
            let degree = terms.len() - 1;
            let points = polynomial::bernstein(&polynomial::derivative(terms)[..degree], u);
            let (mut lower, mut upper) = (points[0], points[0]);
            for &point in &points[1..degree] {
                (lower, upper) = (lower.lesser(point), upper.greater(point));
            }
            non_finite = non_finite + nan_unless_finite(terms[0] + points[degree - 1]);
            let slope = &mut cells[layout.slope(place)];
            (slope[0], slope[1]) = (lower, upper);
            slope[2..].copy_from_slice(&points[..layout.order]);
        }
        cells[LEAST] = least;
        cells[SOUNDNESS] = soundness + non_finite;
    }
}

/// Zero for a finite number. A product with zero would do too, but the code generator takes that to be zero.
#[inline(always)]
#[expect(clippy::eq_op)]
fn nan_unless_finite<R: Real>(x: R) -> R {
    x - x
}
