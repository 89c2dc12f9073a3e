//! Parses the definitions on `.param`, `.func`, `.subckt` and `X` cards, without evaluating them.

use super::identifier::starts_name;
use crate::netlist::{Diagnostic, text::cursor::Cursor};

/// `name = value`, or `name(arguments) = value` for a function.
#[derive(Clone)]
pub(crate) struct Definition<'a> {
    pub(crate) name: Cursor<'a>,
    pub(crate) arguments: Option<Vec<&'a str>>,
    pub(crate) value: Cursor<'a>,
    /// Set for the first value of a `.step`, which counts only if the deck gives no nominal one.
    pub(crate) is_fallback: bool,
}

/// Reads the definitions that fill the rest of a card.
pub(crate) fn definitions(mut card: Cursor<'_>) -> Result<Vec<Definition<'_>>, Diagnostic> {
    let mut found = Vec::new();
    while !card.at_end() {
        card.skip_punctuation();
        if !card.text().starts_with(starts_name) {
            return Err(card.unexpected());
        }
        let name = card.word();
        let arguments = argument_names(&mut card);
        card.eat("=");
        let mut before = card;
        let mut value = card.value();
        // A missing value is a fault only once it is needed.
        if value.is_empty() || card.peek() == Some(b'=') {
            (value, card) = (before.take(0), before);
        }
        // A bare expression may hold spaces, so it runs up to the next definition.
        while !value.is_empty()
            && !matches!(card.peek(), None | Some(b',' | b')' | b'='))
            && !at_definition(card)
        {
            value = value.through(card.value());
        }
        found.push(Definition {
            name,
            arguments,
            value,
            is_fallback: false,
        });
    }
    Ok(found)
}

pub(super) fn check_given(name: Cursor, value: Cursor) -> Result<(), Diagnostic> {
    match value.is_empty() {
        true => Err(name.error(format!("the parameter `{name}` has no value"))),
        false => Ok(()),
    }
}

fn argument_names<'a>(card: &mut Cursor<'a>) -> Option<Vec<&'a str>> {
    let mut rest = *card;
    if !rest.eat("(") {
        return None;
    }
    let inside = rest.take_while(|byte| byte != b')' && byte != b'(').text();
    if !rest.eat(")") || rest.at_end() {
        return None;
    }
    *card = rest;
    let names = inside.split([',', ' ', '\n']);
    Some(names.filter(|name| !name.is_empty()).collect())
}

fn at_definition(mut card: Cursor) -> bool {
    card.value().text().starts_with(starts_name) && card.eat("=")
}
