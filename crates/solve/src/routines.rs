//! The two branch-free routines: one sets a run up, and one takes a step.

use std::sync::Arc;

use epidtm_arithmetic::{Floats, Real};
use epidtm_kernel::Routine;
use epidtm_model::{Id, Plan, Point};
use epidtm_series::{Expansion, Part, Tape};

use crate::control::{Control, exp2, power_below};
use crate::layout::*;
use crate::polynomial;
use crate::switching::Switching;

/// The longest step, in units of the scale. Any longer, and a term lost to underflow could matter.
pub(crate) const LONGEST_STEP: f64 = 16.0;

/// What the routines know of a model and its time span.
pub(crate) struct Program {
    pub tape: Tape,
    pub layout: Layout,
    /// The constants that differ from run to run.
    pub inputs: Vec<usize>,
    /// The expressions whose peaks are wanted, and their series.
    pub observed: Vec<Id>,
    pub peaks: Vec<usize>,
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
    /// A step this short is as good as none: it may pass a kink, or a point at which no series exists.
    #[inline(always)]
    pub fn instant<R: Real>(&self, start: R, elapsed: R) -> R {
        elapsed
            .mul_add(R::from(1e-12), R::from(1e-36 * self.span) + R::from(f64::EPSILON) * start.magnitude())
    }

    /// [`START`] and [`SPAN`]. Where they never change, they become literals of the machine code.
    #[inline(always)]
    fn piece<R: Real>(&self, cells: &[R]) -> (R, R) {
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

pub(crate) struct Setup(pub Arc<Program>);

impl Routine for Setup {
    fn cells(&self) -> usize {
        self.0.layout.table.end
    }

    fn outputs(&self) -> Vec<usize> {
        let constants = self.0.varying().filter(|_| self.0.switching.is_none());
        constants
            .chain(self.0.layout.state.clone())
            .chain([ELAPSED, SCALE, SIGN_MASK, START, SPAN, MARGIN])
            .collect()
    }

    #[inline(always)]
    fn run<R: Real>(&self, cells: &mut [R]) {
        let Program { layout, inputs, setup, start, span, switching, .. } = &*self.0;
        let inputs: Vec<_> =
            inputs.iter().zip(layout.inputs.clone()).map(|(&i, cell)| (i, cells[cell])).collect();
        let values = setup.evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &inputs));
        let constants = layout.constants.clone().filter(|_| switching.is_none());
        for (cell, value) in constants.chain(layout.state.clone()).zip(values) {
            cells[cell] = value;
        }
        cells[ELAPSED] = R::from(0.0);
        cells[SCALE] = R::from(power_below(span / 8.0));
        cells[SIGN_MASK] = R::with_bits(u64::MAX);
        (cells[START], cells[SPAN], cells[MARGIN]) = (R::from(*start), R::from(*span), R::from(1.0));
    }
}

pub(crate) struct Step {
    pub program: Arc<Program>,
    control: Control,
    /// The compartments that it moves.
    compartments: Vec<usize>,
    /// `None` for a small tape, which is done whole and in its own order.
    part: Option<Arc<Part>>,
}

impl Routine for Step {
    fn cells(&self) -> usize {
        self.program.layout.table.end
    }

