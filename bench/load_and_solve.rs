//! Prints the seconds from a model's file to its table, without the start of the process.
//!
//! Arguments: the file, the times of the rows as a list, and the columns.

use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, times, columns @ ..] = &arguments[..] else { return Err("give a file and times".into()) };
    let times = times.split(',').map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let mut best = f64::INFINITY;
    for _ in 0..5 {
        let began = Instant::now();
        std::hint::black_box(epidtm::Model::load(file)?.solve().at(times.clone()).columns(columns).run()?);
        best = best.min(began.elapsed().as_secs_f64());
    }
    println!("{best}");
    Ok(())
}
