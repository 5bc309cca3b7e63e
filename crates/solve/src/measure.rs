//! Many runs, each reduced to a few numbers.

use epidtm_arithmetic::Floats;
use epidtm_kernel::{LANES, Lanes};
use epidtm_model::{Id, Model, Plan, Point};

use crate::failure::{Cause, Failure, Moment, Notice};
use crate::layout::{BEGAN, ELAPSED, SCALE_USED, START};
use crate::polynomial::{self, MAX_TERMS};
use crate::stepper::{Stage, Stepper};
use crate::switching::Arrival;
use crate::system::{Settings, System};

#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Final(Id),
    /// The largest value, the ends of the span included.
    Peak(Id),
    /// When that value is first reached.
    PeakTime(Id),
}

/// What befell some runs.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub failed: u64,
    /// With the values of its inputs.
    pub first_failure: Option<(Vec<f64>, Failure)>,
    pub noticed: u64,
    pub first_notices: Option<(Vec<f64>, Vec<Notice>)>,
}

impl Outcome {
    pub fn append(&mut self, later: Self) {
        self.failed += later.failed;
        self.noticed += later.noticed;
        self.first_failure = self.first_failure.take().or(later.first_failure);
        self.first_notices = self.first_notices.take().or(later.first_notices);
    }
}

pub struct Runs {
    system: System,
    /// Each measure's expression, for its value at the end.
    expressions: Vec<Id>,
    at_end: Plan,
    /// Each measure, with the place of its expression among the observed ones.
    measures: Vec<(Measure, usize)>,
    end: f64,
}

#[derive(Clone, Copy)]
struct Peak {
    value: f64,
    time: f64,
}

impl Peak {
    const NONE: Self = Self { value: f64::NEG_INFINITY, time: f64::NAN };

    #[inline]
    fn offer(&mut self, value: f64, time: f64) {
        if value > self.value {
            *self = Self { value, time };
        }
    }
}

impl Runs {
    pub fn new(model: &Model, inputs: &[usize], measures: &[Measure], settings: Settings, runs: u64) -> Self {
        let (mut expressions, mut observed, mut placed) = (Vec::new(), Vec::new(), Vec::new());
        for &measure in measures {
            let (Measure::Final(id) | Measure::Peak(id) | Measure::PeakTime(id)) = measure;
            if !matches!(measure, Measure::Final(_)) && !observed.contains(&id) {
                observed.push(id);
            }
            expressions.push(id);
            placed.push((measure, observed.iter().position(|&other| other == id).unwrap_or(0)));
        }
        let mut system = System::new(model, inputs, &observed, settings);
        system.prepare_for(runs);
        Self {
            system,
            at_end: model.graph.plan(&expressions),
            expressions,
            measures: placed,
            end: settings.end,
        }
    }

    /// How many runs to hand a thread at once, if it has about `runs` to do: about a millisecond's worth.
    pub fn share(&self, runs: u64) -> u64 {
        let batches = (250_000 / self.system.cost() as u64).min(runs / 64);
        LANES as u64 * batches.clamp(1, 256)
    }

    /// Each row holds a run's inputs, then room for its measures. Those of a failed run become NaN.
    pub fn fill(&self, rows: &mut [f64]) -> Outcome {
        let (system, layout) = (&self.system, &self.system.program.layout);
        let width = layout.inputs.len() + self.measures.len();
        let mut stepper = Stepper::<Lanes>::new(system);
        let mut peaks = vec![[Peak::NONE; LANES]; system.program.observed.len()];
        let mut outcome = Outcome::default();
        for batch in rows.chunks_mut(LANES * width) {
            let last = batch.len() / width - 1;
            for (column, cell) in layout.inputs.clone().enumerate() {
                stepper.cells[cell] =
                    Lanes(std::array::from_fn(|lane| batch[lane.min(last) * width + column]));
            }
            stepper.restart(system);
            peaks.fill([Peak::NONE; LANES]);
            loop {
                if system.program.switching.is_some() {
                    self.pass(&mut stepper, &mut peaks);
                }
                if stepper.is_finished() {
                    break;
                }
                stepper.step(system);
                for (place, peaks) in peaks.iter_mut().enumerate() {
                    self.search(&stepper.cells, place, peaks);
                }
            }
            self.conclude(&mut stepper, &peaks, batch, &mut outcome);
        }
        outcome
    }

