//! The names of parameters and functions in an expression.

use crate::netlist::text::cursor::Cursor;

pub(crate) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(super) fn take_name<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    let rest = text.text();
    let end = rest.find(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '.' | '$' | '#')));
    text.take(end.unwrap_or(rest.len()))
}

/// The names in an expression that could be parameters.
pub(super) fn names_in(mut text: Cursor<'_>) -> impl Iterator<Item = Cursor<'_>> {
    std::iter::from_fn(move || {
        loop {
            let first = text.text().chars().next()?;
            let name = take_name(&mut text);
            if name.is_empty() {
                text.take(first.len_utf8());
            } else if starts_name(first) && text.peek() != Some(b'(') {
                return Some(name);
            }
        }
    })
}
