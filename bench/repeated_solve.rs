//! Prints the seconds of one `solve` with another `beta`, as `python_calls.py` makes it from Python.
//!
//! Arguments: the model's file, and how many calls to time.

use std::hint::black_box;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, calls] = &arguments[..] else { return Err("give a file and a count".into()) };
    let (model, calls) = (epidtm::Model::load(file)?, calls.parse::<u32>()?);
    let mut best = f64::INFINITY;
    for _ in 0..5 {
        let began = Instant::now();
        for _ in 0..calls {
            black_box(model.solve().at([0.0, 100.0, 365.0]).run_with(&[("beta", 0.4)])?);
        }
        best = best.min(began.elapsed().as_secs_f64());
    }
    println!("{}", best / f64::from(calls));
    Ok(())
}
