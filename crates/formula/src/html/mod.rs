//! Documents as HTML with MathML. A page has no script and fetches nothing.

mod math;

use crate::document::{Cell, Document, Equation, Matrix, Part, Table, filled};
use crate::tree::Formula;

const MAX_MATRIX_COLUMNS: usize = 12;
/// A longer list shows half as many lines, and the rest on request.
const MOST_UNFOLDED: usize = 24;
/// A figure shrinks with the window to this share of its size, and then scrolls.
const SMALLEST_FIGURE: f64 = 0.6;

impl Document {
    /// A fragment for the body of a page. Headings begin at `h2`.
    pub fn html(&self) -> String {
        self.parts.iter().map(part).collect()
    }

    /// A whole page with its styles. What comes before the first heading is followed by a list of the sections.
    pub fn page(&self, title: &str) -> String {
        let (mut lead, mut contents, mut body) = (String::new(), String::new(), String::new());
        for (place, own) in self.parts.iter().enumerate() {
            match own {
                Part::Heading(text, 0) => {
                    contents += &format!("<a href=\"#part-{place}\">{}</a>\n", escaped(text));
                    body += &format!("<h2 id=\"part-{place}\">{}</h2>\n", escaped(text));
                }
                _ if contents.is_empty() => lead += &part(own),
                _ => body += &part(own),
            }
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{style}</style>\n</head>\n\
             <body>\n<main>\n<h1>{title}</h1>\n{lead}<nav>\n{contents}</nav>\n{body}</main>\n</body>\n</html>\n",
            title = escaped(title),
            style = include_str!("style.css"),
        )
    }
}

fn part(part: &Part) -> String {
    match part {
        Part::Heading(text, depth) => format!("<h{0}>{1}</h{0}>\n", 6.min(depth + 2), escaped(text)),
        Part::Prose(text, formulas) => {
            format!("<p>{}</p>\n", filled(text, formulas, escaped, math::inline).trim_end())
        }
        Part::Equations(list) => equations(list),
        Part::Matrix(entries) => matrix(entries),
        Part::Table(cells) => table(cells),
        Part::Figure(svg) => {
            let width =
                svg.split("width=\"").nth(1).and_then(|rest| rest.split('"').next()?.parse::<f64>().ok());
            let least = (SMALLEST_FIGURE * width.unwrap_or(0.0)).round();
            format!("<figure style=\"--least: {least}px\">\n{svg}</figure>\n")
        }
    }
}

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() && !c.is_whitespace(), "\u{fffd}")
}

fn folded(lines: &[String], block: impl Fn(String) -> String) -> String {
    if lines.len() <= MOST_UNFOLDED {
        return block(lines.concat());
    }
    let (first, rest) = lines.split_at(MOST_UNFOLDED / 2);
    let [shown, hidden] = [first, rest].map(|lines| block(lines.concat()));
    format!("{shown}<details><summary>{} more</summary>\n{hidden}</details>\n", rest.len())
}

fn aligned(lines: impl Iterator<Item = (Formula, String)>) -> String {
    let line = |(left, right)| {
        format!(
            "<div>{}<math><mo form=\"infix\">=</mo></math></div><div>{right}</div>\n",
            math::display(&left)
        )
    };
    folded(&lines.map(line).collect::<Vec<_>>(), |lines| {
        format!("<div class=\"equations\">\n{lines}</div>\n")
    })
}

fn equations(equations: &[Equation]) -> String {
    aligned(equations.iter().map(|Equation { left, right }| (left.clone(), math::display(right))))
}

fn matrix(matrix: &Matrix) -> String {
    if matrix.rows.len() > MAX_MATRIX_COLUMNS {
        return equations(&matrix.entries());
    }
    let entry = |entry| format!("<mtd>{}</mtd>", math::whole(entry));
    let rows =
        matrix.rows.iter().map(|row| format!("<mtr>{}</mtr>", row.iter().map(entry).collect::<String>()));
    let table = format!(
        "<math><mtable class=\"matrix\" displaystyle=\"true\">{}</mtable></math>",
        rows.collect::<String>()
    );
    aligned([(Formula::name(&matrix.name), table)].into_iter())
}

fn table(table: &Table) -> String {
    let rows = table.printed(|cell| match cell {
        Cell::Text(text) => escaped(text),
        Cell::Number(text) => number(text),
        Cell::Formula(formula) => math::inline(formula),
    });
    let class = |column| match table.is_numeric(column) {
        true => " class=\"number\"",
        false => "",
    };
    let classes: Vec<&str> = (0..table.header.len()).map(class).collect();
    let line = |(place, row): (usize, &Vec<String>)| {
        let tag = if place == 0 { "th" } else { "td" };
        let cells = row.iter().zip(&classes).map(|(cell, class)| format!("<{tag}{class}>{cell}</{tag}>"));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let lines: Vec<String> = rows.iter().enumerate().map(line).collect();
    folded(&lines[1..], |body| format!("<div class=\"table\"><table>\n{}{body}</table></div>\n", lines[0]))
}

/// As text, which can be copied.
fn number(text: &str) -> String {
    if Formula::number(text).is_err() {
        return escaped(text);
    }
    let text = text.replace('-', "−");
    text.split_once('e').map(|(mantissa, power)| format!("{mantissa} × 10<sup>{power}</sup>")).unwrap_or(text)
}
