//! One file's text, cut into cards.
//!
//! The reader works on `plain`, a normalized copy of the text: in lower case, with comments and
//! continuation marks blanked. The copy keeps every byte at its offset, so a card is one slice however
//! many lines it takes, and any word maps back to what the user wrote.

use super::origins::Origins;
use crate::netlist::{Diagnostic, Place, limits::MAX_ELEMENTS};
use std::{
    borrow::Cow,
    sync::{Arc, OnceLock},
};

pub(crate) struct Source<'a> {
    /// `None` for the deck itself.
    pub(crate) name: Option<Arc<str>>,
    pub(crate) written: Cow<'a, str>,
    pub(crate) plain: String,
    pub(crate) cards: Vec<Extent>,
    /// The index of the last `.endl` card.
    pub(crate) last_section_end: Option<usize>,
    /// Set if the text is not the file's own, but the cards of a schematic.
    pub(crate) origins: Option<&'a Origins>,
    /// The offsets of the line ends, found when first needed.
    line_ends: OnceLock<Vec<usize>>,
}

/// Where a card lies in its file.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) line: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl<'a> Source<'a> {
    pub(crate) fn new(name: Option<Arc<str>>, written: Cow<'a, str>) -> Result<Self, Diagnostic> {
        let mut plain = normalize(&written);
        let cards = split_cards(&mut plain).map_err(|line| {
            let file = name.clone();
            too_many_elements().at(&Place { file, line })
        })?;
        let plain = String::from_utf8(plain).expect("only whole characters are replaced");
        Ok(Self {
            name,
            written,
            last_section_end: (cards.iter())
                .rposition(|card| plain[card.start..].starts_with(".endl")),
            plain,
            cards,
            origins: None,
            line_ends: OnceLock::new(),
        })
    }

    /// Makes line numbers refer to the schematic that this text was generated from.
    pub(crate) fn set_origins(&mut self, origins: &'a Origins) {
        for card in &mut self.cards {
            card.line = origins.line_at(card.start);
        }
        self.origins = Some(origins);
    }

    pub(crate) fn line_at(&self, offset: usize) -> usize {
        if let Some(origins) = self.origins {
            return origins.line_at(offset);
        }
        let find = || self.plain.match_indices('\n').map(|(at, _)| at).collect();
        self.line_ends
            .get_or_init(find)
            .partition_point(|&end| end < offset)
            + 1
    }

    /// The first line that is not blank, as written, and the offset of its end.
    pub(crate) fn first_line(&self) -> (&str, usize) {
        let rest = self.written.trim_start_matches(is_blank);
        let line = rest.split(is_line_end).next().unwrap_or_default();
        (line, self.written.len() - rest.len() + line.len())
    }
}

pub(crate) fn too_many_elements() -> Diagnostic {
    Diagnostic::error(format!(
        "the circuit is past the limit of {MAX_ELEMENTS} elements, counted with subcircuits expanded"
    ))
}

pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}')
}

/// The lines of a file that is no netlist, counted from 1.
pub(crate) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text
        .split('\n')
        .flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    (1..).zip(lines)
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Normalizes a name to its form in the flat circuit.
pub(crate) fn lower_case(written: &str) -> String {
    String::from_utf8_lossy(&normalize(written)).into_owned()
}

/// Converts to lower case, with one kind of space, of line end and of quote, and keeps the length
/// in bytes.
pub(crate) fn normalize(written: &str) -> Vec<u8> {
    let mut plain: Vec<u8> = (written.bytes())
        .map(|byte| match byte {
            b'\n' => byte,
            ..b' ' | 0x7f => b' ',
            _ => byte.to_ascii_lowercase(),
        })
        .collect();
    for (at, _) in written.match_indices('\r') {
        if plain.get(at + 1) != Some(&b'\n') {
            plain[at] = b'\n';
        }
    }
    if written.is_ascii() {
        return plain;
    }
    for (at, c) in written.char_indices().filter(|(_, c)| !c.is_ascii()) {
        let slot = &mut plain[at..at + c.len_utf8()];
        let simple = match c {
            _ if is_line_end(c) => '\n',
            _ if is_blank(c) => ' ',
            '‘' | '’' => '\'',
            '“' | '”' => '"',
            _ => (c.to_lowercase().next())
                .filter(|lower| lower.len_utf8() == slot.len())
                .unwrap_or(c),
        };
        slot.fill(b' ');
        simple.encode_utf8(slot);
    }
    plain
}

/// Finds the cards, and blanks what is not part of one. Fails with the line that passes the limit.
fn split_cards(plain: &mut [u8]) -> Result<Vec<Extent>, usize> {
    let mut cards: Vec<Extent> = Vec::new();
    let mut continued = false;
    let mut offset = 0;
    for (index, line) in plain.split_mut(|&byte| byte == b'\n').enumerate() {
        let line_start = offset;
        offset += line.len() + 1;
        let comment = comment_start(line);
        line[comment..].fill(b' ');
        let mut end = line[..comment].trim_ascii_end().len();
        let start = end - line[..end].trim_ascii_start().len();
        if start == end {
            continue;
        }

        let has_plus = line[start] == b'+';
        let joins = has_plus || continued;
        // A title may end in a path.
        continued = index > 0 && (line[..end].ends_with(b" \\") || line[..end].ends_with(b"\\\\"));
        while continued && end > start && line[end - 1] == b'\\' {
            end -= 1;
            line[end] = b' ';
        }
        match cards.last_mut() {
            Some(card) if joins => {
                card.end = line_start + end;
                if has_plus {
                    line[start] = b' ';
                }
            }
            _ if start == end => continued = false,
            _ => cards.push(Extent {
                line: index + 1,
                start: line_start + start,
                end: line_start + end,
            }),
        }
        if cards.len() > MAX_ELEMENTS {
            return Err(index + 1);
        }
    }
    Ok(cards)
}

fn comment_start(line: &[u8]) -> usize {
    if matches!(line.trim_ascii_start().first(), Some(b'*' | b'#')) {
        return 0;
    }
    let starts_word = |at: usize| at == 0 || line[at - 1] == b' ';
    (0..line.len())
        .find(|&at| match line[at] {
            b';' => true,
            // PSpice names nodes `$N_0001` and `$G_VDD`.
            b'$' => starts_word(at) && !matches!(line[at + 1..], [b'n' | b'g', b'_', ..]),
            b'/' => starts_word(at) && line.get(at + 1) == Some(&b'/'),
            _ => false,
        })
        .unwrap_or(line.len())
}
