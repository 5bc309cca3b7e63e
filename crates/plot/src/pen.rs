//! Colours, dashes and marker shapes.

use crate::figure::{Curve, Line};

/// Okabe and Ito's colour-blind-safe set, with grey for its yellow, which is faint on white.
const PALETTE: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];

/// The colour that suits a reference solution.
pub const BLACK: usize = 6;

const DASHES: [&str; 7] =
    ["6 3", "1.6 2.4", "8 2.5 1.6 2.5", "13 4", "3.5 5.5", "7 2 1.6 2 1.6 2", "1.6 2 1.6 7"];

/// Outlines relative to the marker's centre: circle, square, triangle, diamond.
const SHAPES: [&str; 4] = [
    "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0z",
    "m-3-3h6v6h-6z",
    "m0-4.4l3.9 6.8h-7.8z",
    "m0-4.2l4.2 4.2-4.2 4.2-4.2-4.2z",
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pen {
    pub colour: &'static str,
    pub nib: Nib,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Nib {
    Line { dashes: Option<&'static str> },
    Vertical { dashes: &'static str },
    Marker { shape: &'static str, is_filled: bool },
    Shade { layers: usize },
}

impl Pen {
    pub fn of_curve(curve: &Curve) -> Self {
        let round = curve.colour / PALETTE.len();
        let nib = match curve.line {
            Line::Solid => {
                let pattern = (round % (DASHES.len() + 1)).checked_sub(1);
                Nib::Line { dashes: pattern.map(|pattern| DASHES[pattern]) }
            }
            Line::Dashed(n) => Nib::Line { dashes: Some(cycle(&DASHES, round + n % DASHES.len())) },
            Line::Markers => {
                Nib::Marker { shape: cycle(&SHAPES, round + curve.colour % SHAPES.len()), is_filled: false }
            }
        };
        Self { colour: cycle(&PALETTE, curve.colour), nib }
    }

    /// `layers` is the number of bands whose shade adds up here.
    pub fn of_band(colour: usize, layers: usize) -> Self {
        Self::of_mark(Some(colour), Nib::Shade { layers })
    }

    pub fn of_vertical(colour: Option<usize>, variant: usize) -> Self {
        Self::of_mark(colour, Nib::Vertical { dashes: cycle(&["none", "4 3", "1 2", "7 2 1 2"], variant) })
    }

    pub fn of_point(colour: Option<usize>, variant: usize) -> Self {
        Self::of_mark(colour, Nib::Marker { shape: cycle(&SHAPES, variant), is_filled: true })
    }

    fn of_mark(colour: Option<usize>, nib: Nib) -> Self {
        Self { colour: colour.map_or("#444444", |colour| cycle(&PALETTE, colour)), nib }
    }
}

fn cycle(choices: &[&'static str], index: usize) -> &'static str {
    choices[index % choices.len()]
}
