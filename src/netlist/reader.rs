//! The stages of reading, in order.

use super::{
    Circuit, Diagnostic, Editable, Include,
    builder::{Builder, Frame},
    coupling,
    expand::Expander,
    expression::note_milli,
    include::{Files, among},
    log::Log,
    number,
    outline::{Outline, TOP},
    passive::looks_like_mega,
    probe::{self, Names},
    scope::{Context, Definition, ROOM_TEMPERATURE, Scope},
    settings::Settings,
    title, wiring,
};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// A circuit, with what the reader has to say about its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Deck {
    pub circuit: Circuit,
    pub notices: Vec<Diagnostic>,
}

/// Reads a deck that includes no other file. A failure holds at least one error, and only errors.
pub fn read(text: &str) -> Result<Deck, Vec<Diagnostic>> {
    read_with(text, &mut among(&[]))
}

/// Reads a deck, and asks `include` for the files that it names.
pub fn read_with(text: &str, include: Include) -> Result<Deck, Vec<Diagnostic>> {
    run(text, include, false).map(|(deck, _)| deck)
}

pub(super) fn run(
    text: &str,
    include: Include,
    lists_values: bool,
) -> Result<(Deck, Vec<Editable>), Vec<Diagnostic>> {
    let log = Log::default();
    let files = title::check_not_schematic(text)
        .and_then(|()| Files::load(text, include, &log))
        .map_err(|error| vec![error])?;
    match flatten(&files, lists_values, &log) {
        Some((circuit, editables)) => {
            let notices = [log.notices(), wiring::doubts(&circuit)].concat();
            Ok((Deck { circuit, notices }, editables))
        }
        None => Err([log.errors(), files.missing_libraries].concat()),
    }
}

/// Returns `None` if the log has errors.
fn flatten(files: &Files, lists_values: bool, log: &Log) -> Option<(Circuit, Vec<Editable>)> {
    let mut outline = Outline::new(files.cards(), log);
    if log.has_errors() {
        return None;
    }
    let context = Context {
        log,
        temperature: Cell::new(ROOM_TEMPERATURE),
        function_bytes: Cell::new(0),
    };
    let definitions = std::mem::take(&mut outline.bodies[TOP].definitions);
    let mut scope = Scope::new(&context, None);
    definitions
        .iter()
        .for_each(|definition| scope.define(definition));
    let settings = Settings::read(&outline.settings, files.commands(), &scope);
    check_parameters(&definitions, &scope);

    let first = (files.first()).filter(|&line| title::is_card(line, &outline, &settings, &scope));
    outline.bodies[TOP].cards.splice(0..0, first);
    log.check(outline.check_size())?;

    let cards = &outline.bodies[TOP].cards;
    let mut expander = Expander {
        outline: &outline,
        settings: &settings,
        builder: Builder::new(outline.globals.clone(), cards.len()),
        editables: lists_values.then(Vec::new),
        valueless: Vec::new(),
    };
    let top = Frame {
        prefix: String::new(),
        ports: FxHashMap::default(),
        copies: 1.0,
    };
    expander.expand(cards, TOP, &top, &scope);
    if log.has_errors() {
        return None;
    }

    let mut builder = expander.builder;
    builder.circuit.tran = settings.tran.clone();
    let is_titled =
        first.is_none() && (files.first().is_some() || !files.first_line().starts_with('.'));
    let line = if is_titled { files.first_line() } else { "" };
    let title = outline.title.map_or(line, |card| card.written());
    builder.circuit.title = title.trim_start_matches('*').trim().to_owned();
    let has_subcircuits = outline.bodies.len() > 1;
    log.check(wiring::check(
        &builder.circuit,
        &expander.valueless,
        has_subcircuits,
    ))?;
    log.check(builder.link())?;
    log.check(builder.apply_conditions(log))?;
    log.check(coupling::check(&builder.circuit))?;
    log.check(builder.circuit.fit_to_span())?;
    for &(option, value) in &settings.shunts {
        builder.add_shunts(option, value);
    }
    let names = Names {
        node: &|name| builder.existing_node(name),
        element: &|name| builder.element(name),
    };
    builder.circuit.probes = probe::from_cards(&outline.outputs, &builder.circuit, &names, log);
    Some((builder.circuit, expander.editables.unwrap_or_default()))
}

/// The deck's own parameters must have values even if nothing uses them. A library's need not.
fn check_parameters<'a>(definitions: &[Definition<'a>], scope: &Scope<'_, 'a>) {
    let log = scope.log();
    let mut seen = FxHashMap::default();
    let parameters = definitions
        .iter()
        .filter(|d| d.arguments.is_none() && !d.is_fallback);
    for &Definition { name, value, .. } in parameters.take_while(|_| !log.is_full()) {
        if seen
            .insert(name.text(), value.text())
            .is_some_and(|earlier| earlier != value.text())
        {
            let message = || format!("`{name}` is defined again; the last value counts everywhere");
            log.notice("redefined", name, message);
        }
        if name.is_in_deck() && !value.text().starts_with('"') {
            log.check(scope.value(name, 0).transpose());
        }
        let is_resistance_or_frequency = name.text().starts_with(['r', 'f']);
        if is_resistance_or_frequency
            && number::whole(value.written()).is_ok_and(|number| looks_like_mega(number.letters))
        {
            note_milli(value, scope);
        }
    }
}
