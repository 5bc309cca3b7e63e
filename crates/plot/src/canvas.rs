//! The only place that writes SVG.

use crate::pen::{Nib, Pen};
use crate::text::{RAISED_SCALE, Text};

/// x to the right, y downwards.
pub(crate) type Point = [f64; 2];

pub(crate) const INK: &str = "#222222";

/// None of the fallbacks is much wider than the font that text is measured in.
const FONT_FAMILIES: &str = "'DejaVu Sans', 'Bitstream Vera Sans', Helvetica, Arial, sans-serif";
const LINE_WIDTH: f64 = 1.6;
const SHADE_OPACITY: f64 = 0.2;

/// Which part of a text lies at the given point of its baseline.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of text that reads upwards.
    Upwards,
}

pub(crate) struct Canvas {
    pub size: [f64; 2],
    elements: Vec<String>,
}

impl Canvas {
    pub fn new(size: [f64; 2]) -> Self {
        Self { size: size.map(f64::ceil), elements: Vec::new() }
    }

    pub fn into_svg(self) -> String {
        let [width, height] = self.size;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FONT_FAMILIES}\" fill=\"{INK}\" \
             stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}\n</svg>\n",
            self.elements.join("\n")
        )
    }

    /// Draws with `origin` as (0, 0). It moves to a whole pixel, to keep rules sharp.
    pub fn at(&mut self, origin: Point, draw: impl FnOnce(&mut Self)) {
        self.elements.push(format!("<g transform=\"translate({})\">", pair(origin.map(f64::round))));
        draw(self);
        self.elements.push("</g>".into());
    }

    pub fn text(&mut self, text: &Text, at: Point, anchor: Anchor) {
        if text.is_empty() {
            return;
        }
        let [x, y] = at.map(rounded);
        let place = match anchor {
            Anchor::Start => format!("x=\"{x}\" y=\"{y}\""),
            Anchor::Middle => format!("x=\"{x}\" y=\"{y}\" text-anchor=\"middle\""),
            Anchor::End => format!("x=\"{x}\" y=\"{y}\" text-anchor=\"end\""),
            Anchor::Upwards => format!("transform=\"translate({x} {y}) rotate(-90)\" text-anchor=\"middle\""),
        };
        // `dy` is used because not every browser knows `baseline-shift`.
        let (rise, small) = (rounded(0.4 * text.size), rounded(RAISED_SCALE * text.size));
        let mut content = String::new();
        let mut was_raised = false;
        for run in &text.runs {
            let escaped = run.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            content += &match (was_raised, run.is_raised) {
                (false, true) => format!("<tspan dy=\"-{rise}\" font-size=\"{small}\">{escaped}</tspan>"),
                (true, false) => format!("<tspan dy=\"{rise}\">{escaped}</tspan>"),
                _ => escaped,
            };
            was_raised = run.is_raised;
        }
        self.elements.push(format!("<text {place} font-size=\"{}\">{content}</text>", text.size));
    }

    /// Level or upright lines, moved to the nearest pixel of the PNG.
    pub fn rules(&mut self, rules: impl Iterator<Item = [Point; 2]>, colour: &str) {
        let snapped = |point: Point| point.map(|length| (2.0 * length).round() / 2.0);
        self.path(rules.map(|ends| polyline(&ends.map(snapped))).collect(), colour, 1.0, "fill=\"none\"");
    }

    pub fn frame(&mut self, [width, height]: [f64; 2]) {
        self.path(format!("M0 0H{width}V{height}H0z"), INK, 1.0, "fill=\"none\" stroke-linejoin=\"miter\"");
    }

    /// Draws each piece as a line, or by its pen as markers or as a shaded outline. A lone point is a dot.
    pub fn stroke(&mut self, pieces: &[Vec<Point>], pen: Pen) {
        let (width, dashes) = match pen.nib {
            Nib::Line { dashes } => (LINE_WIDTH, dashes),
            Nib::Vertical { dashes } => (1.0, Some(dashes)),
            Nib::Marker { shape, is_filled } => {
                let outlines = pieces.iter().flatten().map(|&at| format!("M{}{shape}", pair(at))).collect();
                let fill = if is_filled { pen.colour } else { "none" };
                return self.path(outlines, pen.colour, 1.2, &format!("fill=\"{fill}\""));
            }
            Nib::Shade { layers } => {
                let opacity = rounded(1.0 - (1.0 - SHADE_OPACITY).powi(layers as i32));
                let style = format!("fill=\"{}\" fill-opacity=\"{opacity}\"", pen.colour);
                return self.path(pieces.iter().map(|piece| polyline(piece)).collect(), "none", 0.0, &style);
            }
        };
        let style = match dashes {
            Some(dashes) => format!("fill=\"none\" stroke-dasharray=\"{dashes}\""),
            None => "fill=\"none\" stroke-linecap=\"round\"".into(),
        };
        let lines = pieces.iter().filter(|piece| piece.len() > 1).map(|piece| polyline(piece));
        self.path(lines.collect(), pen.colour, width, &style);

        // Among many pieces a dot is no thicker than the line, but it must not be overlooked when alone.
        let diameter = if pieces.len() == 1 { 6.0 } else { 1.4 * width };
        let dots = pieces.iter().filter(|piece| piece.len() == 1).map(|piece| polyline(piece) + "h.01");
        self.path(dots.collect(), pen.colour, rounded(diameter), "stroke-linecap=\"round\"");
    }

    fn path(&mut self, data: String, colour: &str, width: f64, style: &str) {
        if !data.is_empty() {
            self.elements
                .push(format!("<path stroke=\"{colour}\" stroke-width=\"{width}\" {style} d=\"{data}\"/>"));
        }
    }
}

fn polyline(points: &[Point]) -> String {
    let command = |index| if index == 0 { 'M' } else { 'L' };
    points.iter().enumerate().map(|(index, &point)| format!("{}{}", command(index), pair(point))).collect()
}

fn pair([x, y]: Point) -> String {
    format!("{} {}", rounded(x), rounded(y))
}

/// To a hundredth of a pixel. Adding zero clears the sign of −0.
fn rounded(length: f64) -> f64 {
    (100.0 * length).round() / 100.0 + 0.0
}
