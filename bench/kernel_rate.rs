//! Prints, for each instruction set, what a sweep's kernel does with a core, beside the most that the core can do.
//!
//! Arguments: a model's file, the end time, and the least and greatest `beta`. Each line has the set's name, the
//! seconds and the multiplications of a run, and the core's fused multiply-adds a second.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use epidtm_arithmetic::Real;
use epidtm_kernel::{InstructionSet, Kernel, LANES, Lanes, Routine};
use epidtm_model::{Model, Source};
use epidtm_solve::{Measure, Runs, Settings, Solver, System, Trajectory};

const RUNS: usize = 4096;
/// Enough to hide the wait for a result, and few enough for the registers of AVX2.
const CHAINS: usize = 12;
const LINKS: usize = 40;

/// Nothing but independent fused multiply-adds.
struct Peak;

impl Routine for Peak {
    fn cells(&self) -> usize {
        CHAINS + 1
    }

    fn cost(&self) -> usize {
        CHAINS * LINKS
    }

    fn outputs(&self) -> Vec<usize> {
        (0..CHAINS).collect()
    }

    #[inline(always)]
    fn run<R: Real>(&self, cells: &mut [R]) {
        for chain in (0..CHAINS).cycle().take(self.cost()) {
            cells[chain] = cells[CHAINS].mul_add(cells[CHAINS], cells[chain]);
        }
    }
}

fn best_seconds(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let began = Instant::now();
        work();
        began.elapsed().as_secs_f64()
    };
    (0..30).map(once).fold(f64::INFINITY, f64::min)
}

fn peak_rate(instructions: InstructionSet) -> f64 {
    let (kernel, mut cells) =
        (Kernel::new(Peak, instructions), vec![Lanes::<LANES>::from(1.0); Peak.cells()]);
    let seconds = best_seconds(|| (0..RUNS).for_each(|_| kernel.run(black_box(&mut cells))));
    (RUNS * LANES * Peak.cost()) as f64 / seconds
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, end, low, high] = &arguments[..] else { return Err("give a file and three numbers".into()) };
    let (end, low, high): (f64, f64, f64) = (end.parse()?, low.parse()?, high.parse()?);
    let mut model = Model::parse(Source::new(file, &std::fs::read_to_string(file)?))
        .map_err(|_| "the model has a fault")?;
    let beta = model.constants.iter().position(|own| own.name == "beta").ok_or("the model has no `beta`")?;
    let first = model
        .expression(Source::new("measure", &model.compartments[0].name))
        .map_err(|_| "the model has a fault")?;
    let betas = (0..RUNS).map(|run| low + (high - low) * run as f64 / RUNS as f64);

    // The portable set has no machine code.
    for instructions in InstructionSet::available().into_iter().skip(1) {
        let settings = Settings {
            start: 0.0,
            end,
            tolerance: 1e-15,
            max_steps: None,
            solver: Solver::Auto,
            instructions,
        };
        let system = Arc::new(System::new(&model, &[beta], settings));
        let (mut steps, mut state) = (0, vec![0.0; model.compartments.len()]);
        for value in betas.clone() {
            let mut run = Trajectory::new(system.clone(), [value]);
            run.at(end, &mut state, &mut |_| ()).map_err(|_| "a run failed")?;
            steps += run.steps();
        }
        let runs = Runs::new(&model, &[beta], &[Measure::Final(first)], settings, u64::MAX);
        let mut rows: Vec<f64> = betas.clone().flat_map(|value| [value, 0.0]).collect();
        let seconds = best_seconds(|| _ = runs.fill(black_box(&mut rows))) / RUNS as f64;
        let multiplications = (steps as usize * system.operations().multiplications) / RUNS;
        println!("{} {seconds} {multiplications} {}", instructions.name(), peak_rate(instructions));
    }
    Ok(())
}
