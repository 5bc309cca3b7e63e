//! Tau-leaping: each channel jumps a Poisson number of times, at its rate in the middle of the leap.

use super::pace::Stride;
use crate::exact::Exact;
use crate::notice::Kind;
use crate::process::MOST_INDIVIDUALS;
use crate::run::{Outcome, Run};

/// A leap costs as much as this many exact jumps for each channel. With fewer, those are made in its place.
const WORTHWHILE: f64 = 3.0;
/// How many leaps' worth of exact jumps are made before another look.
const BURST: f64 = 20.0;

pub(crate) fn leap(run: &mut Run) -> Outcome {
    let process = run.process;
    let worthwhile = WORTHWHILE * (process.channels.len() + 1) as f64;
    let (mut exact, mut stride) = (Exact::new(process), Stride::new(run));
    let (mut rates, mut before) = (Vec::new(), run.cells.clone());
    while !run.is_over {
        run.begin_step()?;
        run.rates(&mut rates);
        let length = stride.length(run, &rates);
        let jumps = length * rates.iter().sum::<f64>();
        before.copy_from_slice(&run.cells);
        if are_sound(run, &rates) && jumps >= worthwhile {
            let end = run.step_end(length)?;
            if try_leap(run, end, &before, &mut rates) {
                run.check_size(MOST_INDIVIDUALS)?;
                run.settle()?;
                continue;
            }
            run.cells.copy_from_slice(&before);
        }
        exact.advance(run, (BURST * worthwhile) as u64)?;
    }
    Ok(())
}

fn are_sound(run: &Run, rates: &[f64]) -> bool {
    rates.iter().all(|&rate| rate.is_finite() && !run.is_negative(rate))
}

/// It fails where it meets a rate that is not sound. Exact jumps then tell whether that is the model's fault.
fn try_leap(run: &mut Run, end: f64, before: &[f64], rates: &mut Vec<f64>) -> bool {
    let (process, now) = (run.process, run.time());
    let length = end - now;
    for (channel, rate) in process.channels.iter().zip(&*rates) {
        channel.apply(channel.possible(rate * length / 2.0, &run.cells), &mut run.cells);
    }
    run.set_time(now + length / 2.0);
    run.rates(rates);
    if !are_sound(run, rates) {
        return false;
    }
    run.cells.copy_from_slice(before);
    for (index, (channel, rate)) in process.channels.iter().zip(&*rates).enumerate() {
        let jumps = run.random.poisson(rate * length);
        let possible = channel.possible(jumps, &run.cells).floor();
        if possible < jumps && channel.possible(1.0, before) < 1.0 && before[channel.rate.cell] > 0.0 {
            run.note(Kind::Blocked, process.reactions[index].span);
        }
        channel.apply(possible, &mut run.cells);
    }
    run.set_time(end);
    run.rates(rates);
    are_sound(run, rates)
}