    fn outputs(&self) -> Vec<usize> {
        let Program { layout, tape, peaks, guards, switching, .. } = &*self.program;
        let mut cells: Vec<usize> =
            (0..SIGN_MASK).chain(layout.state.clone()).chain(layout.slopes.clone()).collect();
        cells.extend((0..tape.compartments()).map(|series| layout.terms(series).start));
        cells.extend(peaks.iter().chain(guards).flat_map(|&series| layout.terms(series)));
        cells.extend(switching.iter().map(|_| MARGIN));
        // A step that is cut short is summed again, and a crossing is weighed against the rounding of its terms.
        if !guards.is_empty() {
            cells.extend((0..tape.compartments()).flat_map(|series| layout.terms(series)));
            cells.extend(
                (0..tape.series()).map(|series| layout.terms(series).start).chain(layout.constants.clone()),
            );
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    #[inline(always)]
    fn run<R: Real>(&self, cells: &mut [R]) {
        let program = &*self.program;
        let (began, scale) = (cells[ELAPSED], cells[SCALE]);
        let per_scale = R::from(1.0) / scale;
        let (start, span) = program.piece(cells);
        self.expand(cells, start);

        let shortest = program.instant(start, began) * per_scale;
        let (table, constants) =
            (&cells[program.layout.table.clone()], &cells[program.layout.constants.clone()]);
        let (reach, growth) = exp2(self.control.log_step(table, constants, shortest));
        let elapsed = reach.lesser(R::from(LONGEST_STEP)).mul_add(scale, began).lesser(span);
        cells[ELAPSED] = elapsed;
        // The step is what the clock really moved by, so no rounding of time accumulates.
        self.advance(cells, (elapsed - began) * per_scale);
        cells[SCALE] = (scale * growth).lesser(R::from(power_below(program.span)));
        cells[BEGAN] = began;
        cells[SCALE_USED] = scale;
        cells[REACH] = reach;
    }
}

impl Step {
    pub fn new(program: Arc<Program>, control: Control, part: Option<Arc<Part>>) -> Self {
        Self { compartments: (0..program.tape.compartments()).collect(), part, program, control }
    }

    /// The same step for some series, if it is done in blocks. The terms of the others must be zero, and stay so.
    pub fn only(&self, is_kept: impl Fn(usize) -> bool) -> Option<Self> {
        Some(Self {
            part: Some(Arc::new(self.part.as_ref()?.only(&is_kept))),
            compartments: self.compartments.iter().copied().filter(|&series| is_kept(series)).collect(),
            control: self.control.only(is_kept),
            program: self.program.clone(),
        })
    }

    #[inline(always)]
    fn expand<R: Real>(&self, cells: &mut [R], start: R) {
        let Program { layout, tape, .. } = &*self.program;
        // Written here and not in the set-up, they become literals of the machine code.
        self.program.write_fixed(cells);
        for &series in &self.compartments {
            cells[layout.terms(series).start] = cells[layout.state.start + series];
        }
        let (head, table) = cells.split_at_mut(layout.table.start);
        let expansion = Expansion {
            arithmetic: &Floats::NEW,
            constants: &head[layout.constants.clone()],
            time: start + head[ELAPSED],
            scale: head[SCALE],
            order: layout.order,
        };
        match &self.part {
            None => expansion.fill(tape, table),
            Some(part) => expansion.fill_part(tape, table, part),
        }
    }

    /// Sums the series at `u`, and notes what the stepper must know of the result.
    #[inline(always)]
    fn advance<R: Real>(&self, cells: &mut [R], u: R) {
        let Program { layout, is_population, one_signed, switching, .. } = &*self.program;
        let (mut least, mut soundness, mut non_finite) = (R::from(1.0), R::from(1.0), R::from(0.0));
        for &series in &self.compartments {
            let x = polynomial::value(&cells[layout.terms(series)], u);
            cells[layout.state.start + series] = x;
            non_finite = non_finite + nan_unless_finite(x);
            let counted = if is_population[series] { x.and_bits(cells[SIGN_MASK]) } else { x.magnitude() };
            // The pattern before that of a zero is a NaN, which `lesser` passes over.
            least = counted.sub_bits(R::with_bits(1)).lesser(least);
        }
        for &(series, gate) in one_signed {
            let terms = &cells[layout.terms(series)];
            let sign = terms[0].and_bits(R::from(-0.0)).or_bits(R::from(1.0)).where_nonzero(terms[0]);
            let sign = gate.map_or(sign, |gate| sign.where_nonzero(cells[layout.constants.start + gate]));
            soundness = (polynomial::value(terms, u) * sign).lesser(soundness);
        }
        non_finite = non_finite + self.program.bound_slopes(cells, u);
        if switching.is_some() {
            non_finite = non_finite + self.program.bound_guards(cells, u);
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
