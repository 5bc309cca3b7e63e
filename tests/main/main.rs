//! Tests through the public library and the real binary. They are one program, so that they link once.

mod accuracy;
mod command;
mod docs;
mod failures;
mod language;
mod properties;
mod support;
mod sweeps;
