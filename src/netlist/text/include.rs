//! Follows `.include` and `.lib`, and lines up the cards of all files in reading order.

use super::{
    cursor::Cursor,
    decode::{check_size, decode},
    origins::Origins,
    source::{Source, too_many_elements},
};
use crate::netlist::{
    Diagnostic,
    limits::{MAX_ELEMENTS, MAX_INCLUDES, MAX_NESTING},
    log::Log,
};
use rustc_hash::FxHashMap;

/// Gives the bytes of an included file, or says why not. The path has `/` between folders, and
/// starts from the deck's folder unless the deck gave an absolute one.
pub type Include<'a> = &'a mut dyn FnMut(&str) -> Result<Vec<u8>, String>;

/// An [`Include`] that looks among `(name, text)` pairs. Files that are dropped together lose their
/// folders, so a path also matches by its last part, in any letter case.
pub fn include_from(files: &[(String, String)]) -> impl FnMut(&str) -> Result<Vec<u8>, String> {
    let last_part = |path: &str| path.rsplit(['/', '\\']).next().map(str::to_lowercase);
    move |path| {
        let exact = files.iter().find(|(name, _)| name == path);
        exact
            .or_else(|| (files.iter()).find(|(name, _)| last_part(name) == last_part(path)))
            .map(|(_, text)| text.clone().into_bytes())
            .ok_or_else(|| "it was not given together with the deck".to_owned())
    }
}

/// Qucs-S includes this in every netlist, from a folder of its own. It only defines functions.
const QUCS_FUNCTIONS: &str = "ngspice_mathfunc.inc";

/// A card, as the indices of its file and of the card in that file.
type CardId = (usize, usize);

/// The deck and its included files, with their cards in reading order.
pub(crate) struct Files<'a> {
    sources: Vec<Source<'a>>,
    cards: Vec<CardId>,
    /// The lines between `.control` and `.endc`.
    commands: Vec<CardId>,
    /// A first line that may be the title or an element.
    first: Option<CardId>,
    /// Libraries that could not be read, which matters only if the deck turns out to need them.
    pub(crate) missing_libraries: Vec<Diagnostic>,
    /// Why a file that a subcircuit includes cannot be read, by the identity of the card.
    faults: FxHashMap<usize, Diagnostic>,
}

impl<'a> Files<'a> {
    pub(crate) fn load(
        text: &'a str,
        origins: Option<&'a Origins>,
        include: Include,
        log: &Log,
    ) -> Result<Self, Diagnostic> {
        check_size(text.len())?;
        let mut deck = Source::new(None, text.into())?;
        if let Some(origins) = origins {
            deck.set_origins(origins);
        }
        let mut loader = Loader {
            files: Files {
                sources: vec![deck],
                cards: Vec::new(),
                commands: Vec::new(),
                first: None,
                missing_libraries: Vec::new(),
                faults: FxHashMap::default(),
            },
            include,
            log,
            by_path: FxHashMap::default(),
            open: Vec::new(),
            includes: 0,
            subcircuits: 0,
            bytes: text.len(),
        };
        loader.splice(0, None)?;
        Ok(loader.files)
    }

    fn cursor(&self, (file, card): CardId) -> Cursor<'_> {
        Cursor::new(&self.sources[file], self.sources[file].cards[card])
    }

    pub(crate) fn cards(&self) -> impl Iterator<Item = Cursor<'_>> {
        self.cards.iter().map(|&id| self.cursor(id))
    }

    pub(crate) fn fault(&self, card: Cursor) -> Option<&Diagnostic> {
        self.faults.get(&card.identity())
    }

    pub(crate) fn commands(&self) -> impl Iterator<Item = Cursor<'_>> {
        self.commands.iter().map(|&id| self.cursor(id))
    }

    pub(crate) fn first(&self) -> Option<Cursor<'_>> {
        self.first.map(|id| self.cursor(id))
    }

    pub(crate) fn first_line(&self) -> &str {
        self.sources[0].first_line().0
    }
}

struct Loader<'l, 'a> {
    files: Files<'a>,
    include: Include<'l>,
    log: &'l Log,
    by_path: FxHashMap<String, usize>,
    /// The files, and sections of them, that are being read.
    open: Vec<(usize, Option<String>)>,
    includes: usize,
    /// How many `.subckt` definitions are open.
    subcircuits: usize,
    bytes: usize,
}

