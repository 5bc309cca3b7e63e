//! Reading users' files.

use std::fs::File;
use std::io::{Read, Result};
use std::path::Path;

/// The file's content, cut a little past `limit`, so that its reader can refuse it without holding it all.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit as u64 + 8).read_to_end(&mut bytes)?;
    Ok(bytes)
}
