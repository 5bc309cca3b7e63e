use epidtm_analysis::{Search, Stability, System};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{as_equations, equilibria, evaluate, parse, state};

/// Two kinds of host, three stages of infection and a reservoir, with each link present or not.
fn random_model() -> impl Strategy<Value = String> {
    const ALWAYS: [&str; 9] = [
        "-> S : P",
        "S -> : S",
        "V -> : V",
        "A -> : A",
        "B -> : B",
        "C -> : C",
        "W -> : W",
        "A -> B : A",
        "S -> A : S B / P",
    ];
    const SOMETIMES: [&str; 13] = [
        "S -> V : S",
        "V -> S : V",
        "B -> C : B",
        "C -> A : C",
        "B -> V : B",
        "C -> S : C",
        "-> W : B",
        "-> A : 0.01 B",
        "S -> B : S C / (S + V + A + B + C)",
        "V -> A : V B / P",
        "S -> A : S W / (P + W)",
        "A -> B : A B / P",
        "V -> C : V A / P",
    ];
    let links = prop::collection::vec((-1.0..1.0, any::<bool>()), ALWAYS.len() + SOMETIMES.len());
    (links, prop::sample::select(&["1", "1e8"])).prop_map(|(links, size)| {
        let mut text =
            format!("P = {size}, S(0) = P, V(0) = 0, A(0) = 0, B(0) = 0.01 P, C(0) = 0, W(0) = 0\n");
        for (k, (link, (power, is_present))) in ALWAYS.iter().chain(&SOMETIMES).zip(links).enumerate() {
            if is_present || k < ALWAYS.len() {
                text += &format!(
                    "k{k} = {:.2}\n{}\n",
                    10f64.powf(power),
                    link.replace(": ", &format!(": k{k} * "))
                );
            }
        }
        text
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn r0_is_above_one_exactly_when_the_disease_free_state_is_unstable(text in random_model()) {
        let r0s = [text.clone(), as_equations(&text)].map(|text| {
            let model = parse(&text);
            let invasion = System::new(&model).invasion().unwrap();
            let (r0, (found, search)) = (invasion.r0.unwrap(), equilibria(&model));
            assert_eq!(found[0].stability, if r0 > 1.0 { Stability::Unstable } else { Stability::Stable });
            assert_eq!(r0 > 1.0, invasion.growth_rate.unwrap() > 0.0);
            // By the index theorem, the endemic states are odd in number exactly when infection can invade.
            assert_eq!(found.len() % 2 == 0, r0 > 1.0, "{search:?}");
            assert_ne!(search, Search::Closed);
            for state in found.iter().map(state) {
                let size: f64 = state.iter().sum();
                assert!(evaluate(&model, &model.rates(), &state).iter().all(|rate| rate.abs() < 1e-11 * size));
            }
            r0
        });
        prop_assert!((r0s[0] / r0s[1] - 1.0).abs() < 1e-11);
    }
}
