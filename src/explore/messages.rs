//! The library's messages, which are laid out for a terminal, in parts that the page can put in place.

use serde_json::{Value, json};

use super::opened::TEXT;

/// Each message's level, cause and remedy, and for one about the page's text, the characters to underline.
pub(super) fn of(report: &str) -> Vec<Value> {
    report.split("\n\n").map(parts).collect()
}

fn parts(message: &str) -> Value {
    let mut lines = message.lines().map(str::trim_start);
    let first = lines.next().unwrap_or_default();
    let (level, text) = first.split_once(": ").unwrap_or(("error", first));
    // A quoted line of the model starts with its number, so it cannot pass for one of these.
    let after = |mark: &str| lines.clone().find_map(|line| line.strip_prefix(mark));
    let place = after(&format!("--> {TEXT}:")).and_then(|place| {
        let (line, column) = place.split_once(':')?;
        let mut underlines = lines.clone().filter(|line| line.starts_with('|')).map(|line| line.matches('^').count());
        let width = underlines.find(|&width| width > 0).unwrap_or(1);
        Some(json!({"line": line.parse::<usize>().ok()?, "column": column.parse::<usize>().ok()?, "width": width}))
    });
    json!({"level": level, "text": text, "help": after("= help: "), "place": place})
}
