//! Runs the examples in the manual and in `--help`.
//!
//! In a page, an `epi` block is a model. If its fence names a file, later commands can use that file. In a
//! `console` block, each `$ epidtm` line is run, and must print what follows it. A line `...` stands for any lines.

use std::path::Path;

use crate::support::{Folder, model};

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        ([line, rest @ ..], [found, more @ ..]) => line == found && matches(rest, more),
        _ => expected.is_empty() && printed.is_empty(),
    }
}

fn run_commands(folder: &Folder, block: &str) -> usize {
    let examples: Vec<_> = block.split("$ epidtm ").skip(1).collect();
    for example in &examples {
        let (arguments, expected) = example.split_once('\n').unwrap();
        let as_on_a_terminal =
            if arguments.contains("--format") || arguments.contains(" -o ") { "" } else { " --format table" };
        let ran = folder.run(&format!("{arguments}{as_on_a_terminal}"));
        let printed = ran.out + &ran.err;
        let [expected, lines] = [expected, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
        assert!(matches(&expected, &lines), "epidtm {arguments}\n{printed}");
    }
    examples.len()
}

#[test]
fn the_manual_is_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages.filter(|path| path.is_file()).chain([root.join("README.md")]) {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(page).unwrap().replace('\r', ""));
        for block in text.split("```").skip(1).step_by(2) {
            let (fence, body) = block.split_once('\n').unwrap();
            match fence.split(' ').collect::<Vec<_>>()[..] {
                ["epi"] => _ = model(body),
                [_, name] => _ = folder.write(name, body),
                ["console"] => commands += run_commands(&folder, body),
                _ => {}
            }
        }
    }
    assert!(commands > 0);
}

#[test]
fn every_help_has_an_example_that_runs() {
    let folder = Folder::new();
    let overview = folder.output("--help");
    let listed = overview.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    for command in names.filter(|name| !["", "help"].contains(name)).chain([""]) {
        let help = folder.output(&format!("{command} --help"));
        for line in help.split_once("Example:\n").unwrap().1.lines() {
            folder.output(line.strip_prefix("  epidtm ").unwrap());
        }
    }
}
