//! The only place that writes SVG.

use crate::pen::{Nib, Pen};
use crate::text::{Level, RAISED_SCALE, Text};

/// x to the right, y downwards.
pub(crate) type Point = [f64; 2];

pub(crate) const INK: &str = "#222222";
const ARROW_INK: &str = "#555555";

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
        let small = rounded(RAISED_SCALE * text.size);
        let (mut content, mut before) = (String::new(), 0.0);
        for run in &text.runs {
            let escaped = run.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let depth = match run.level {
                Level::Line => 0.0,
                Level::Raised => -0.4 * text.size,
                Level::Lowered => 0.25 * text.size,
            };
            content += &match (run.level, rounded(depth - before)) {
                (Level::Line, 0.0) => escaped,
                (Level::Line, dy) => format!("<tspan dy=\"{dy}\">{escaped}</tspan>"),
                (_, dy) => format!("<tspan dy=\"{dy}\" font-size=\"{small}\">{escaped}</tspan>"),
            };
            before = depth;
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

    /// Filled boxes, each by two opposite corners. A thin outline closes the seams between them.
    pub fn boxes(&mut self, boxes: &[[Point; 2]], colour: &str) {
        let outline = |&[a, b]: &[Point; 2]| {
            format!("M{}H{}V{}H{}z", pair(a), rounded(b[0]), rounded(b[1]), rounded(a[0]))
        };
        self.path(boxes.iter().map(outline).collect(), colour, 0.5, &format!("fill=\"{colour}\""));
    }

    /// A box with round corners.
    pub fn tile(&mut self, centre: Point, size: [f64; 2], [fill, outline]: [&str; 2], line_width: f64) {
        let [x, y] = [0, 1].map(|axis| rounded(centre[axis] - size[axis] / 2.0));
        let [width, height] = size.map(rounded);
        self.elements.push(format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{fill}\" \
             stroke=\"{outline}\" stroke-width=\"{line_width}\"/>"
        ));
    }

    /// An arrow through the points, which bends so that it is level at each. Its last stretch must be straight.
    pub fn arrow(&mut self, points: &[Point], is_dashed: bool) {
        const HEAD: [f64; 2] = [8.0, 3.5];
        let &[.., before, tip] = points else { return };
        let length = (tip[0] - before[0]).hypot(tip[1] - before[1]);
        let [x, y] = [0, 1].map(|axis| (tip[axis] - before[axis]) / length);
        let beside = |side: f64| [tip[0] - HEAD[0] * x - side * y, tip[1] - HEAD[0] * y + side * x];

        let shaft = [&points[..points.len() - 1], &[beside(0.0)]].concat();
        let stretch = |ends: &[Point]| {
            let (a, b) = (ends[0], ends[1]);
            let middle = a[0].midpoint(b[0]);
            match a[0] == b[0] || a[1] == b[1] {
                true => format!("L{}", pair(b)),
                false => format!("C{} {} {}", pair([middle, a[1]]), pair([middle, b[1]]), pair(b)),
            }
        };
        let data = format!("M{}{}", pair(shaft[0]), shaft.windows(2).map(stretch).collect::<String>());
        let style = if is_dashed { "fill=\"none\" stroke-dasharray=\"5 3\"" } else { "fill=\"none\"" };
        self.path(data, ARROW_INK, 1.3, style);
        let head = polyline(&[tip, beside(HEAD[1]), beside(-HEAD[1])]) + "z";
        self.path(head, ARROW_INK, 0.5, &format!("fill=\"{ARROW_INK}\""));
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
