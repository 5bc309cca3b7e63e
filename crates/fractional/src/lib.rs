//! A model with each derivative replaced by Caputo's of order α: y(t) = y(0) + ∫ (t − s)^(α−1) f(s, y) ds / Γ(α).
//!
//! The series in powers of t^α cannot be restarted, as every step depends on all before it. So long times are
//! solved by collocation, with the whole memory kept as a sum of exponentials.

mod basis;
mod collocation;
mod memory;
mod series;
mod solution;

pub use series::coefficients;
pub use solution::{Settings, Solution, Stall};