impl Loader<'_, '_> {
    /// Adds the cards of a file, or of one `.lib` section of it. Returns whether that exists.
    fn splice(&mut self, file: usize, section: Option<&str>) -> Result<bool, Diagnostic> {
        let count = self.files.sources[file].cards.len();
        let mut next = match section {
            None if file == 0 => self.set_first_line_aside(),
            None => 0,
            Some(name) => match (0..count).find(|&i| self.section_at((file, i)) == Some(name)) {
                Some(index) => index + 1,
                None => return Ok(false),
            },
        };
        while next < count {
            let id = (file, next);
            next += 1;
            let card = self.files.cursor(id);
            let is_dot_card = card.text().starts_with('.');
            match if is_dot_card { card.next_word() } else { "" } {
                ".endl" if section.is_some() => break,
                // Vendors end their model files with it, and the deck must go on.
                ".end" if file > 0 => {}
                ending @ (".end" | ".alter") => {
                    if next < count {
                        let rest = self.files.cursor((file, next));
                        let message = || format!("what follows `{ending}` is not read");
                        self.log.notice("end", rest, message);
                    }
                    break;
                }
                ".control" => {
                    let end = self.block_end(id, ".endc")?;
                    self.files.commands.extend((next..end).map(|i| (file, i)));
                    next = end + 1;
                }
                block @ (".data" | ".aliases") => {
                    next = self.block_end(id, &block.replace('.', ".end"))? + 1;
                    self.files.cards.push(id);
                }
                ".lib" if self.section_at(id).is_some() => next = self.block_end(id, ".endl")? + 1,
                ".include" | ".inc" | ".incl" | ".lib" => self.follow(id)?,
                keyword => {
                    self.subcircuits = match keyword {
                        ".subckt" | ".macro" => self.subcircuits + 1,
                        ".ends" | ".eom" => self.subcircuits.saturating_sub(1),
                        _ => self.subcircuits,
                    };
                    self.files.cards.push(id);
                }
            }
        }
        Ok(true)
    }

    /// Sets aside a first line that may be the title. Returns the index of the first card that is
    /// surely not.
    fn set_first_line_aside(&mut self) -> usize {
        let deck = &self.files.sources[0];
        if (deck.cards.first()).is_none_or(|card| card.start >= deck.first_line().1) {
            return 0;
        }
        let card = self.files.cursor((0, 0));
        if !matches!(card.text().as_bytes(), [b'.', b'a'..=b'z', ..]) {
            self.files.first = Some((0, 0));
            return 1;
        }
        if card.next_word() != ".title" {
            note_first_line_is_card(card, self.log);
        }
        0
    }

    fn block_end(&self, id: CardId, closing: &str) -> Result<usize, Diagnostic> {
        let mut card = self.files.cursor(id);
        let mut later = id.1 + 1..self.files.sources[id.0].cards.len();
        let end = later.find(|&i| self.files.cursor((id.0, i)).next_word() == closing);
        end.ok_or_else(|| {
            let opening = card.word();
            opening.error(format!("`{opening}` has no `{closing}`"))
        })
    }

    /// The name of the section that starts here. `.lib name` with no `.endl` names a file instead.
    fn section_at(&self, id: CardId) -> Option<&str> {
        let mut card = self.files.cursor(id);
        if !card.eat_word(".lib") {
            return None;
        }
        let name = card.value().text();
        let is_section = card.at_end()
            && !name.contains(['.', '/', '\\', '"', '\''])
            && self.files.sources[id.0].last_section_end > Some(id.1);
        is_section.then_some(name)
    }

