//! SVG to PNG, with the embedded font alone.

use std::fmt;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use crate::canvas::Canvas;
use crate::text;

/// The largest PNG. It takes four bytes a pixel to draw, and holds some 300 panels.
const MAX_PIXELS: u64 = 100_000_000;

const ZOOM: u16 = 2;

#[derive(Debug)]
#[non_exhaustive]
pub enum PngError {
    TooLarge { width: u32, height: u32 },
    Renderer(String),
}

impl fmt::Display for PngError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge { width, height } => write!(
                f,
                "the figure needs {width} by {height} pixels, and a PNG may have {MAX_PIXELS} in all; \
                 plot fewer panels, or write SVG"
            ),
            Self::Renderer(cause) => write!(f, "the figure could not be drawn as PNG ({cause}); write SVG"),
        }
    }
}

impl std::error::Error for PngError {}

pub(crate) fn render(canvas: Canvas) -> Result<Vec<u8>, PngError> {
    let [width, height] = canvas.size.map(|length| (length * f64::from(ZOOM)) as u32);
    let mut pixmap = (u64::from(width) * u64::from(height) <= MAX_PIXELS)
        .then(|| Pixmap::new(width, height))
        .flatten()
        .ok_or(PngError::TooLarge { width, height })?;
    let resolvers = Resolvers { font: &EmbeddedFont, ..Resolvers::default() };
    let tree = Tree::from_str(&canvas.into_svg(), &Options::default(), &resolvers).map_err(failure)?;
    resvg::render(&tree, Transform::from_scale(ZOOM.into(), ZOOM.into()), &mut pixmap.as_mut());
    pixmap.encode_png().map_err(failure)
}

fn failure(cause: impl fmt::Display) -> PngError {
    PngError::Renderer(cause.to_string())
}

struct EmbeddedFont;

impl FontResolver for EmbeddedFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(text::font(), 0))
    }
}
