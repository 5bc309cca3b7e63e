use clap::Args;
use epidtm::{BuiltIn, Model};
use epidtm_output::{Cell, Writer};

use crate::destination::Stop;
use crate::options::Output;
use crate::problem::Problem;

/// List the built-in models, or print one
#[derive(Args)]
#[command(after_help = "Example:\n  epidtm models seiqr -o mine.epi")]
pub struct Arguments {
    /// The model to print
    name: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<(), Problem> {
    if let Some(name) = &arguments.name {
        let text = BuiltIn::named(name)?.text();
        return arguments.output.open()?.put(text.as_bytes());
    }
    arguments.output.open()?.fill(|out| {
        let mut writer = Writer::new(arguments.output.format(), &["name", "compartments", "summary"], out);
        for built_in in BuiltIn::all() {
            let compartments =
                Model::parse(built_in.text()).map_err(Stop::Computing)?.compartments().join(" ");
            writer.row([built_in.name(), &compartments, built_in.summary()].map(Cell::Text))?;
        }
        Ok(writer.finish()?)
    })
}
