use epidtm_analysis::{Change, Diagram, Kind, Stability, diagram};
use epidtm_model::{Model, Source};

use crate::equilibria::{BACKWARD, QUADRATIC};
use crate::{assert_close, constant, parse, state, value, variants};

fn over(model: &Model, name: &str, low: f64, high: f64) -> Diagram {
    let values: Vec<_> = (0..=20).map(|k| low + (high - low) * f64::from(k) / 20.0).collect();
    let diagram = diagram(model, 1.0, constant(model, name), &values).unwrap();
    assert!(diagram.is_whole);
    diagram
}

fn changes(diagram: &Diagram) -> Vec<(Change, f64)> {
    diagram.branches.iter().flatten().filter_map(|sample| Some((sample.change?, sample.value))).collect()
}

#[test]
fn a_backward_bifurcation_has_its_fold_and_its_crossing() {
    for (text, model) in variants(BACKWARD) {
        let diagram = over(&model, "beta", 0.0, 10.0);
        let quadratic = |beta: f64| {
            let model = model.changed([Source::new("set", &format!("beta = {beta}"))]).unwrap();
            QUADRATIC.map(|coefficient| value(&model, coefficient, &[]))
        };
        let [(Change::Transcritical, crossing), (Change::Fold, fold)] = changes(&diagram)[..] else {
            panic!("{:?}\n{text}", changes(&diagram))
        };
        assert_close(crossing, 1.01 * 1.03 / 0.23, 1e-10, &text);
        let [a, b, c] = quadratic(fold);
        assert_close(b * b, 4.0 * a * c, 1e-9, &text);

        let asked = |kind| {
            diagram
                .branches
                .iter()
                .flatten()
                .filter(move |sample| sample.is_asked && sample.equilibrium.kind == kind)
        };
        assert_eq!(asked(Kind::DiseaseFree).count(), 21, "{text}");
        let expected = (0..=20)
            .map(|k| f64::from(k) / 2.0)
            .map(|beta| usize::from(beta > fold) * (1 + usize::from(beta < crossing)));
        assert_eq!(asked(Kind::Endemic).count(), expected.sum(), "{text}");
        for sample in asked(Kind::Endemic) {
            let [a, b, c] = quadratic(sample.value);
            let sign = if sample.equilibrium.stability == Stability::Stable { 1.0 } else { -1.0 };
            let root = (-b + sign * (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
            assert_close(value(&model, "I / P", &state(&sample.equilibrium)), root, 1e-9, &text);
        }
    }
}

/// With logistic hosts and saturating incidence, waves begin at K = (1 + 2 a S) / a, where S = d / (b - a d).
#[test]
fn a_hopf_point_is_where_the_trace_vanishes() {
    let model = parse(
        "K = 1, a = 1, b = 2, d = 0.5
        S' = S (1 - S / K) - b S I / (1 + a S), I' = b S I / (1 + a S) - d I, S(0) = 1, I(0) = 0.1",
    );
    let diagram = over(&model, "K", 0.1, 3.0);
    let [(Change::Transcritical, crossing), (Change::Hopf { period }, hopf)] = changes(&diagram)[..] else {
        panic!("{:?}", changes(&diagram))
    };
    assert_close(crossing, 1.0 / 3.0, 1e-10, "crossing");
    assert_close(hopf, 5.0 / 3.0, 1e-10, "Hopf");
    assert_close(period, std::f64::consts::TAU / 0.3f64.sqrt(), 1e-9, "period");
}
