//! What a model's equations say without being solved in time: R0, equilibria, stability and bifurcations.
//!
//! Rates are multiplied out into terms, and terms that pair up are flows. Those tell which compartments carry
//! infection and which totals are conserved, and a [`System`] holds that. Nothing here words or prints a result.

mod bifurcation;
mod circuit;
mod curve;
mod equilibria;
mod exact;
mod expand;
mod flows;
mod generation;
mod infected;
mod infection;
mod linear;
mod network;
mod perron;
mod reproduction;
mod search;
mod steady;
mod system;
mod tape;
mod terms;
mod totals;

pub use bifurcation::{Diagram, MOST_IN_DIAGRAM, Sample, diagram};
pub use curve::Change;
pub use equilibria::{Equilibrium, Kind, MOST_DENSE, Search, Stability};
pub use flows::flows;
pub use generation::{Generation, Matrices, NoR0};
pub use infected::infected;
pub use infection::Infection;
pub use linear::{Eigenvalue, Matrix};
pub use reproduction::Invasion;
pub use steady::Unknowns;
pub use system::System;
pub use totals::Total;
