//! What the printers make of names, numbers, expressions and closed forms.

use epidtm_formula::{Document, Equation, Error, Formula, Mode, Script, escape_latex, number_latex};
use epidtm_model::{Model, Source};

fn heading(text: &str) -> Formula {
    let model = "a = 1, b = 2, dt = 3, dx = 4, tan = 5\nN = x + x'\nx'' = a\nx(0) = 1, x'(0) = 2";
    let mut model = Model::parse(Source::new("model", model)).unwrap();
    let id = model.expression(Source::new("heading", text)).unwrap();
    Formula::expressions(&model, &[id]).unwrap().remove(0)
}

#[test]
fn brackets_and_signs_are_minimal() {
    for (typed, text, latex) in [
        ("a + (-b) - (-x)", "a - b + x", "a - b + x"),
        ("a - (b - x)", "a - (b - x)", "a - (b - x)"),
        ("(-a)*(-x)/N/b", "a x/(N b)", r"\frac{a\,x}{N\,b}"),
        ("x*2*(a/b)*x'", "x * 2 (a/b) x'", r"x \cdot 2\,\frac{a}{b}\,x'"),
        ("(-x)^(1/2)", "(-x)^(1/2)", "(-x)^{1/2}"),
        ("(x^a)^b", "(x^a)^b", "(x^{a})^{b}"),
        ("exp(-x'(0))^2", "exp(-x'(0))^2", r"(\mathrm{e}^{-x'(0)})^{2}"),
        ("0.0000012 sqrt(x)", "1.2e-6 sqrt(x)", r"1.2 \times 10^{-6}\,\sqrt{x}"),
        ("(dx)/(dt)", "dx/(dt)", r"\frac{\mathrm{dx}}{\mathrm{dt}}"),
        ("min(a, x, 2) + abs(-x)", "min(a, x, 2) + abs(-x)", r"\min(a,\; x,\; 2) + \lvert -x\rvert "),
        ("mod(t, 7) - floor(x)", "mod(t, 7) - floor(x)", r"\mathrm{mod}(t,\; 7) - \lfloor x\rfloor "),
        ("a (x < 1 or t >= 2)", "a (x < 1 or t >= 2)", r"a\,(x < 1 \text{ or } t \ge 2)"),
        (
            "if(x < 1 and t != 2, a, b)",
            "if(x < 1 and t != 2, a, b)",
            r"\begin{cases}a & \text{if } x < 1 \text{ and } t \ne 2 \\ {}b & \text{otherwise}\end{cases}",
        ),
        ("tan*(a + b)", "tan * (a + b)", r"\mathrm{tan}\,(a + b)"),
    ] {
        let formula = heading(typed);
        assert_eq!(formula.text(), text);
        assert_eq!(formula.latex(), latex);
    }
}

#[test]
fn names_are_set_as_mathematics() {
    for (name, latex) in [
        ("β", r"\beta"),
        ("sigma1", r"\sigma_{1}"),
        ("Λ_h_max", r"\Lambda_{h,\mathrm{max}}"),
        ("total_cases", r"\mathrm{total\_cases}"),
        ("_x_", r"\mathrm{\_x\_}"),
        ("S[child,3]", r"S_{\mathrm{child},3}"),
        ("S_h_star[old_age]", r"{S_{h,\mathrm{old\_age}}^{*}}"),
        ("x1''", "x_{1}''"),
        ("décès", r"\textnormal{d\'{e}c\`{e}s}"),
        ("Ж2", r"\textnormal{\textsf{Zh}}_{2}"),
        ("易", r"\textnormal{\texttt{[U+6613]}}"),
    ] {
        assert_eq!(Formula::name(name).latex(), latex);
    }
}

#[test]
fn numbers_and_text_stay_what_they_are() {
    assert_eq!(number_latex("-1.20E-03"), r"-1.20 \times 10^{-3}");
    assert_eq!(number_latex("-3/4"), r"-\frac{3}{4}");
    assert_eq!(number_latex("-inf"), r"-\infty");
    assert_eq!(number_latex("5%"), r"\text{5\%}");
    assert_eq!(escape_latex("\\x{$}\n\nβ"), r"\textbackslash{}x\{\$\}  \ensuremath{\beta}");
    for text in ["", "NaN", "1/0", "--1", "1e", "1.2.3"] {
        assert_eq!(Formula::number(text), Err(Error::NotANumber(text.into())));
    }
}

#[test]
fn closed_forms_drop_zeros_and_ones() {
    let polynomial = Formula::polynomial(&["-0.0", "-1", "3/4", "0", "-2e-9"], "-5").unwrap();
    assert_eq!(polynomial.text(), "-(t + 5) + (3/4) (t + 5)^2 - 2e-9 (t + 5)^4");
    assert_eq!(Formula::rational(&["2"], &["1", "-0.5"], "0").unwrap().text(), "2/(1 - 0.5 t)");
    let modes = [(0, ["0", "0", "7", "0"]), (2, ["-1", "3", "0.5", "-2"]), (0, ["4", "-3", "0", "2"])];
    let modes = modes.map(|(power, numbers)| {
        let [rate, frequency, cosine, sine] = numbers.map(String::from);
        Mode { power, rate, frequency, cosine, sine }
    });
    let text = "7 + t^2 exp(-t) (0.5 cos(3 t) - 2 sin(3 t)) - 2 exp(4 t) sin(3 t)";
    assert_eq!(Formula::modes(&modes, "0").unwrap().text(), text);
}

#[test]
fn a_wide_quotient_keeps_its_bar() {
    let coefficients = ["-1.234567890e-3"; 6];
    let right = Formula::rational(&coefficients, &coefficients, "0").unwrap();
    let latex = Document::from(vec![Equation { left: Formula::name("S"), right }]).latex();
    assert!(latex.contains(r"S &= \frac{\begin{aligned}&-1.234567890 \times 10^{-3} - "), "{latex}");
}

#[test]
fn long_equations_are_broken_and_lose_nothing() {
    let long = format!("{}/{}", "7".repeat(500), "8".repeat(500));
    let right = Formula::polynomial(&vec![long; 30], "0").unwrap();
    let whole = right.latex();
    let latex = Document::from(vec![Equation { left: Formula::name("S"), right }]).latex();
    assert!(latex.lines().all(|line| line.matches(['7', '8']).count() <= 60));
    assert!(latex.matches(r"\begin{align*}").count() > 1);
    assert_eq!(latex.matches(['7', '8']).count(), whole.matches(['7', '8']).count());
}

#[test]
fn labels_have_greek_letters_and_scripts() {
    let runs = Formula::product([Formula::name("sigma1"), heading("x^2")]).runs();
    let expected = [("σ", Script::Line), ("1", Script::Below), (" x", Script::Line), ("2", Script::Above)];
    assert_eq!(runs, expected.map(|(text, script)| (text.to_owned(), script)));
}
