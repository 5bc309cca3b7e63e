//! What the language means, and what it says of mistakes.

use epidtm::{ErrorKind, Model};

use crate::support::{Folder, assert_close, assert_says, model, state};

#[test]
fn expressions_have_their_usual_meaning() {
    let model = model("a = 2, b = 3, σ₁ = 5, gamma = 7, E = 11, ϑ = 13, θ = 17, x' = 0, x(0) = 19");
    let cases = [
        ("-a^2", -4.0),
        ("a^b^2", 512.0),
        ("a**-1", 0.5),
        ("a b + a(b + 1)", 14.0),
        ("(1 − a) b × a·a", -12.0),
        ("12/a/b", 2.0),
        ("b² + 10⁻¹", 9.1),
        ("sigma1 γ", 35.0),
        ("2E + 2E1", 42.0),
        ("vartheta - theta", -4.0),
        ("[a + b] {a}", 10.0),
        ("x(0)", 19.0),
        ("cos(π)", -1.0),
    ];
    for (text, value) in cases {
        assert_eq!(model.constant(text), Ok(value), "{text}");
    }
}

#[test]
fn every_way_to_write_a_model_gives_one_result() {
    let plain = state("beta = 0.5, S' = -beta*S*I, I' = beta*S*I - I/4, S(0) = 1, I(0) = 0.1", 9.0);
    let spellings = [
        "S(0) = 1, I(0) = 0.1\nS → I : β S I as infection\nI -> : I/4\nβ = 1/2",
        "dS/dt = −β S(t) I(t),\ndI(t)/dt = β·S·I −\n  I/4.\nβ = .5; S(0) = 1; I(0) = S(0)/10",
        "force = beta I # derived\nS′ = -force S\nI′ = (-S'\n - I/4)\nbeta = 5e-1, S(0) = 1, I(0) = 1×10^-1",
    ];
    for text in spellings {
        assert_eq!(state(text, 9.0), plain, "{text}");
    }
    assert_eq!(state("pi = 3, x' = pi, x(0) = 0", 1.0), [3.0]);
    assert_eq!(model("d²x/dt² = -x, y' = 1, y(0) = 0, x'(0) = 0, x(0) = 1").compartments(), ["y", "x'", "x"]);
}

#[test]
fn files_may_have_any_encoding_and_line_ends() {
    let folder = Folder::new();
    let solve = |bytes: Vec<u8>| folder.write("m.epi", bytes).output("solve m.epi --at 2");
    let text = "# é\nβ = 3\nx' = β −\n1\nx(0) = 1\n";
    for (mark, end) in [("", "\n"), ("", "\r"), ("", "\r\n"), ("\u{feff}", "\r\n")] {
        let text = format!("{mark}{}", text.replace('\n', end));
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert_eq!(solve(bytes), "t,x\n2,5\n");
        }
    }
    assert_eq!(solve(b"# caf\xe9\nx' = 2, x(0) = 1".to_vec()), "t,x\n2,5\n");
    assert_says(&folder.write("m.epi", b"x' = \xb5").run("solve m.epi --to 1").err, &["m.epi:1:6", "UTF-8"]);
}