    /// Takes the lanes that have ended a piece into their next. The value before a jump may be the peak.
    fn pass(&self, stepper: &mut Stepper<Lanes>, peaks: &mut [[Peak; LANES]]) {
        let program = &self.system.program;
        for lane in 0..LANES {
            let Stage::Arriving(Arrival { time, .. }) = stepper.records[lane].stage else { continue };
            let cell = |index: usize| stepper.cells[index].0[lane];
            let u = (cell(ELAPSED) - cell(BEGAN)) / cell(SCALE_USED);
            for (&series, peaks) in program.peaks.iter().zip(&mut *peaks).filter(|_| u > 0.0) {
                let summed = || program.layout.terms(series).rfold(0.0, |sum, term| sum * u + cell(term));
                peaks[lane].offer(program.layout.state.clone().nth(series).map_or_else(summed, cell), time);
            }
            while !matches!(stepper.records[lane].stage, Stage::UnderWay) {
                stepper.pass(&self.system, lane);
            }
        }
    }

    /// Looks for a higher peak in the last step. Its end is the beginning of the next.
    #[inline]
    fn search(&self, cells: &[Lanes], place: usize, peaks: &mut [Peak; LANES]) {
        let program = &self.system.program;
        let terms = &cells[program.layout.terms(program.peaks[place])];
        let slopes = &cells[program.layout.slope(place)];
        for (lane, peak) in peaks.iter_mut().enumerate() {
            let (start, began, scale) =
                (cells[START].0[lane], cells[BEGAN].0[lane], cells[SCALE_USED].0[lane]);
            let length = cells[ELAPSED].0[lane] - began;
            if length == 0.0 {
                continue;
            }
            let (first, lower, upper) = (terms[0].0[lane], slopes[0].0[lane], slopes[1].0[lane]);
            peak.offer(first, start + began);
            if lower < 0.0 && upper > 0.0 && first + upper * (length / scale) > peak.value {
                let of_lane = |cells: &[Lanes]| -> [f64; MAX_TERMS] {
                    std::array::from_fn(|k| cells.get(k).map_or(0.0, |cell| cell.0[lane]))
                };
                let (own, points) = (&of_lane(terms)[..terms.len()], of_lane(&slopes[2..]));
                let slope = &polynomial::derivative(own)[..own.len() - 1];
                polynomial::falls(slope, points, length / scale, &mut |u| {
                    peak.offer(polynomial::value(own, u), start + (began + u * scale));
                });
            }
        }
    }

    fn conclude(
        &self,
        stepper: &mut Stepper<Lanes>,
        peaks: &[[Peak; LANES]],
        rows: &mut [f64],
        outcome: &mut Outcome,
    ) {
        let program = &self.system.program;
        let state = &stepper.cells[program.layout.state.clone()];
        let inputs = stepper.cells[program.layout.inputs.clone()].iter().copied();
        let mut inputs: Vec<_> = program.inputs.iter().copied().zip(inputs).collect();
        if let Some(switching) = &program.switching {
            let now = |slot: usize, lane: usize| {
                stepper.records[lane].regime.as_ref().map_or(f64::NAN, |own| own.inputs[slot].1)
            };
            let slots = switching.inputs.iter().enumerate();
            inputs = slots
                .map(|(slot, &index)| (index, Lanes(std::array::from_fn(|lane| now(slot, lane)))))
                .collect();
        }
        let at_end =
            self.at_end.evaluate(&Floats::NEW, &Point { time: self.end.into(), state, inputs: &inputs });
        let rows = rows.chunks_mut(program.inputs.len() + self.measures.len());
        for (lane, (row, record)) in rows.zip(&mut stepper.records).enumerate() {
            let (given, results) = row.split_at_mut(program.inputs.len());
            for ((result, &(measure, place)), last) in results.iter_mut().zip(&self.measures).zip(&at_end) {
                let mut peak = peaks.get(place).map_or(Peak::NONE, |peaks| peaks[lane]);
                peak.offer(last.0[lane], self.end);
                *result = match measure {
                    Measure::Final(_) => last.0[lane],
                    Measure::Peak(_) => peak.value,
                    Measure::PeakTime(_) => peak.time,
                };
            }
            if record.failure.is_none() && !results.iter().all(|result| result.is_finite()) {
                let moment = Moment {
                    time: self.end,
                    instant: 0.0,
                    state: state.iter().map(|x| x.0[lane]).collect(),
                    inputs: inputs.iter().map(|(input, x)| (*input, x.0[lane])).collect(),
                    observed: self.expressions.clone(),
                };
                record.failure = Some(Failure { cause: Cause::NotFinite, compartment: 0, moment });
            }
            if let Some(failure) = record.failure.take() {
                results.fill(f64::NAN);
                outcome.failed += 1;
                outcome.first_failure.get_or_insert_with(|| (given.to_vec(), failure));
            } else if !record.notices.is_empty() {
                outcome.noticed += 1;
                outcome.first_notices.get_or_insert_with(|| (given.to_vec(), record.notices.clone()));
            }
        }
    }
}
