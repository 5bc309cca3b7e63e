use std::path::PathBuf;
use std::process::Command;

use epidtm::Model;

pub fn model(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// The compartments at one time.
pub fn state(text: &str, time: f64) -> Vec<f64> {
    let table = model(text).solve().at([time]).run().unwrap_or_else(|error| panic!("{text}\n{error}"));
    table.rows().next().unwrap()[1..].to_vec()
}

#[track_caller]
pub fn assert_close(found: f64, truth: f64, tolerance: f64, what: &str) {
    assert!(
        (found - truth).abs() <= tolerance * truth.abs(),
        "{what}: {found:e}, and the truth is {truth:e}"
    );
}

#[track_caller]
pub fn assert_says(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in:\n{message}");
    }
}

/// The rows of a CSV of numbers.
pub fn numbers(csv: &str) -> Vec<Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// An empty folder in which to run the binary.
pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_epidtm"));
        command.args(shlex::split(arguments).unwrap()).current_dir(&self.0);
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().unwrap(), out, err }
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.status, 0, "{arguments}\n{}", ran.err);
        ran.out
    }
}
