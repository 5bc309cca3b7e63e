//! Sensitivities in the lanes of a sweep.

use epidtm_kernel::InstructionSet;
use epidtm_model::{Model, Source};
use epidtm_solve::{Measure, Runs, Settings, Solver, add_sensitivities};

#[test]
fn each_lane_carries_its_own_derivatives_across_its_events() {
    let text = "T = 1, k = 1, x -> y : k x as loss, x(0) = 1, y(0) = 0\nat T: k = 2 k";
    let mut model = Model::parse(Source::new("model", text)).unwrap();
    let index = |name: &str| model.constants.iter().position(|constant| constant.name == name).unwrap();
    let parameters = ["T", "k"].map(|name| (index(name), name));
    let outputs =
        ["x", "cumulative(loss)"].map(|text| model.expression(Source::new("output", text)).unwrap());
    let outputs = add_sensitivities(&mut model, &parameters, &outputs).unwrap();
    let measures: Vec<_> = outputs.into_iter().map(Measure::Final).collect();

    for instructions in InstructionSet::available() {
        let settings = Settings {
            start: 0.0,
            end: 3.0,
            tolerance: 1e-15,
            max_steps: None,
            solver: Solver::Auto,
            instructions,
        };
        let mut rows = [[0.0; 8]; 19];
        for (row, run) in rows.iter_mut().zip(1..) {
            (row[0], row[1]) = (0.15 * f64::from(run), 1.0 / f64::from(run));
        }
        // The promise of many runs has machine code made.
        let runs = Runs::new(&model, &parameters.map(|own| own.0), &measures, settings, u64::MAX);
        assert_eq!(runs.fill(rows.as_flattened_mut()).noticed, 0);
        for [time, k, found @ ..] in rows {
            let x = (-k * (6.0 - time)).exp();
            let truths = [x, 1.0 - x, k * x, -k * x, (time - 6.0) * x, (6.0 - time) * x];
            assert!(found.iter().zip(truths).all(|(x, truth)| (x / truth - 1.0).abs() < 1e-13), "{found:?}");
        }
    }
}
