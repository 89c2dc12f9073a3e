//! The tokenizer: a slice of a card that is consumed from the left. A card, a word and an expression
//! are each a [`Cursor`].

use super::source::{Extent, Source};
use crate::netlist::{Diagnostic, Place, number};
use std::{fmt, ops::Range};

/// Messages quote no more characters than this of what the user wrote.
const QUOTED_CHARS: usize = 60;

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    source: &'a Source<'a>,
    /// The line and offset at which the card starts.
    line: usize,
    origin: usize,
    at: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(source: &'a Source<'a>, card: Extent) -> Self {
        Self {
            source,
            line: card.line,
            origin: card.start,
            at: card.start,
            end: card.end,
        }
    }

    /// The remaining text, normalized: in lower case, with comments blanked.
    pub(crate) fn text(&self) -> &'a str {
        &self.source.plain[self.at..self.end]
    }

    /// The remaining text, as the user wrote it.
    pub(crate) fn written(&self) -> &'a str {
        &self.source.written[self.range()]
    }

    fn bytes(&self) -> &'a [u8] {
        &self.source.plain.as_bytes()[self.at..self.end]
    }

    /// The range in the written text, widened to whole characters: a curly quote is normalized to a
    /// quote and two spaces.
    fn range(&self) -> Range<usize> {
        let written = &self.source.written;
        written.floor_char_boundary(self.at)..written.ceil_char_boundary(self.end)
    }

    /// The byte range in the user's file. `None` for a part of a schematic's card that was
    /// generated.
    pub(crate) fn span(&self) -> Option<Range<usize>> {
        match self.source.origins {
            Some(origins) => origins.range(self.range()),
            None => Some(self.range()),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.at == self.end
    }

    /// Whether this is in the deck itself, and not in an included file.
    pub(crate) fn is_in_deck(&self) -> bool {
        self.source.name.is_none()
    }

    /// A number that is unique to this position among all files.
    pub(crate) fn identity(&self) -> usize {
        self.bytes().as_ptr().addr()
    }

    pub(crate) fn place(&self) -> Place {
        Place {
            file: self.source.name.clone(),
            line: match self.at == self.origin {
                true => self.line,
                false => self.source.line_at(self.at),
            },
        }
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.place())
    }

    /// Splits off the next `length` bytes.
    pub(crate) fn take(&mut self, length: usize) -> Self {
        let taken = Self {
            end: self.at + length,
            ..*self
        };
        self.at += length;
        taken
    }

    pub(crate) fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> Self {
        self.take(self.bytes().iter().take_while(|&&b| wanted(b)).count())
    }

    /// From here to the end of `last`, which lies further on in the same card.
    pub(crate) fn through(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    /// The next byte after any spaces, which are skipped.
    pub(crate) fn peek(&mut self) -> Option<u8> {
        self.take_while(is_space);
        self.bytes().first().copied()
    }

    /// Consumes `symbol` if it comes next, after any spaces.
    pub(crate) fn eat(&mut self, symbol: &str) -> bool {
        self.peek();
        let found = self.bytes().starts_with(symbol.as_bytes());
        if found {
            self.at += symbol.len();
        }
        found
    }

    /// Skips spaces, commas and parentheses, which SPICE treats alike between fields.
    pub(crate) fn skip_punctuation(&mut self) -> Self {
        self.take_while(|byte| is_space(byte) || matches!(byte, b',' | b'(' | b')'))
    }

    pub(crate) fn at_end(&self) -> bool {
        let mut rest = *self;
        rest.skip_punctuation();
        rest.is_empty()
    }

    /// The next field, which is empty at the end of the card and before `=`.
    pub(crate) fn word(&mut self) -> Self {
        self.skip_punctuation();
        self.take_while(is_in_word)
    }

    pub(crate) fn next_word(&self) -> &'a str {
        { *self }.word().text()
    }

    pub(crate) fn eat_word(&mut self, word: &str) -> bool {
        let found = self.next_word() == word;
        if found {
            self.word();
        }
        found
    }

    /// The next node's name: a word that may hold parentheses, as `Net-(R1-Pad1)` and `bus(3)` do.
    pub(crate) fn node(&mut self) -> Self {
        let mut node = self.word();
        while !node.is_empty() && self.bytes().first() == Some(&b'(') {
            let mut rest = *self;
            rest.take(1);
            rest.take_while(is_in_word);
            if rest.bytes().first() != Some(&b')') {
                break;
            }
            rest.take(1);
            node = node.through(rest.take_while(is_in_word));
            *self = rest;
        }
        node
    }

    /// The text of one value: up to a space, comma or `=` that no bracket or quote encloses.
    pub(crate) fn value(&mut self) -> Self {
        self.take_while(|byte| is_space(byte) || byte == b',');
        let (mut depth, mut quote) = (0_usize, None);
        let bytes = self.bytes();
        let compares = |at: usize| {
            bytes.get(at + 1) == Some(&b'=')
                || matches!(bytes[..at].last(), Some(b'<' | b'>' | b'!' | b'='))
        };
        let length = bytes.iter().enumerate().position(|(at, &byte)| {
            match byte {
                _ if quote == Some(byte) => quote = None,
                _ if quote.is_some() => {}
                b'\'' | b'"' => quote = Some(byte),
                b'(' | b'{' => depth += 1,
                b')' | b'}' if depth > 0 => depth -= 1,
                b'=' if at > 0 && compares(at) => {}
                b')' | b',' | b'=' | b' ' | b'\n' => return depth == 0,
                _ => {}
            }
            false
        });
        self.take(length.unwrap_or(self.end - self.at))
    }

    /// Reads `name =`, if that comes next.
    pub(crate) fn key(&mut self) -> Option<Self> {
        let mut rest = *self;
        let key = rest.word();
        (!key.is_empty() && rest.eat("=")).then(|| {
            *self = rest;
            key
        })
    }

    pub(crate) fn at_key(&self) -> bool {
        { *self }.key().is_some()
    }

    /// Without the quotes around it, if it has any.
    pub(crate) fn unquoted(mut self) -> Self {
        if let [first @ (b'"' | b'\''), .., last] = self.bytes()
            && first == last
        {
            self.at += 1;
            self.end -= 1;
        }
        self
    }

    /// The whole of `4,7k`, if this starts at its `7`.
    pub(crate) fn decimal_comma(&self) -> Option<Self> {
        let before = self.source.plain[self.origin..self.at].strip_suffix(',')?;
        let rest = before.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_integer = rest.len() < before.len()
            && !rest.ends_with(|c: char| c.is_alphanumeric() || c == '.' || c == '_')
            && !rest.ends_with("e-")
            && !rest.ends_with("e+");
        (is_integer && self.bytes().first()?.is_ascii_digit()).then(|| Self {
            at: self.origin + rest.len(),
            ..{ *self }.take_while(|byte| is_in_word(byte) && !matches!(byte, b'}' | b'\''))
        })
    }

    /// The error for `10 uF`, if this starts at its `uF`.
    pub(crate) fn detached_suffix(mut self) -> Option<Diagnostic> {
        self.peek();
        let before = self.source.plain[self.origin..self.at]
            .strip_suffix([' ', '\n'])?
            .trim_end();
        let digits = before
            .rsplit([' ', '\n', '(', ',', '=', '{', '\'', '*', '/'])
            .next()?;
        let suffix = self.take_while(|byte| is_in_word(byte) && !matches!(byte, b'}' | b'\''));
        let joined = [digits, suffix.text()].concat();
        let is_number = number::parse_word(&joined).is_ok_and(|number| number.has_known_unit());
        (is_number && suffix.text().starts_with(char::is_alphabetic)).then(|| suffix.error(format!(
            "`{suffix}` is not expected here: if it is a suffix, write `{digits}{suffix}`, with no space"
        )))
    }

    /// The error for whatever comes next.
    pub(crate) fn unexpected(mut self) -> Diagnostic {
        self.take_while(|byte| is_space(byte) || byte == b',');
        if let Some(number) = self.decimal_comma() {
            return number.error(format!(
                "`{number}` looks like a number with a decimal comma: write a point, \
                 or a space if these are two numbers"
            ));
        }
        if let Some(error) = self.detached_suffix() {
            return error;
        }
        match self.take_while(|byte| !is_space(byte)) {
            word if word.is_empty() => word.error("the card ends too soon"),
            word => word.error(format!("`{word}` is not expected here")),
        }
    }

    /// Fails unless only punctuation is left.
    pub(crate) fn finish(mut self) -> Result<(), Diagnostic> {
        self.skip_punctuation();
        match self.is_empty() {
            true => Ok(()),
            false => Err(self.unexpected()),
        }
    }
}

/// As the user wrote it, on one line, and cut short if it is long.
impl fmt::Display for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut chars = self.written().chars();
        for c in chars.by_ref().take(QUOTED_CHARS) {
            write!(f, "{}", if c.is_control() { ' ' } else { c })?;
        }
        chars.next().map_or(Ok(()), |_| f.write_str("…"))
    }
}

fn is_space(byte: u8) -> bool {
    byte == b' ' || byte == b'\n'
}

fn is_in_word(byte: u8) -> bool {
    !matches!(byte, b' ' | b'\n' | b',' | b'(' | b')' | b'=')
}
