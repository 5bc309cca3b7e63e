//! The order in which a large tape is expanded changes no bit.

use epidtm_arithmetic::Floats;
use epidtm_model::{Model, Point, Source};
use epidtm_series::{Expansion, Part, Tape};

#[test]
fn blocks_give_the_coefficients_of_the_plain_order() {
    for (size, stride) in [(300, 1), (300, 7), (901, 30)] {
        let rate = |k: usize| {
            let (near, far) = ((k + 1) % size, (k + stride) % size);
            format!("x{k}' = x{near} sin(x{far}) - cos(t) x{k}/(2 + x{far}), x{k}(0) = {k}/{size}\n")
        };
        let mut model = Model::parse(Source::new("ring", &(0..size).map(rate).collect::<String>())).unwrap();
        let observed = model.expression(Source::new("peak", "exp(x0 x150)")).unwrap();
        let (tape, order) = (Tape::new(&model, &[], &[observed]), 6);
        let values =
            |ids| tape.graph.plan(ids).evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &[]));
        let (starts, mut plain) = (model.starts(), vec![0.0; tape.series() * (order + 1)]);
        plain.iter_mut().step_by(order + 1).zip(values(&starts)).for_each(|(first, x)| *first = x);
        let (mut blocked, constants) = (plain.clone(), &values(&tape.constants)[..]);
        let expansion = Expansion { arithmetic: &Floats::NEW, constants, time: 1.0, scale: 0.5, order };
        expansion.fill(&tape, &mut plain);
        expansion.fill_part(&tape, &mut blocked, &Part::in_blocks(&tape));
        assert_eq!(plain, blocked);
    }
}