    /// Reads the file that an `.include` or `.lib` card names, and adds its cards.
    fn follow(&mut self, id: CardId) -> Result<(), Diagnostic> {
        let card = self.files.cursor(id);
        let place = card.place();
        let refuse = |message: String| Err(Diagnostic::error(message).at(&place));
        let is_library = card.next_word() == ".lib";
        let (given, section) = target(card)?;
        let paths = search_paths(card, &given);
        self.includes += 1;
        if self.includes > MAX_INCLUDES {
            return refuse(format!("past the limit of {MAX_INCLUDES} included files"));
        }

        let (mut file, mut failure) = (None, None);
        for path in &paths {
            if let Some(&known) = self.by_path.get(path) {
                file = Some(known);
                break;
            }
            match (self.include)(path) {
                Ok(bytes) => {
                    file = Some(self.add(path, &bytes).map_err(|error| {
                        Diagnostic::error(format!("`{path}`: {}", error.message)).at(&place)
                    })?);
                    break;
                }
                Err(reason) => {
                    failure = failure.or(Some(format!("cannot read `{path}`: {reason}")));
                }
            }
        }
        let Some(file) = file else {
            let message = failure.unwrap_or_default();
            // PSpice and LTspice name their stock libraries in every deck.
            if section.is_some() || !(is_library || given.ends_with(QUCS_FUNCTIONS)) {
                return self.fail(id, message);
            }
            self.log.notice("library", self.files.cursor(id), || {
                format!("{message}; it is skipped, as the deck is complete without it")
            });
            (self.files.missing_libraries).push(Diagnostic::error(message).at(&place));
            return Ok(());
        };
        let path = self.files.sources[file].name.clone().unwrap_or_default();
        let entry = (file, section.clone());
        if self.open.contains(&entry) {
            return refuse(format!("`{path}` includes itself"));
        }
        if self.open.len() >= MAX_NESTING {
            return refuse(format!("past the limit of {MAX_NESTING} nested files"));
        }
        self.bytes += self.files.sources[file].plain.len();
        check_size(self.bytes).map_err(|error| error.at(&place))?;

        self.open.push(entry);
        let found = self.splice(file, section.as_deref())?;
        self.open.pop();
        if self.files.cards.len() + self.files.commands.len() > MAX_ELEMENTS {
            return Err(too_many_elements().at(&place));
        }
        match section {
            Some(name) if !found => self.fail(id, format!("`{path}` has no section `{name}`")),
            _ => Ok(()),
        }
    }

    /// Reports a file that cannot be included. Within a subcircuit, the fault is held back until an
    /// instance uses that.
    fn fail(&mut self, id: CardId, message: String) -> Result<(), Diagnostic> {
        let card = self.files.cursor(id);
        let (identity, error) = (card.identity(), card.error(message));
        if self.subcircuits == 0 {
            return Err(error);
        }
        self.files.faults.insert(identity, error);
        self.files.cards.push(id);
        Ok(())
    }

    fn add(&mut self, path: &str, bytes: &[u8]) -> Result<usize, Diagnostic> {
        let text = decode(bytes)?.into_owned();
        let file = self.files.sources.len();
        (self.files.sources).push(Source::new(Some(path.into()), text.into())?);
        self.by_path.insert(path.to_owned(), file);
        Ok(file)
    }
}

/// The path and the section that a card names.
fn target(mut card: Cursor) -> Result<(String, Option<String>), Diagnostic> {
    let keyword = card.word();
    let is_quoted = matches!(card.peek(), Some(b'"' | b'\''));
    let first = { card }.take_while(|byte| !byte.is_ascii_whitespace());
    let mut after_first = card;
    after_first.take(first.text().len());
    let second = after_first.word();
    // LTspice does not quote a path that has spaces. A section's name has no dot or slash.
    let has_section = keyword.text() == ".lib"
        && after_first.is_empty()
        && !second.text().contains(['.', '/', '\\']);
    let path = match (is_quoted, has_section) {
        (true, _) => card.value().unquoted(),
        (false, true) => card.take(first.text().len()),
        (false, false) => card.take(card.text().len()),
    };
    let section = match keyword.text() {
        ".lib" => card.word().text(),
        _ => "",
    };
    card.finish()?;
    let path = path
        .written()
        .trim_matches(['“', '‘', ' '])
        .replace('\\', "/");
    if path.is_empty() || path.contains(char::is_control) {
        return Err(keyword.error(format!("`{keyword}` needs a file's name, on one line")));
    }
    let path = path.trim_start_matches("./").to_owned();
    Ok((path, (!section.is_empty()).then(|| section.to_owned())))
}

/// Where to look for a path that a card gives: from the card's own file, then from the deck.
pub(crate) fn search_paths(card: Cursor, path: &str) -> Vec<String> {
    let nearest = card.place().file.map(|parent| relative_to(&parent, path));
    let nearest = nearest.filter(|nearest| nearest != path);
    nearest.into_iter().chain([path.to_owned()]).collect()
}

/// A path that the file `parent` gives, as seen from the deck.
fn relative_to(parent: &str, path: &str) -> String {
    let is_absolute = path.starts_with('/') || path.get(1..3) == Some(":/");
    match parent.rsplit_once('/') {
        Some((folder, _)) if !is_absolute => format!("{folder}/{path}"),
        _ => path.to_owned(),
    }
}

pub(crate) fn note_first_line_is_card(card: Cursor, log: &Log) {
    log.notice("title", card, || {
        "the first line is a valid card, so it counts; SPICE would take it for the title".into()
    });
}
