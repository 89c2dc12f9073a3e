//! Writes a schematic's cards, and remembers where in the file each piece of them came from.

use super::{
    SymbolKind,
    nets::node_name,
    records::{self, Excerpt, Records},
};
use crate::netlist::{
    Diagnostic,
    log::Log,
    text::{origins::Origins, source::lower_case},
};
use rustc_hash::FxHashSet;

/// The netlist that is generated from a schematic.
#[derive(Default)]
pub(crate) struct Cards {
    pub(crate) text: String,
    pub(crate) origins: Origins,
    /// Pairs of a net's further label and the net's name.
    pub(crate) aliases: Vec<[String; 2]>,
    pub(crate) notices: Vec<Diagnostic>,
}

/// Generates the netlist of an `.asc` file. Returns `None` if the log has errors.
pub(crate) fn write(file: &str, log: &Log) -> Option<Cards> {
    let records = records::read(file, log);
    if log.has_errors() {
        return None;
    }
    let sheet = &records.sheet;
    // The title.
    let mut cards = Cards {
        text: "*".into(),
        ..Cards::default()
    };
    let mut has_pin = vec![false; sheet.nets.len()];
    for (symbol, attributes) in sheet.symbols.iter().zip(&records.attributes) {
        if symbol.kind == SymbolKind::Jumper {
            continue;
        }
        let line = symbol.line;
        cards.text.push('\n');
        cards.add(file, &attributes.name, line);
        for pin in &symbol.pins {
            has_pin[pin.net] = true;
            cards.text.push(' ');
            cards.text.push_str(&sheet.nets[pin.net]);
        }
        for field in attributes.fields.iter().flatten() {
            cards.text.push(' ');
            cards.add(file, field.text, field.line);
        }
    }
    if cards.text.len() == 1 && records.directives.is_empty() {
        log.error(Diagnostic::error("the schematic has no symbols"));
        return None;
    }
    for directive in &records.directives {
        cards.text.push('\n');
        for (piece, ends_line) in records::unescaped(directive.text) {
            cards.add(file, piece, directive.line);
            cards.text.extend(ends_line.then_some('\n'));
        }
    }
    for flag in &sheet.flags {
        let (alias, name) = (node_name(&flag.name), &sheet.nets[flag.net]);
        if alias != *name && (has_pin[flag.net] || name == "0") {
            cards.aliases.push([alias, name.clone()]);
        }
    }
    cards.notices.extend(note_numbered_net(&records));
    Some(cards)
}

impl Cards {
    fn add(&mut self, file: &str, piece: &str, line: usize) {
        self.origins.add(self.text.len(), file, piece, line);
        self.text.push_str(piece);
    }
}

/// A notice if a card names an unlabelled net such as `N002`. LTspice does not document how it
/// numbers nets, so it could mean another.
fn note_numbered_net(records: &Records) -> Option<Diagnostic> {
    let numbered: FxHashSet<&str> = (records.sheet.nets.iter().zip(&records.is_unlabelled))
        .filter_map(|(name, &is_unlabelled)| is_unlabelled.then_some(name.as_str()))
        .collect();
    let fields = (records.attributes.iter()).flat_map(|it| it.fields.iter().flatten());
    fields.chain(&records.directives).find_map(|&Excerpt { text, line }| {
        let text = lower_case(text).replace("\\n", " ");
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let name = words.find(|word| numbered.contains(word))?;
        let message = format!(
            "`{name}` is taken for the unlabelled net of that number, counted in the order of the \
             wires; LTspice may count otherwise, so give the net a label"
        );
        let place = crate::netlist::Place { file: None, line };
        Some(Diagnostic::notice(message).at(&place))
    })
}
