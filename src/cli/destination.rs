//! Where output goes. A file appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::{Answer, Table};
use atomic_write_file::AtomicWriteFile;
use epidtm_output::{Cell, Format, Writer};

use crate::cli::options::{self, Output};
use crate::cli::problem::{Problem, tell};

/// Endings that promise what CSV is not.
const UNWRITTEN: [&str; 10] = ["epi", "html", "parquet", "pdf", "png", "svg", "tsv", "xls", "xlsx", "xml"];

pub struct Destination {
    name: String,
    sink: Sink,
}

enum Sink {
    Stream(Box<dyn Write + Send>),
    File(AtomicWriteFile),
}

impl Output {
    pub fn format(&self) -> Format {
        self.format_or(Format::Csv)
    }

    /// `plain` is what a pipe or a file gets, unless its name or `--format` says otherwise.
    fn format_or(&self, plain: Format) -> Format {
        match (self.format, self.output.as_deref().map(ending).as_deref()) {
            (Some(options::Format::Table), _) => Format::Table,
            (Some(options::Format::Csv), _) | (None, Some("csv")) => Format::Csv,
            (Some(options::Format::Json), _) | (None, Some("json")) => Format::Json,
            (Some(options::Format::Latex), _) | (None, Some("tex")) => Format::Latex,
            _ if self.is_terminal() => Format::Table,
            _ => plain,
        }
    }

    /// Writes an answer, and tells its warnings. `plain` is as for [`Self::format_or`].
    pub fn write(&self, answer: &Answer, plain: Format) -> Result<(), Problem> {
        let text = match self.format_or(plain) {
            Format::Table => answer.text(),
            Format::Csv => answer.csv(),
            Format::Json => answer.json(),
            Format::Latex => answer.latex(),
        };
        let written = self.open()?.put(text.as_bytes());
        tell(answer.warnings());
        written
    }

    /// Writes a table, and tells its warnings.
    pub fn write_table(&self, table: &Table) -> Result<(), Problem> {
        let written = self.open()?.fill(|out| {
            let mut writer = Writer::new(self.format(), table.columns(), out);
            table.rows().try_for_each(|row| writer.row(row.iter().copied().map(Cell::Number)))?;
            Ok(writer.finish()?)
        });
        tell(table.warnings());
        written
    }

    pub fn is_terminal(&self) -> bool {
        self.output.is_none() && io::stdout().is_terminal()
    }

    pub fn open(&self) -> Result<Destination, Problem> {
        let path = self.output.as_deref();
        if let Some(ending) =
            path.map(ending).filter(|own| self.format.is_none() && UNWRITTEN.contains(&&**own))
        {
            let help = "end the name in .csv, .json or .tex, or choose with --format; --plot draws a figure";
            return Err(Problem::usage(format!("results are not written as .{ending}"), help));
        }
        Destination::new(path)
    }
}

/// A file name's ending, in lower case.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Destination {
    /// Standard output, unless a file is named.
    pub fn new(path: Option<&Path>) -> Result<Self, Problem> {
        match path.filter(|&path| path != "-") {
            Some(path) => Self::file(path),
            None => Ok(Self { name: "the output".into(), sink: Sink::Stream(Box::new(io::stdout())) }),
        }
    }

    pub fn file(path: &Path) -> Result<Self, Problem> {
        let name = format!("`{}`", path.display());
        let sink = match fs::metadata(path) {
            // A device or a pipe cannot be replaced.
            Ok(found) if !found.is_file() => File::create(path).map(|file| Sink::Stream(Box::new(file))),
            Ok(found) if found.permissions().readonly() => Err(io::ErrorKind::PermissionDenied.into()),
            // The file behind a link is replaced, and not the link.
            _ => AtomicWriteFile::open(fs::canonicalize(path).as_deref().unwrap_or(path)).map(Sink::File),
        };
        let help = "name a file that you may write, in a folder that exists";
        let sink = sink.map_err(|error| Problem::usage(format!("cannot write {name}: {error}"), help))?;
        Ok(Self { name, sink })
    }

    pub fn put(self, bytes: &[u8]) -> Result<(), Problem> {
        self.fill(|out| Ok(out.write_all(bytes)?))
    }

    /// Lets `write` fill it, and keeps the result unless that fails.
    pub fn fill<T>(
        self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Stop>,
    ) -> Result<T, Problem> {
        let filled = match self.sink {
            Sink::Stream(mut stream) => {
                write(&mut stream).and_then(|result| Ok(stream.flush().map(|()| result)?))
            }
            Sink::File(mut file) => write(&mut file).and_then(|result| Ok(file.commit().map(|()| result)?)),
        };
        filled.map_err(|stop| match stop {
            Stop::Writing(error) => Problem::Output { name: self.name, error },
            Stop::Computing(error) => error.into(),
        })
    }
}

/// Why output is not whole.
pub enum Stop {
    Writing(io::Error),
    Computing(crate::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Writing(error)
    }
}
