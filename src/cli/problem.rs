//! How a command ends when it is not done.

use std::io::{self, Write};

use crate::ErrorKind;

pub enum Problem {
    Library(crate::Error),
    Usage {
        message: String,
        help: String,
    },
    Output {
        name: String,
        error: io::Error,
    },
    /// `check` has shown numbers that the model does not give.
    NumbersDiffer,
}

impl Problem {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage { message: message.into(), help: help.into() }
    }

    /// A reader who closes the pipe has all that they wanted.
    pub fn is_failure(&self) -> bool {
        !matches!(self, Self::Output { error, .. } if error.kind() == io::ErrorKind::BrokenPipe)
    }

    pub fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Library(error) => (error.to_string(), if error.kind() == ErrorKind::Run { 1 } else { 2 }),
            Self::Usage { message, help } => (format!("error: {message}\n  |\n  = help: {help}"), 2),
            Self::NumbersDiffer => return 3,
            _ if !self.is_failure() => return 0,
            Self::Output { name, error } => (format!("error: cannot write {name}: {error}"), 1),
        };
        tell(&[message]);
        status
    }
}

impl From<crate::Error> for Problem {
    fn from(error: crate::Error) -> Self {
        Self::Library(error)
    }
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn tell(messages: &[String]) {
    for message in messages {
        _ = writeln!(io::stderr(), "{message}");
    }
}
