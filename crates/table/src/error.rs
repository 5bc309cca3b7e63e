//! Messages about a table.

use std::fmt::{self, Display};

/// One problem: its place, its cause and its remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub place: String,
    pub message: String,
    pub help: String,
}

impl Error {
    pub fn new(place: impl Display, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { place: place.to_string(), message: message.into(), help: help.into() }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}\nhelp: {}", self.place, self.message, self.help)
    }
}

impl std::error::Error for Error {}
