//! A deck as files to save. A link may hold any files under any names, so only those that the deck
//! reads are saved, under names that cannot leave their folder or be run by a click.

use super::{Deck, deck::base_name};
use crate::netlist;

const SAFE_EXTENSIONS: &str = "cir ckt net sp spi spice inc lib mod sub txt csv dat pwl asc asy";
/// Windows takes these names for devices, whatever the extension.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
const MAX_NAME_LENGTH: usize = 100;

impl Deck {
    /// Names and texts, the deck itself first. If a name must change, so do the cards that use it.
    pub fn files_to_save(&self, deck_name: &str) -> Vec<(String, String)> {
        let mut files = vec![(deck_name.to_owned(), self.text.clone())];
        self.read_by(|text, include| {
            // A missing file is read as empty, so that those after it are found.
            let mut recording = |path: &str| {
                let bytes = include(path).ok();
                let is_new = files[1..].iter().all(|file| file.0 != path);
                if let Some(bytes) = bytes.as_ref().filter(|_| is_new) {
                    files.push((path.into(), String::from_utf8_lossy(bytes).into()));
                }
                Ok(bytes.unwrap_or_default())
            };
            drop(netlist::read_with(text, &mut recording));
        });
        let is_taken = |name: &str, by: &[(String, String)]| {
            by.iter()
                .any(|other| other.0.to_lowercase() == name.to_lowercase())
        };
        let can_stay = |index: usize| {
            let (path, mut parts) = (&files[index].0, files[index].0.rsplit('/'));
            parts.next().is_some_and(|name| name == safe_name(name))
                && parts.all(|folder| folder == safe_word(folder))
                && !is_taken(path, &files[..index])
        };
        if (1..files.len()).all(can_stay) {
            return files;
        }
        let mut renamed = Vec::new();
        for index in 1..files.len() {
            let mut name = safe_name(base_name(&files[index].0));
            while is_taken(&name, &files[..index]) {
                name = format!("{index}-{name}");
            }
            renamed.push((std::mem::replace(&mut files[index].0, name.clone()), name));
        }
        for (_, text) in &mut files {
            let lines = text.split_inclusive('\n');
            *text = lines.map(|line| with_new_name(line, &renamed)).collect();
        }
        files
    }
}

fn safe_word(word: &str) -> String {
    let safe = |it: char| {
        if it.is_alphanumeric() || "._- ".contains(it) {
            it
        } else {
            '_'
        }
    };
    let word: String = word.chars().take(MAX_NAME_LENGTH).map(safe).collect();
    let word = word.trim_matches(['.', ' ', '-']);
    let stem = word.split('.').next().unwrap_or(word).to_lowercase();
    match stem.is_empty() || DEVICES.contains(&stem.trim_end_matches(char::is_numeric)) {
        true => format!("_{word}"),
        false => word.into(),
    }
}

fn safe_name(name: &str) -> String {
    let name = safe_word(name);
    let extension = name.rsplit_once('.').map(|it| it.1.to_lowercase());
    match extension.is_some_and(|extension| SAFE_EXTENSIONS.split(' ').any(|it| it == extension)) {
        true => name,
        false => name + ".txt",
    }
}

/// Rewrites the path in a card that names a file.
fn with_new_name(line: &str, renamed: &[(String, String)]) -> String {
    /// The path follows its keyword closely, and a very long line must not be searched again and again.
    const MAX_POSITIONS: usize = 64;
    const BEFORE: [char; 4] = [' ', '\t', '=', '('];
    const AFTER: [char; 6] = [' ', '\t', '\r', '\n', ')', ';'];
    let lower = line.to_ascii_lowercase();
    let keywords = [".inc", ".lib", "file"]
        .iter()
        .filter_map(|it| lower.find(it));
    let rewrite_after = |(at, _): (usize, &str)| {
        let rest = &line[at + 1..];
        let (rest, length) = match rest.chars().next()? {
            quote @ ('"' | '\'') => (&rest[1..], rest[1..].find(quote)?),
            _ => (rest, rest.find(AFTER).unwrap_or(rest.len())),
        };
        let path = rest[..length].replace('\\', "/");
        let has_same_name = |it: &&(String, String)| base_name(&it.0) == base_name(&path);
        let exact = renamed.iter().find(|it| it.0 == path);
        let (_, name) = exact.or_else(|| renamed.iter().find(has_same_name))?;
        Some([&line[..line.len() - rest.len()], name, &rest[length..]].concat())
    };
    let rewritten = keywords.min().and_then(|keyword| {
        let places = line.match_indices(BEFORE).filter(|place| place.0 > keyword);
        places.take(MAX_POSITIONS).find_map(rewrite_after)
    });
    rewritten.unwrap_or_else(|| line.into())
}
