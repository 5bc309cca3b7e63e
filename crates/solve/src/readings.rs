//! Many runs in lanes, each read at the same times, as a [`Trajectory`](crate::Trajectory) would be.

use epidtm_arithmetic::Floats;
use epidtm_kernel::{LANES, Lanes, Pack};
use epidtm_model::{Id, Model, Node, Plan, Point};

use crate::alone::Alone;
use crate::failure::{Failure, Notice};
use crate::layout::{BEGAN, ELAPSED, SCALE_USED, SPAN, START};
use crate::stepper::{Record, Stage, Stepper};
use crate::system::{Settings, System};

pub struct Readings {
    system: System,
    times: Vec<f64>,
    outputs: Plan,
    /// The compartments and cumulative counts that the outputs use.
    needed: Vec<usize>,
}

/// A run that reached its end.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The outputs at each time in turn.
    pub values: Vec<f64>,
    /// Those of the slowest run that went with it.
    pub steps: u64,
    pub notices: Vec<Notice>,
}

/// How far one lane has been read.
#[derive(Clone, Default)]
struct Reader {
    row: usize,
    values: Vec<f64>,
    state: Vec<f64>,
    inputs: Vec<(usize, f64)>,
    /// The counts since the last row, up to the elapsed time `counted` in the last step.
    counts: Vec<f64>,
    counted: f64,
}

impl Readings {
    /// For some hundred runs or more. The times rise, and lie within the span.
    pub fn new(model: &Model, inputs: &[usize], outputs: &[Id], times: Vec<f64>, settings: Settings) -> Self {
        let outputs = model.graph.plan(outputs);
        let used = outputs.ids().iter().filter_map(|&id| match *model.graph.node(id) {
            Node::State(place) | Node::Count(place) => Some(place),
            _ => None,
        });
        let mut needed: Vec<usize> = used.collect();
        let mut system = System::reading(model, inputs, &[], needed.clone(), settings);
        system.prepare_for(u64::MAX);
        needed.retain(|place| !system.since_last_row.contains(place));
        Self { system, times, outputs, needed }
    }

    pub fn limit_steps(&mut self, steps: u64) {
        self.system.max_steps = steps;
    }

    /// One run for each list of the inputs' values.
    pub fn read(&self, runs: &[Vec<f64>]) -> Vec<Result<Reading, Failure>> {
        let (system, mut results) = (&self.system, Vec::new());
        for batch in runs.chunks(LANES) {
            let together = self.finish::<Lanes>(batch, |stepper| {
                stepper.set_stiff_lanes_aside();
                stepper.step(system);
            });
            // Implicit steps have no lanes. A run that needs them is taken again alone.
            results.extend(together.into_iter().zip(batch.chunks(1)).filter_map(|(result, run)| {
                let mut alone = Alone::default();
                result.or_else(|| self.finish::<f64>(run, |stepper| alone.step(system, stepper)).remove(0))
            }));
        }
        results
    }

    /// The result of each run that was not set aside.
    fn finish<P: Pack>(
        &self,
        batch: &[Vec<f64>],
        mut step: impl FnMut(&mut Stepper<P>),
    ) -> Vec<Option<Result<Reading, Failure>>> {
        let (system, layout) = (&self.system, &self.system.program.layout);
        let mut stepper = Stepper::<P>::new(system);
        for (column, cell) in layout.inputs.clone().enumerate() {
            let lanes = stepper.cells[cell].lanes_mut().iter_mut();
            lanes.zip(batch.iter().cycle()).for_each(|(input, run)| *input = run[column]);
        }
        stepper.restart(system);
        let reader = |lane: usize| Reader {
            // A spare lane has only to be taken through its events.
            row: if lane < batch.len() { 0 } else { self.times.len() },
            state: vec![0.0; layout.state.len()],
            inputs: stepper.inputs(system, lane),
            counts: vec![0.0; system.since_last_row.len()],
            ..Reader::default()
        };
        let mut readers: Vec<_> = (0..P::LANES).map(reader).collect();
        loop {
            readers
                .iter_mut()
                .enumerate()
                .for_each(|(lane, reader)| self.catch_up(&mut stepper, lane, reader));
            if stepper.is_finished() {
                break;
            }
            step(&mut stepper);
            readers
                .iter_mut()
                .zip(stepper.cells[BEGAN].lanes())
                .for_each(|(reader, &began)| reader.counted = began);
        }
        let result = |(reader, record): (Reader, Record)| {
            let reading = Reading { values: reader.values, steps: stepper.steps, notices: record.notices };
            (!record.is_set_aside).then_some(record.failure.map_or(Ok(reading), Err))
        };
        readers.into_iter().zip(stepper.records).take(batch.len()).map(result).collect()
    }

