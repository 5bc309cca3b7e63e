use clap::Args;

use crate::cli::destination::Destination;
use crate::cli::lists::number;
use crate::cli::options::ModelChoice;
use crate::cli::problem::{Problem, tell};
use crate::explore::{Opened, Server};

/// Serve a page with the model's text, a slider for each parameter, and live plots
#[derive(Args)]
#[command(after_help = "Example:\n  epidtm explore sirc --to 5")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelChoice,
    /// End of the plot [default: when the infection has settled, or has shown five waves]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    to: Option<String>,
    /// Port to listen on, for this computer alone [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

pub fn run(arguments: Arguments) -> Result<(), Problem> {
    let model = arguments.model.load()?;
    let to = arguments.to.as_deref().map(|text| number(&model, text)).transpose()?;
    let server = Server::start(Opened::new(model, to)?, arguments.port.unwrap_or(0))?;
    Destination::new(None)?.put(format!("{}\n", server.address()).as_bytes())?;
    tell(&["Open this address in a browser. Ctrl-C stops the server.".into()]);
    server.wait().map_err(|error| Problem::Output { name: "the page".into(), error })
}
