//! The `epidtm` program. Its code is in the library, where the Python package finds it too.

fn main() -> std::process::ExitCode {
    epidtm::cli::run(std::env::args_os()).into()
}
