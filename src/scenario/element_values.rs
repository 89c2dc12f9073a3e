//! The values written in a deck, each of which a slider can rewrite.

use super::Deck;
use crate::netlist::{self, Diagnostic, Editable};
use std::sync::Arc;

/// A cache of a deck's editable values. Each move of a drag rewrites the text that was listed, so
/// the deck is read once and not at every move.
#[derive(Default)]
pub struct ElementValues {
    listed: Arc<Deck>,
    list: Vec<Editable>,
    notices: Vec<Diagnostic>,
    /// The key and value last set, and the deck that they made.
    rewritten: Option<(String, f64, Arc<Deck>)>,
}

impl ElementValues {
    /// A value's name in a link: `r1`, or `v1:frequency`.
    pub fn key(value: &Editable) -> String {
        match value.part.as_str() {
            "" => value.element.clone(),
            part => format!("{}:{part}", value.element),
        }
    }

    pub fn caption(value: &Editable) -> String {
        let mut letters = value.written.chars();
        let first = String::from_iter(letters.next()).to_uppercase();
        let caption = format!("{first}{} {}", letters.as_str(), value.part);
        caption.trim_end().into()
    }

    /// Whether the cache is up to date for `deck`.
    pub fn is_current_for(&self, deck: &Arc<Deck>) -> bool {
        deck == self.rewritten.as_ref().map_or(&self.listed, |last| &last.2)
    }

    /// Lists the values of `deck`, unless they are cached. A deck with errors has none.
    pub fn update(&mut self, deck: &Arc<Deck>) {
        if !self.is_current_for(deck) {
            self.list(deck.clone());
        }
    }

    fn list(&mut self, deck: Arc<Deck>) {
        (self.list, self.notices) = (deck.read_by(netlist::values_and_notices)).unwrap_or_default();
        (self.listed, self.rewritten) = (deck, None);
    }

    pub fn all(&self) -> &[Editable] {
        &self.list
    }

    /// The value with this key. An element's name alone finds its first value.
    pub fn find(&mut self, key: &str) -> Option<Editable> {
        let mut found = self.listed_as(key)?.clone();
        if let Some((_, value, _)) = self.rewritten {
            found.value = value;
        }
        Some(found)
    }

    /// The deck with one value replaced.
    pub fn set(&mut self, key: &str, value: f64) -> Option<Arc<Deck>> {
        let editable = self.listed_as(key)?.clone();
        let file = editable.place.file.as_deref();
        let text = netlist::set_value(self.listed.source(file)?, &editable, value).ok()?;
        let deck = Arc::new(self.listed.with_source(file, text));
        self.rewritten = Some((key.into(), value, deck.clone()));
        Some(deck)
    }

    /// The deck with a typed text for one value, and the notices that the text gets there. A text
    /// that the deck would be refused for changes nothing.
    pub fn set_typed(
        &mut self,
        key: &str,
        typed: &str,
    ) -> Result<(Arc<Deck>, Vec<String>), String> {
        let old = self.listed_as(key).cloned();
        let old = old.ok_or("Correct the netlist first.")?;
        let typed = netlist::with_unit_joined(typed);
        // Other simulators do not know `4k7` or `−`. A text with a notice is written as typed.
        let written = match netlist::read_value(&typed, &old.unit) {
            Ok(reading) if reading.notices.is_empty() => netlist::format_number(reading.value),
            Err(problem) if typed.is_empty() => return Err(problem),
            _ => typed,
        };
        let file = old.place.file.as_deref();
        let source = self.listed.source(file).unwrap_or(&self.listed.text);
        let text = netlist::set_text(source, &old, &written).map_err(|error| error.message)?;
        let deck = Arc::new(self.listed.with_source(file, text));
        let read = deck.read_by(netlist::values_and_notices);
        let (list, notices) = read.map_err(|mut errors| errors.swap_remove(0).message)?;
        let span = old.span.start..old.span.start + written.len();
        let is_edited_value =
            |new: &Editable| Self::key(new) == Self::key(&old) && new.span == span;
        if !list.iter().any(is_edited_value) {
            return Err(format!("`{written}` is not a single value"));
        }
        let quoted = format!("`{written}`");
        let concerns_value =
            |it: &&Diagnostic| !self.notices.contains(it) || it.message.contains(&quoted);
        let messages = notices
            .iter()
            .filter(concerns_value)
            .map(|it| it.message.clone());
        let messages = messages.collect();
        *self = Self {
            listed: deck.clone(),
            list,
            notices,
            rewritten: None,
        };
        Ok((deck, messages))
    }

    fn listed_as(&mut self, key: &str) -> Option<&Editable> {
        // Rewriting another value has moved the text after it.
        if let Some((_, _, deck)) = self.rewritten.take_if(|last| last.0 != key) {
            self.list(deck);
        }
        let is_exact = |value: &&Editable| {
            let part = key.strip_prefix(&value.element);
            part.is_some_and(|part| part.strip_prefix(':').unwrap_or(part) == value.part)
        };
        let values = || self.list.iter();
        (values().find(is_exact)).or_else(|| values().find(|value| value.element == key))
    }
}
