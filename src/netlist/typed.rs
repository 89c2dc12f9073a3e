//! Reads a value or a list of probes from a text box, with the code that reads them on a card.

use super::{
    Circuit, Diagnostic,
    cards::probe::{self, Names},
    dialect::Dialect,
    log::{Analysis, Log},
    number::{parse_number, with_unit_joined},
    text::{cursor::Cursor, source::Source},
    values::{context::Context, pwl_file::PointFiles, scope::Scope},
};
use rustc_hash::FxHashMap;

/// A value, with the notices on its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub value: f64,
    pub notices: Vec<String>,
}

/// Reads a number or an expression as a value in `unit`. A space may stand before its suffix.
pub fn read_value(text: &str, unit: &str) -> Result<Reading, String> {
    let text = with_unit_joined(text);
    let source = card("value", &text)?;
    let mut rest = Cursor::new(&source, source.cards[0]);
    rest.word();
    let (log, fetch) = (Log::default(), |_: &str| Err(String::new()));
    let context = Context::new(&log, PointFiles::new(&fetch), Dialect::default());
    let value = rest.value();
    let value = (rest.finish()).and_then(|()| Scope::new(&context, None).quantity(value, unit));
    // A box has no parameters, so a bare word is a mistyped number.
    let is_expression = text.contains(['{', '\'', '(', '*', '/']);
    let explain = |error: Diagnostic| match parse_number(&text) {
        Err(plain) if !is_expression => plain.message,
        _ => error.message,
    };
    Ok(Reading {
        value: value.map_err(explain)?,
        notices: messages(log.notices(Analysis::Transient)),
    })
}

/// The labels of the probes that `.print tran` would take from `text`, or why it would skip one.
pub fn read_probes(text: &str, circuit: &Circuit) -> Result<Vec<String>, String> {
    let source = card(".print tran", text)?;
    let cards = [Cursor::new(&source, source.cards[0])];
    let ports = circuit.ports.iter().map(|(name, node)| (&**name, *node));
    let nodes = circuit.nodes.iter().map(String::as_str).zip(0..);
    let nodes = FxHashMap::from_iter(ports.chain(nodes));
    let elements = FxHashMap::from_iter(circuit.elements.iter().map(|it| &*it.name).zip(0..));
    let names = Names {
        node: &|name| nodes.get(name).copied(),
        element: &|name| elements.get(name).copied(),
    };
    let log = Log::default();
    let probes = probe::from_cards(&cards, Analysis::Transient, circuit, &names, &log);
    match (messages(log.notices(Analysis::Transient)).pop(), probes) {
        (Some(skipped), _) => Err(skipped),
        (None, None) => Err(format!("`{text}` names no probe")),
        (None, Some(probes)) => Ok(probes.into_iter().map(|probe| probe.label).collect()),
    }
}

/// Wraps `text` in a one-card source that starts with `keyword`.
fn card(keyword: &str, text: &str) -> Result<Source<'static>, String> {
    match Source::new(None, format!("{keyword} {text}").into()) {
        // What follows a `;` would be dropped as a comment.
        Ok(source) if source.cards.len() == 1 && !text.contains(';') => Ok(source),
        _ => Err(format!("`{text}` must be one line, with no `;`")),
    }
}

fn messages(notices: Vec<Diagnostic>) -> Vec<String> {
    notices.into_iter().map(|notice| notice.message).collect()
}