    /// Reads the rows that the last step holds, and takes the lane through any events at its end.
    fn catch_up(&self, stepper: &mut Stepper<impl Pack>, lane: usize, reader: &mut Reader) {
        while stepper.records[lane].failure.is_none() && !stepper.records[lane].is_set_aside {
            let (cell, stage) =
                (|index: usize| stepper.cells[index].lanes()[lane], &stepper.records[lane].stage);
            let reached = cell(ELAPSED);
            while let Some(&time) = self.times.get(reader.row) {
                let elapsed = (time - cell(START)).min(cell(SPAN));
                let elapsed = match *stage {
                    Stage::UnderWay if elapsed <= reached => elapsed,
                    Stage::Arriving(ref arrival) if time < arrival.time => elapsed.min(reached),
                    Stage::Arrived(arrived) if time <= arrived => reached,
                    _ => break,
                };
                self.read_row(stepper, lane, reader, elapsed);
            }
            self.count_to(&stepper.cells, lane, reader, reached);
            if matches!(stage, Stage::UnderWay) {
                return;
            }
            // The derivative of a count jumps where the rate of its flow does.
            let before = stepper.state(&self.system, lane);
            stepper.pass(&self.system, lane);
            let after = &stepper.cells[self.system.program.layout.state.clone()];
            for (&place, count) in self.system.since_last_row.iter().zip(&mut reader.counts) {
                *count += after[place].lanes()[lane] - before[place];
            }
            reader.counted = stepper.cells[ELAPSED].lanes()[lane];
        }
    }

    fn read_row(&self, stepper: &Stepper<impl Pack>, lane: usize, reader: &mut Reader, elapsed: f64) {
        let (layout, cells) = (&self.system.program.layout, &stepper.cells);
        self.count_to(cells, lane, reader, elapsed);
        let u = (elapsed - cells[BEGAN].lanes()[lane]) / cells[SCALE_USED].lanes()[lane];
        for &series in &self.needed {
            reader.state[series] = if elapsed == cells[ELAPSED].lanes()[lane] {
                cells[layout.state.start + series].lanes()[lane]
            } else {
                cells[layout.terms(series)].iter().rfold(0.0, |sum, term| sum * u + term.lanes()[lane])
            };
        }
        for (&place, count) in self.system.since_last_row.iter().zip(&mut reader.counts) {
            reader.state[place] = std::mem::take(count);
        }
        let inputs = stepper.records[lane].regime.as_ref().map_or(&reader.inputs, |regime| &regime.inputs);
        let point = Point { time: self.times[reader.row], state: &reader.state, inputs };
        reader.values.extend(self.outputs.evaluate(&Floats::NEW, &point));
        reader.row += 1;
    }

    /// By the slope of the chord: a difference of two totals would lose a late, small count.
    fn count_to(&self, cells: &[impl Pack], lane: usize, reader: &mut Reader, elapsed: f64) {
        if elapsed <= reader.counted {
            return;
        }
        let (began, scale) = (cells[BEGAN].lanes()[lane], cells[SCALE_USED].lanes()[lane]);
        let [from, to] = [reader.counted, elapsed].map(|elapsed| (elapsed - began) / scale);
        for (&series, count) in self.system.since_last_row.iter().zip(&mut reader.counts) {
            let terms = cells[self.system.program.layout.terms(series)].iter().map(|term| term.lanes()[lane]);
            let (_, slope) =
                terms.rfold((0.0, 0.0), |(value, slope), term| (value * from + term, slope * to + value));
            *count += (elapsed - reader.counted) / scale * slope;
        }
        reader.counted = elapsed;
    }
}
