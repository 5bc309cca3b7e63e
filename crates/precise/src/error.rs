use epidtm_model::Diagnostic;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The request does not suit the model, or is beyond a stated size.
    Input(Diagnostic),
    /// The computation failed on its way.
    Run(Diagnostic),
}

impl Error {
    pub fn input(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Input(Diagnostic::new(None, message).help(help))
    }

    pub fn run(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Run(Diagnostic::new(None, message).help(help))
    }

    pub fn diagnostic(&self) -> &Diagnostic {
        let (Self::Input(diagnostic) | Self::Run(diagnostic)) = self;
        diagnostic
    }
}
