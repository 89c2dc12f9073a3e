//! Tells prose from cards: whether the first line is a title, and whether a faulty card is a remark.

use super::{card_reader::CardReader, settings::Settings};
use crate::netlist::{
    Diagnostic,
    names::is_ground,
    outline::{Outline, TOP},
    text::{cursor::Cursor, include::note_first_line_is_card},
    values::scope::Scope,
};

/// Whether the first line reads as a card and shares a node with the rest of the circuit. Without
/// the second condition, titles such as `Inductor test circuit 2` and `Inverter 1 stage 2` would be
/// cards.
pub(crate) fn is_card<'a>(
    line: Cursor<'a>,
    outline: &Outline<'a>,
    settings: &Settings<'a>,
    scope: &Scope<'_, 'a>,
) -> bool {
    let log = scope.log();
    let reader = CardReader::new(line, outline, TOP, settings, scope);
    let mut rest = line;
    let name = rest.word().text();
    let nodes = [rest.node().text(), rest.node().text()];
    let is_known = |node: &&str| is_ground(node) || mentions(outline, node);
    let has_digit = name.contains(|c: char| c.is_ascii_digit());
    let touches = match has_digit || name.starts_with('x') {
        true => nodes.iter().any(is_known),
        false => nodes.iter().all(is_known),
    };
    let fault = match log.muted(|| try_card(line, reader)) {
        Ok(()) if touches => {
            note_first_line_is_card(line, log);
            return true;
        }
        Ok(()) => {
            log.notice("title", line, || {
                "this reads as a card, but is taken for the title: no other card has its nodes"
                    .into()
            });
            return false;
        }
        Err(fault) => fault,
    };

    let resembles_card = has_digit && nodes.iter().all(is_known);
    // Below a blank line, or with a model of its own, this is a faulty card and must be refused.
    let has_model = words(rest).any(|word| outline.model(TOP, word).is_some());
    if resembles_card && (line.place().line > 1 || has_model) {
        return true;
    }
    if resembles_card || line.text().contains('\n') || line.place().line > 1 {
        log.notice("title", line, || {
            format!(
                "this is taken for the title, since as a card it fails: {}",
                fault.message
            )
        });
    }
    false
}

fn try_card<'a>(line: Cursor<'a>, mut reader: CardReader<'_, 'a>) -> Result<(), Diagnostic> {
    match line.text().as_bytes().first() {
        Some(b'x') => drop(reader.outline.instance(TOP, line)?),
        Some(b'k') => drop(reader.coupling()?),
        _ => drop(reader.device()?),
    }
    match reader.lacks_value {
        true => Err(reader.missing_value()),
        false => Ok(()),
    }
}

/// Rewords the error of a line that looks like prose, or like a dot card without its dot. Such a
/// line fails as the element that its first letter names, and that error misleads.
pub(crate) fn explain_prose(mut error: Diagnostic, line: Cursor, cards: &[Cursor]) -> Diagnostic {
    const HINT: &str = "only the first line is a title, and a comment starts with `*`";
    /// The dot cards, except those that are also likely names of elements, as `Ic` is.
    const DOT_CARDS: &str = "tran ac dc op print plot probe save param func subckt ends end \
        include model option options temp step global nodeset meas measure title control endc";
    let name = line.next_word();
    if DOT_CARDS.split(' ').any(|card| card == name) && error.place == Some(line.place()) {
        let name = { line }.word();
        error.message =
            format!("`{name}` lacks the dot of `.{name}`, or else the `*` of a comment");
        return error;
    }
    if matches!(name, "ic" | "inc" | "lib") && error.place == Some(line.place()) {
        error.message += &format!(" (if this is the card `.{name}`, it needs its dot)");
        return error;
    }
    let is_word = name
        .trim_end_matches([':', '.'])
        .chars()
        .all(|c| c.is_alphabetic() || "-'".contains(c));
    if !is_word || name.len() < 2 || line.text().contains('{') || error.place != Some(line.place())
    {
        return error;
    }
    let others = || {
        cards
            .iter()
            .filter(|card| card.identity() != line.identity())
    };
    let is_node = |word: &&str| {
        is_ground(word) || others().any(|&card| words(card).take(5).any(|it| it == *word))
    };
    match words(line).skip(1).take(2).filter(is_node).count() {
        0 if !name.starts_with('k') || !line.text().contains(|c: char| c.is_ascii_digit()) => {
            error.message = format!("`{line}` reads as words, not as a card: {HINT}");
        }
        0 | 1 if !error.message.contains("comment") => {
            error.message += &format!(" (if this line is a remark: {HINT})")
        }
        _ => {}
    }
    error
}

fn words(mut card: Cursor<'_>) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || Some(card.node().text()).filter(|word| !word.is_empty()))
}

fn mentions(outline: &Outline, word: &str) -> bool {
    let mut cards = outline.bodies[TOP].cards.iter();
    cards.any(|&card| words(card).any(|other| other == word))
}
