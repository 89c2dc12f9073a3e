//! A netlist with the files that it includes, and how opened files become one.

use crate::netlist::{self, Circuit, Include};
use serde::{Deserialize, Serialize};
use std::{borrow::Cow, collections::BTreeMap};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deck {
    pub text: String,
    /// The included files, by the names that they were opened under.
    pub files: BTreeMap<String, String>,
}

/// What a set of opened files amounts to.
#[derive(Debug, PartialEq)]
pub struct Opened {
    pub deck: Deck,
    /// The name of the deck's own file. `None` if they were all files that the open deck includes.
    pub main: Option<String>,
    /// The names of those that nothing includes, the deck itself aside.
    pub unused: Vec<String>,
}

impl Deck {
    pub fn bytes(&self) -> usize {
        self.text.len() + self.files.values().map(String::len).sum::<usize>()
    }

    /// The text of an included file, or for `None` of the deck itself. A path finds a file that was
    /// dropped without its folders.
    pub fn source(&self, file: Option<&str>) -> Option<&String> {
        match file {
            None => Some(&self.text),
            Some(path) => self.files.get(self.file_name(path)?),
        }
    }

    pub fn with_source(&self, file: Option<&str>, text: String) -> Self {
        let mut files = self.files.clone();
        let text = match file {
            None => text,
            Some(path) => {
                files.insert(self.file_name(path).unwrap_or(path).into(), text);
                self.text.clone()
            }
        };
        Self { text, files }
    }

    /// The key in [`Self::files`] that a path in the netlist refers to.
    pub fn file_name(&self, path: &str) -> Option<&str> {
        let names = || self.files.keys().map(String::as_str);
        (names().find(|&name| name == path))
            .or_else(|| names().find(|name| base_name(name).eq_ignore_ascii_case(base_name(path))))
    }

    /// Calls a reader such as `netlist::read_with` on the text, with this deck's files as its
    /// includes.
    pub fn read_by<T>(&self, read: impl FnOnce(&str, Include) -> T) -> T {
        let files = self
            .files
            .iter()
            .map(|(name, text)| (name.clone(), text.clone()));
        let files = Vec::from_iter(files);
        read(&self.text, &mut netlist::include_from(&files))
    }

    pub fn circuit(&self) -> Option<Circuit> {
        Some(self.read_by(netlist::read_with).ok()?.circuit)
    }

    /// Whether two decks differ at most in trailing blanks, and in files of which the text names
    /// none.
    pub(super) fn is_same_netlist(&self, other: &Self) -> bool {
        let names_a_file = || {
            let cards = file_cards(&self.text);
            (self.files.keys().chain(other.files.keys())).any(|name| mentions_file(&cards, name))
        };
        self.text.trim_end() == other.text.trim_end()
            && (self.files == other.files || !names_a_file())
    }

    /// Sorts opened `(name, text)` pairs into a deck and its included files. If they are all files
    /// that this deck includes, they are added to it.
    pub fn open(&self, mut files: Vec<(String, String)>) -> Option<Opened> {
        for (_, text) in &mut files {
            *text = unix_lines(text);
        }
        let cards_by_file =
            Vec::from_iter(files.iter().map(|(name, text)| (name, file_cards(text))));
        let own_texts = std::iter::once(&self.text).chain(self.files.values());
        let own = String::from_iter(own_texts.map(|text| file_cards(text)));
        let by_others = |name: &str| {
            (cards_by_file.iter())
                .any(|(other, cards)| *other != name && mentions_file(cards, name))
        };
        let mut roots = Vec::from_iter(files.iter().filter(|(name, _)| !by_others(name)));
        if roots.is_empty() {
            roots.push(files.first()?);
        }
        // A file that names itself does so in its title.
        if (roots.iter()).all(|(name, text)| {
            mentions_file(&own, name) && !mentions_file(&file_cards(text), name)
        }) {
            let mut deck = self.clone();
            deck.files.extend(files);
            let (main, unused) = (None, Vec::new());
            return Some(Opened { deck, main, unused });
        }
        let runs = |(_, text): &&(String, String)| {
            (cards(text, ".tran").chain(cards(text, ".ac ")).next()).is_some()
        };
        let main = roots
            .remove(roots.iter().position(runs).unwrap_or(0))
            .0
            .clone();
        let unused = Vec::from_iter(roots.iter().map(|(name, _)| name.clone()));
        let mut deck = Self::default();
        for (name, text) in files {
            if name == main {
                deck.text = text;
            } else if !unused.contains(&name) {
                deck.files.insert(name, text);
            }
        }
        Some(Opened {
            deck,
            main: Some(main),
            unused,
        })
    }
}

/// Each text without the prefix and the suffix that the two share.
pub(super) fn changed_bytes<'a>(old: &'a str, new: &'a str) -> [&'a [u8]; 2] {
    let start = (old.bytes().zip(new.bytes()))
        .take_while(|(a, b)| a == b)
        .count();
    let [old, new] = [old, new].map(|text| &text.as_bytes()[start..]);
    let ends = old.iter().rev().zip(new.iter().rev());
    let end = ends.take_while(|(a, b)| a == b).count();
    [old, new].map(|bytes| &bytes[..bytes.len() - end])
}

pub(super) fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Converts line ends to `\n`, as a browser's text box does.
pub fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// A netlist's own text, or a schematic's directives and values, a line for each.
fn card_text(text: &str) -> Cow<'_, str> {
    let Some(sheet) = netlist::sheet(text) else {
        return text.into();
    };
    let directives = sheet.notes.into_iter().filter(|note| note.is_directive);
    let values = sheet.symbols.into_iter().map(|symbol| symbol.value);
    let lines = directives.flat_map(|note| note.lines).chain(values);
    lines.map(|line| line + "\n").collect()
}

/// The lines that begin with `keyword`, in any letter case.
pub(super) fn cards(text: &str, keyword: &str) -> impl Iterator<Item = String> + use<> {
    let is_card = |line: &&str| {
        (line.get(..keyword.len())).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
    };
    let text = card_text(text);
    Vec::from_iter(
        text.lines()
            .map(str::trim)
            .filter(is_card)
            .map(String::from),
    )
    .into_iter()
}

/// The lines that may name a file, in lower case.
fn file_cards(text: &str) -> String {
    let names_file = |card: &&str| match card.split_once("file") {
        _ if card.starts_with(".inc") || card.starts_with(".lib") => true,
        // The name of a PWL's file may stand on a line that continues its card.
        Some((before, _)) => {
            before.is_empty()
                || before.starts_with('+')
                || (before.contains("pwl") && !before.starts_with('*'))
        }
        None => false,
    };
    let text = card_text(text).to_lowercase();
    let cards = text
        .lines()
        .filter_map(|line| line.trim().split(';').next());
    cards
        .filter(names_file)
        .flat_map(|card| [card, "\n"])
        .collect()
}

fn mentions_file(cards: &str, path: &str) -> bool {
    let name = base_name(path).to_lowercase();
    let is_edge =
        |next: Option<char>| next.is_none_or(|c| c.is_whitespace() || "\"'/\\=)".contains(c));
    cards.match_indices(&name).any(|(at, _)| {
        is_edge(cards[..at].chars().next_back()) && is_edge(cards[at + name.len()..].chars().next())
    })
}
