//! The texts of the files that a reader opens, some of which may be archives.

use super::{
    deck::base_name,
    zip::{is_zip, unzip},
};
use crate::netlist::{decode, limits::MAX_BYTES};

/// The files of one archive. Each is compared with each other, to find the one that includes the
/// rest.
const MAX_FILES: usize = 200;

/// Takes `(name, contents)`, and gives `(name, text)` with an archive's files in its place.
pub fn decode_files(files: Vec<(String, Vec<u8>)>) -> Result<Vec<(String, String)>, String> {
    let (mut texts, mut room) = (Vec::new(), MAX_BYTES);
    for (name, bytes) in files {
        let named = |problem: String| format!("{name}: {problem}.");
        if is_zip(&bytes) {
            let members = unzip(&bytes, room).map_err(named)?;
            room -= members.iter().map(|it| it.1.len()).sum::<usize>();
            texts.extend(texts_in_archive(members).map_err(named)?);
        } else {
            let text = decode(&bytes).map_err(|error| named(error.to_string()))?;
            texts.push((name, text.into_owned()));
        }
    }
    Ok(texts)
}

/// Decodes an archive's text files, with paths from their common folder. Binary and hidden files
/// are skipped: a folder that was packed whole also holds a simulator's results and the system's
/// own files.
fn texts_in_archive(members: Vec<(String, Vec<u8>)>) -> Result<Vec<(String, String)>, String> {
    let mut texts = Vec::new();
    for (path, bytes) in members {
        let name = base_name(&path);
        if !(name.is_empty() || name.starts_with('.'))
            && let Ok(text) = decode(&bytes)
        {
            texts.push((path.replace('\\', "/"), text.into_owned()));
        }
    }
    if texts.iter().any(|it| it.1.starts_with("%%MatrixMarket")) {
        return Err("it holds matrices, and the page opens netlists and schematics".into());
    }
    if texts.len() > MAX_FILES {
        return Err(format!("it holds more than the limit of {MAX_FILES} files"));
    }
    let first = &texts.first().ok_or("it holds no netlist")?.0;
    // Cards give their paths from the deck's folder.
    let mut folders = first.rmatch_indices('/').map(|(at, _)| &first[..=at]);
    let shared = folders.find(|folder| texts.iter().all(|it| it.0.starts_with(folder)));
    let length = shared.map_or(0, str::len);
    for (path, _) in &mut texts {
        path.replace_range(..length, "");
    }
    Ok(texts)
}
