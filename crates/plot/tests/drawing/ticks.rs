use epidtm_plot::{Axis, Curve};
use proptest::prelude::*;

use crate::{ends, figure, read, seeded};

fn svg(is_log: bool, [first, last]: [f64; 2]) -> String {
    let curve = Curve::new("", vec![(0.0, first), (1.0, last)], 0);
    figure(Axis { is_log, ..Axis::default() }, vec![curve]).svg()
}

/// The number that a label such as `1 − 2.5×10^−12` states.
fn value(label: &str) -> f64 {
    let terms = label.replace(',', "").replace('−', "-").replace(" - ", " + -").replace("×10^", "e");
    terms.replace("10^", "1e").split(" + ").map(|term| term.parse::<f64>().unwrap()).sum()
}

#[test]
fn labels_are_typeset() {
    for (is_log, ends, first, last) in [
        (false, [0.0, 8_266_000.0], "0", "8,000,000"),
        (false, [-0.3, 0.3], "−0.3", "0.3"),
        (false, [2000.0, 2030.0], "2000", "2030"),
        (false, [0.5e-19, 3e-19], "0.5×10^−19", "3.0×10^−19"),
        (false, [0.9999999, 1.00000001], "0.99999990", "1.00000000"),
        (false, [1.0 - 3e-12, 1.0 + 3e-12], "1 − 3×10^−12", "1 + 3×10^−12"),
        (true, [1e-280, 1e7], "10^−250", "10^0"),
        (true, [1e-299, 1.000000001e-299], "1×10^−299", "1×10^−299 + 1×10^−308"),
        (true, [0.02, 0.5], "0.02", "0.5"),
    ] {
        let ticks = read::y_ticks(&svg(is_log, ends));
        assert_eq!([&ticks[0].0, &ticks[ticks.len() - 1].0], [first, last]);
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn values_read_off_the_ticks_are_the_data(is_log: bool, ends in ends()) {
        prop_assume!(ends.iter().all(|end| end.is_finite()));
        let ends = if is_log { ends.map(|end| end.abs().max(5e-324)) } else { ends };
        let svg = svg(is_log, ends);
        let coordinate = |label: &str| match label.split_once("10^") {
            _ if !is_log => value(label) / 4.0,
            Some(("", exponent)) => value(exponent),
            Some((digits, exponent)) if !label.contains(' ') => {
                value(digits.trim_end_matches('×')).log10() + value(exponent)
            }
            _ => value(label).log10(),
        };
        let ticks: Vec<_> = read::y_ticks(&svg).iter().map(|(label, y)| (coordinate(label), *y)).collect();
        prop_assert!(ticks.len() >= 2);
        let (low, high) = (ticks[0], ticks[ticks.len() - 1]);
        let line = &read::pieces(&svg, read::BLUE)[0];
        let data = ends.map(|end| if is_log { end.log10() } else { end / 4.0 });
        for (coordinate, y) in ticks.iter().copied().chain([(data[0], line[0][1]), (data[1], line[1][1])]) {
            let expected = low.1 + (coordinate - low.0) / (high.0 - low.0) * (high.1 - low.1);
            prop_assert!((y - expected).abs() < 1.0, "{coordinate} is at {y}, not {expected}");
        }
    }
}
