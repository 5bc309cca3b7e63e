//! Tables as aligned text, CSV or JSON.
//!
//! Rows are encoded apart from being written, so that threads can encode them side by side.

mod aligned;
mod encode;
mod writer;

pub use encode::{Cell, Format};
pub use writer::Writer;
