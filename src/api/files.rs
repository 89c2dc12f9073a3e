//! Reads decks from disk, and finds the files that they include.

use crate::netlist::{Diagnostic, limits::MAX_BYTES};
use std::{
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

pub(super) fn unreadable(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read the file: {error}"))
}

/// Reads one byte past the limit at most, which is enough for the decoder to refuse.
pub(super) fn read_capped(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn included(folder: &Path, name: &str) -> Result<Vec<u8>, String> {
    // A pipe or a device could keep the reader waiting for ever.
    let path = (Some(folder.join(name)).filter(|path| path.is_file()))
        .or_else(|| find_beside(folder, name))
        .ok_or("there is no such file beside the deck")?;
    (fs::File::open(path).and_then(read_capped)).map_err(|error| error.to_string())
}

/// A deck from another machine has that machine's folders, and on Windows any letter case.
fn find_beside(folder: &Path, name: &str) -> Option<PathBuf> {
    let path = Path::new(".").join(folder).join(name);
    let wanted = path.file_name()?;
    let search = |folder: &Path| {
        let paths = fs::read_dir(folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path());
        let is_wanted = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| name.eq_ignore_ascii_case(wanted))
        };
        paths.filter(|path| is_wanted(path) && path.is_file()).min()
    };
    search(path.parent()?).or_else(|| search(&Path::new(".").join(folder)))
}
