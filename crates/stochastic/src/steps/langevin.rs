//! Stochastic differential equations: Heun's rule for the drift, with the noise sized at a step's start, as Itô's
//! integral asks. Noise is put on the channels, so what the flows conserve stays conserved.

use super::pace::{Stride, TURNOVER};
use super::shock::Shock;
use crate::notice::Kind;
use crate::process::Scheme;
use crate::run::{Outcome, Run};

/// The variance that environmental noise may add to a compartment in one step, against its square.
const VARIANCE: f64 = TURNOVER / 8.0;
const LARGEST: f64 = 1e300;

pub(crate) fn diffuse(run: &mut Run) -> Outcome {
    let (process, mut stride) = (run.process, Stride::new(run));
    let (mut first, mut second, mut before) = (Vec::new(), Vec::new(), run.cells.clone());
    let mut noise = vec![0.0; process.channels.len()];
    while !run.is_over {
        run.begin_step()?;
        finite_rates(run, &mut first)?;
        note_strange_flows(run, &first);
        let length = stride.length(run, &first).min(VARIANCE / agitation(run, &mut noise));
        let end = run.step_end(length)?;
        let length = end - run.time();
        draw_noise(run, length, &first, &mut noise);

        // Half of the compartments' own noise comes before the flows and half after, which cancels the error of
        // taking them in turn.
        if shake(run, length / 2.0) {
            finite_rates(run, &mut first)?;
        }
        before.copy_from_slice(&run.cells);
        flow(run, |channel| first[channel] * length + noise[channel]);
        run.set_time(end);
        finite_rates(run, &mut second)?;
        run.cells.copy_from_slice(&before);
        flow(run, |channel| first[channel].midpoint(second[channel]) * length + noise[channel]);
        shake(run, length / 2.0);
        run.set_time(end);

        for (cell, compartment) in process.model.compartments.iter().enumerate() {
            if compartment.is_population && run.cells[cell] < 0.0 && before[cell] >= 0.0 {
                run.note(Kind::Negative, compartment.span);
            }
        }
        run.check_size(LARGEST)?;
        process.program.retally(&mut run.cells);
        run.settle()?;
    }
    Ok(())
}

fn finite_rates(run: &mut Run, rates: &mut Vec<f64>) -> Outcome {
    run.rates(rates);
    let spoiled = rates.iter().position(|rate| !rate.is_finite());
    spoiled.map_or(Ok(()), |channel| Err(run.bad_rate(channel, rates[channel])))
}

fn has_jumps(run: &Run) -> bool {
    run.process.settings.scheme == Scheme::Langevin
}

fn note_strange_flows(run: &mut Run, rates: &[f64]) {
    let process = run.process;
    let channels = process.channels.iter().zip(&process.reactions).zip(rates);
    for ((channel, reaction), &rate) in channels.take(if has_jumps(run) { usize::MAX } else { 0 }) {
        if run.is_negative(rate) {
            run.note(Kind::Reversed, reaction.span);
        } else if rate > 0.0 && channel.possible(rate, &run.cells) == 0.0 {
            run.note(Kind::Blocked, reaction.span);
        }
    }
}

/// The fastest rate at which environmental noise adds variance to a compartment, against its square.
fn agitation(run: &Run, sizes: &mut [f64]) -> f64 {
    let of_shock = |shock: &Shock| match shock {
        Shock::Compartment { intensity, .. } => intensity * intensity,
        Shock::Parameter { slopes, intensity } => {
            sizes.fill(0.0);
            slopes.iter().for_each(|&(channel, slope)| sizes[channel] = intensity * run.cells[slope]);
            run.process.pace.agitation(sizes, &run.cells)
        }
    };
    run.process.shocks.iter().map(of_shock).fold(0.0, f64::max)
}

fn draw_noise(run: &mut Run, length: f64, rates: &[f64], noise: &mut [f64]) {
    for (noise, rate) in noise.iter_mut().zip(rates) {
        *noise = if has_jumps(run) { (rate.abs() * length).sqrt() * run.random.normal() } else { 0.0 };
    }
    for shock in &run.process.shocks {
        if let Shock::Parameter { slopes, intensity } = shock {
            let push = intensity * length.sqrt() * run.random.normal();
            slopes.iter().for_each(|&(channel, slope)| noise[channel] += push * run.cells[slope]);
        }
    }
}

/// Solves dX = σ X dW exactly for each compartment that has such noise, and says whether any has.
fn shake(run: &mut Run, length: f64) -> bool {
    let mut is_shaken = false;
    for shock in &run.process.shocks {
        if let Shock::Compartment { cell, intensity } = *shock {
            let spread = intensity * length.sqrt();
            run.cells[cell] *= libm::exp(spread * (run.random.normal() - spread / 2.0));
            is_shaken = true;
        }
    }
    is_shaken
}

/// Moves an amount along each channel. Of individuals, none takes more from a compartment than it holds.
fn flow(run: &mut Run, amount: impl Fn(usize) -> f64) {
    for (index, channel) in run.process.channels.iter().enumerate() {
        if has_jumps(run) {
            channel.apply(channel.possible(amount(index), &run.cells), &mut run.cells);
            // Taking all of a compartment in threes can leave a rounding error.
            channel
                .moves()
                .iter()
                .for_each(|change| run.cells[change.cell] = run.cells[change.cell].max(0.0));
        } else {
            channel.apply(amount(index), &mut run.cells);
        }
    }
}
