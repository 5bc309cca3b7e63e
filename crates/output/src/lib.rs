//! Tables as aligned text, CSV, JSON or LaTeX.
//!
//! Rows are encoded apart from being written, so that threads can encode them side by side.

mod aligned;
mod encode;
mod latex;
mod writer;

pub use encode::{Cell, Format};
pub use latex::latex_file;
pub use writer::Writer;
