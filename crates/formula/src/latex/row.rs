//! A run of math with estimated widths, and the places where a line may break.

/// The widest piece that cannot be broken, in points.
pub(super) const WIDEST_PIECE: f32 = 190.0;
/// The `\qquad` and the sign that start a continued line.
const INDENT: f32 = 22.0;

/// A place where a line may break.
#[derive(Clone, Copy)]
pub(super) struct Seam {
    cost: u32,
    /// What stands here if the line goes on.
    unbroken: &'static str,
    /// What starts the next line if it does not, and its width.
    broken: (&'static str, f32),
}

impl Seam {
    pub const TERM: Self = Self { cost: 0, unbroken: "", broken: ("{}", 0.0) };
    pub const FACTOR: Self = Self { cost: 3, unbroken: "\\,", broken: ("{}\\times ", 11.0) };
    /// Before an operator other than `+` and `-`.
    pub const OPERATOR: Self = Self { cost: 2, ..Self::TERM };
    /// Within a number or a name.
    pub const WORD: Self = Self { cost: 1000, unbroken: "", broken: ("\\hookrightarrow ", 16.0) };
}

/// Which brackets fit around a row.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Height {
    #[default]
    Letters,
    Brackets,
    Fractions,
}

struct Piece {
    before: Option<Seam>,
    latex: String,
    width: f32,
}

#[derive(Default)]
pub(super) struct Row {
    pieces: Vec<Piece>,
    pub height: Height,
    /// How many fractions, roots and exponents lie within each other.
    pub nesting: usize,
}

impl Row {
    pub fn of(latex: &str, width: f32) -> Self {
        let mut row = Self::default();
        row.put(latex, width);
        row
    }

    pub fn seam(&mut self, seam: Seam) {
        self.pieces.push(Piece { before: Some(seam), latex: String::new(), width: 0.0 });
    }

    pub fn put(&mut self, latex: &str, width: f32) {
        match self.pieces.last_mut() {
            Some(last) if last.width + width <= WIDEST_PIECE + INDENT => {
                last.latex += latex;
                last.width += width;
            }
            last => {
                let before = last.map(|_| Seam { cost: Seam::WORD.cost, ..Seam::TERM });
                self.pieces.push(Piece { before, latex: latex.into(), width });
            }
        }
    }

    pub fn append(&mut self, other: Self) {
        self.height = self.height.max(other.height);
        self.nesting = self.nesting.max(other.nesting);
        for piece in other.pieces {
            match piece.before {
                Some(_) => self.pieces.push(piece),
                None => self.put(&piece.latex, piece.width),
            }
        }
    }

    /// Makes breaks within the row less welcome than those around it.
    pub fn bound(mut self, cost: u32) -> Self {
        self.pieces.iter_mut().filter_map(|piece| piece.before.as_mut()).for_each(|seam| seam.cost += cost);
        self
    }

    /// Between brackets of a fixed size, which unlike `\left` and `\right` may lie on different lines.
    pub fn between(self, open: &str, close: &str) -> Self {
        let (left, right, width) = match self.height {
            Height::Letters => ("", "", 3.9),
            Height::Brackets => ("\\bigl", "\\bigr", 4.6),
            Height::Fractions => ("\\biggl", "\\biggr", 7.4),
        };
        let mut row = Self { height: Height::Brackets, ..Self::of(&format!("{left}{open}"), width) };
        row.append(self.bound(2));
        row.put(&format!("{right}{close}"), width);
        row
    }

    pub fn width(&self) -> f32 {
        self.pieces.iter().map(|piece| piece.width).sum()
    }

    /// Whether it starts with a digit, on the line or above a bar.
    pub fn starts_with_digit(&self) -> bool {
        let first = self.pieces.first().map_or("", |piece| &piece.latex);
        first.trim_start_matches("\\frac{").starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn latex(&self) -> String {
        joined(&self.pieces)
    }

    /// Lines no wider than `room`. Each ends at the cheapest seam that leaves it fairly full.
    pub fn lines(&self, room: f32) -> Vec<String> {
        let (mut lines, mut rest) = (Vec::new(), &self.pieces[..]);
        while let Some(first) = rest.first() {
            let (resumed, extra) =
                first.before.map_or(("", 0.0), |seam| (seam.broken.0, seam.broken.1 + INDENT));
            let (mut width, mut best) = (extra + first.width, (u32::MAX, 1));
            let overflows = rest.iter().enumerate().skip(1).any(|(place, piece)| {
                let cost = piece.before.filter(|_| width > 0.4 * room).map_or(u32::MAX, |seam| seam.cost);
                if cost <= best.0 {
                    best = (cost, place);
                }
                width += piece.width;
                width > room
            });
            let (line, after) = rest.split_at(if overflows { best.1 } else { rest.len() });
            lines.push(format!("{resumed}{}", joined(line)));
            rest = after;
        }
        lines
    }
}

fn joined(pieces: &[Piece]) -> String {
    let mut latex = String::new();
    for (place, piece) in pieces.iter().enumerate() {
        latex.extend([piece.before.filter(|_| place > 0).map_or("", |seam| seam.unbroken), &piece.latex]);
    }
    latex
}