#[test]
fn a_mistake_has_a_place_a_cause_and_a_remedy() {
    let deep = format!("x' = {}1{}, x(0) = 1", "(".repeat(201), ")".repeat(201));
    let cases: [(&str, &[&str]); 18] = [
        ("beta = 1\nx' = bta x, x(0) = 1", &["model:2:6", "^^^", "did you mean `beta`?"]),
        ("β = 1, S' = βS, S(0) = 1", &["model:1:13", "`β S`"]),
        ("x' = gamma, x(0) = 1", &["unknown name `gamma`"]),
        ("x' = e^t, x(0) = 1", &["`exp(x)`"]),
        ("x' = 1/2 x, x(0) = 1", &["ambiguous", "parentheses"]),
        ("S -> R : S, S(0) = 1", &["add `R(0) = ...`"]),
        ("x'' = 1, x(0) = 1", &["add `x'(0) = ...`"]),
        ("a = b, b = a, x' = a, x(0) = 1", &["`a` -> `b` -> `a`"]),
        ("β = 1\nbeta = 2\nx' = β, x(0) = 1", &["model:2:1", "defined twice", "first defined here"]),
        ("x -> : 1, x' = 1, x(0) = 1", &["either flows or one equation"]),
        ("t = 1, x' = 1, x(0) = 1", &["`t` is the time"]),
        ("x' = x(t - 1), x(0) = 1", &["no delays"]),
        ("x' = 1, x(0) = x", &["changes with time"]),
        ("a = 1/0, x' = a, x(0) = 1", &["model:1:5", "divides by zero"]),
        ("a = 0,5\nx' = a, x(0) = 1", &["write 0.5 with a point"]),
        ("x' = (1 + x\nx(0) = 1", &["model:1:6", "never closed"]),
        ("# nothing", &["empty"]),
        (&deep, &["nest at most 200"]),
    ];
    for (text, parts) in cases {
        let error = Model::parse(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert_says(&error.to_string(), parts);
        assert_eq!(error.to_string().matches("error:").count(), 1, "{error}");
    }
}

#[test]
fn errors_come_all_at_once() {
    let error = Model::parse("a = 1 +* 2\nx' = b\ny' = a\nx(0) = 1").unwrap_err();
    assert_says(&error.to_string(), &["model:1:8", "model:2:6", "model:3:1"]);
}

#[test]
fn long_models_do_not_overflow_the_stack() {
    let definitions: String = (0..20_000).map(|i| format!("a{i} = a{} + x\n", i + 1)).collect();
    let text =
        format!("y' = a0{}\n{definitions}a20000 = 0, x' = 0, y(0) = 0, x(0) = 1", " + x".repeat(20_000));
    assert_eq!(state(&text, 1.0)[0], 40_000.0);
}

#[test]
fn a_change_reaches_what_depends_on_it() {
    let model = model("N = 10, k = 2/N, x' = k, x(0) = N - 1");
    let changed = model.with(["N = 4"]).unwrap();
    assert_eq!((changed.constant("k"), changed.constant("x(0)")), (Ok(0.5), Ok(3.0)));
    assert_says(&model.with(["x = 1"]).unwrap_err().to_string(), &["`x(0)=...`"]);
    assert_says(&model.with(["N = k"]).unwrap_err().to_string(), &["depends on itself"]);
}

#[test]
fn a_flow_may_move_several_compartments() {
    let text = "2 A + B -> 3 C + D : A, A(0) = 2, B(0) = 5, C(0) = 0, D(0) = 0";
    let moved = 1.0 - (-2f64).exp();
    for text in [text, &model(text).expanded()] {
        for (found, truth) in
            state(text, 1.0).into_iter().zip([2.0 - 2.0 * moved, 5.0 - moved, 3.0 * moved, moved])
        {
            assert_close(found, truth, 1e-14, text);
        }
    }
    for (flow, cause) in
        [("A + B -> 2 B", "on balance"), ("0 A -> B", "above zero"), ("A + -> B", "a compartment")]
    {
        let error = epidtm::Model::parse(&format!("{flow} : 1, A(0) = 1, B(0) = 1")).unwrap_err();
        assert_says(&error.to_string(), &[cause]);
    }
}

#[test]
fn a_condition_may_have_to_be_false_first() {
    let text = |words: &str| format!("n' = 0, n(0) = 0\nwhen cos(t) > 0{words}: n = n + 1");
    assert_eq!([1.0, 6.0].map(|time| state(&text(""), time)[0]), [1.0, 2.0]);
    let waiting = model(&text(" from false")).expanded();
    assert_eq!([1.0, 6.0].map(|time| state(&waiting, time)[0]), [0.0, 1.0]);
}
