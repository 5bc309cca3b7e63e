//! SBML in and out. Math is written in prefix form between braces: `{(times k S)}`.

mod events;
mod export;
mod ids;
mod meaning;
mod refusals;

use epidtm::Model;

use crate::support::{assert_close, model};

fn token(word: &str, is_head: bool) -> String {
    const OPERATORS: &str = "plus minus times divide power root log ln exp abs floor ceiling factorial min max rem \
        quotient and or xor not implies eq neq lt leq gt geq sec csc cot sech csch coth arcsin arcsinh arccosh \
        arctanh arcsec arccsc arccot arcsech arccsch arccoth diff";
    match word.split_at(1) {
        ("@", symbol) => {
            format!(r#"<csymbol definitionURL="http://www.sbml.org/sbml/symbols/{symbol}">x</csymbol>"#)
        }
        ("#", constant) => format!("<{constant}/>"),
        _ if is_head && OPERATORS.split(' ').any(|operator| operator == word) => format!("<{word}/>"),
        _ if word.parse::<f64>().is_ok() => format!("<cn> {word} </cn>"),
        _ => format!("<ci> {word} </ci>"),
    }
}

fn mathml(prefix: &str) -> String {
    let spaced = prefix.replace('(', " ( ").replace(')', " ) ");
    let (mut words, mut open, mut text) = (spaced.split_whitespace(), Vec::new(), String::new());
    while let Some(word) = words.next() {
        text += &match word {
            "(" => match words.next().unwrap() {
                tag @ ("piecewise" | "piece" | "otherwise" | "lambda" | "bvar" | "degree" | "logbase") => {
                    open.push(tag);
                    format!("<{tag}>")
                }
                head => {
                    open.push("apply");
                    format!("<apply>{}", token(head, true))
                }
            },
            ")" => format!("</{}>", open.pop().unwrap()),
            _ => token(word, false),
        };
    }
    format!(r#"<math xmlns="http://www.w3.org/1998/Math/MathML">{text}</math>"#)
}

/// A Level 3 file with each element on a line, from line 3 on, inside the list that it belongs to.
fn sbml(elements: &[&str]) -> String {
    let mut text = String::from(
        "<sbml xmlns='http://www.sbml.org/sbml/level3/version2/core' level='3' version='2'>\n<model>\n",
    );
    let list_of = |element: &str| match element[1..].split([' ', '>']).next().unwrap() {
        "species" => "Species".into(),
        tag if tag.ends_with("Rule") => "Rules".into(),
        tag => format!("{}{}s", tag[..1].to_uppercase(), &tag[1..]),
    };
    for members in elements.chunk_by(|a, b| list_of(a) == list_of(b)) {
        let (list, lines) = (list_of(members[0]), members.join("\n"));
        let pieces = lines.split(['{', '}']).enumerate();
        let lines: String =
            pieces.map(|(i, piece)| if i % 2 == 1 { mathml(piece) } else { piece.into() }).collect();
        text += &format!("<listOf{list}>{lines}</listOf{list}>\n");
    }
    text + "</model></sbml>"
}

fn read(elements: &[&str]) -> Model {
    model(&sbml(elements))
}

/// `sides` is as in `A A > B`.
fn reaction(id: &str, sides: &str, law: &str) -> String {
    let references = |side: &str| {
        String::from_iter(side.split_whitespace().map(|id| format!("<speciesReference species='{id}'/>")))
    };
    let [reactants, products] = <[_; 2]>::from(sides.split_once('>').unwrap()).map(references);
    format!(
        "<reaction id='{id}'><listOfReactants>{reactants}</listOfReactants>\
         <listOfProducts>{products}</listOfProducts><kineticLaw>{law}</kineticLaw></reaction>"
    )
}

#[track_caller]
fn assert_columns(model: &Model, time: f64, truths: &[(&str, f64)]) {
    let columns = truths.iter().map(|&(column, _)| column);
    let table = model.solve().at([time]).columns(columns).run().unwrap();
    let row = &table.rows().next().unwrap()[1..];
    assert_eq!(row.len(), truths.len());
    for (&found, &(column, truth)) in row.iter().zip(truths) {
        assert_close(found, truth, 1e-12, column);
    }
}
