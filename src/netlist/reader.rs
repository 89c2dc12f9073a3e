//! The stages of reading, in order.

use super::{
    Ac, Circuit, Diagnostic, Editable, Include,
    cards::{
        coupling,
        probe::{self, Names},
        settings::Settings,
        sweep, title,
    },
    dialect::Dialect,
    flatten::{
        builder::{Builder, Frame},
        expand::Expander,
        initial::InitialConditions,
        wiring,
    },
    log::{Analysis, Log},
    ltspice::{self, cards::Cards},
    outline::{Outline, TOP},
    text::{
        decode::check_size,
        include::{Files, include_from},
    },
    values::{
        context::Context,
        definition::Definition,
        expression,
        pwl_file::PointFiles,
        scope::Scope,
        suffixes::{looks_like_mega, note_milli},
    },
};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// A circuit, with the notices on its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Deck {
    pub circuit: Circuit,
    pub notices: Vec<Diagnostic>,
}

/// Reads a deck that includes no other file. A failure holds at least one error, and only errors.
pub fn read(text: &str) -> Result<Deck, Vec<Diagnostic>> {
    read_with(text, &mut include_from(&[]))
}

/// Reads a deck, and asks `include` for the files that it names.
pub fn read_with(text: &str, include: Include) -> Result<Deck, Vec<Diagnostic>> {
    run(text, include, false).map(|(deck, _)| deck)
}

/// Reads a deck, and lists its editable values if those are wanted.
pub(super) fn run(
    text: &str,
    include: Include,
    wants_editables: bool,
) -> Result<(Deck, Vec<Editable>), Vec<Diagnostic>> {
    let log = Log::default();
    (check_size(text.len()).and(check_is_deck(text))).map_err(|error| vec![error])?;
    let schematic = match ltspice::is_schematic(text) {
        true => Some(ltspice::cards::write(text, &log).ok_or_else(|| log.errors())?),
        false => None,
    };
    let schematic = schematic.as_ref();
    let files = match schematic {
        Some(cards) => Files::load(&cards.text, Some(&cards.origins), include, &log),
        None => Files::load(text, None, include, &log),
    };
    let files = files.map_err(|error| vec![error])?;
    let include = RefCell::new(include);
    let fetch = |path: &str| include.borrow_mut()(path);
    match flatten(
        &files,
        PointFiles::new(&fetch),
        schematic,
        wants_editables,
        &log,
    ) {
        Some((mut circuit, editables)) => {
            let of_sheet = schematic.map_or(Vec::new(), |cards| cards.notices.clone());
            let of_wiring = [of_sheet, wiring::notices(&circuit)].concat();
            let notices = |analysis| [log.notices(analysis), of_wiring.clone()].concat();
            if let Some(ac) = &mut circuit.ac {
                ac.notices = notices(Analysis::Ac);
            }
            let notices = notices(Analysis::Transient);
            Ok((Deck { circuit, notices }, editables))
        }
        None => Err([log.errors(), files.missing_libraries].concat()),
    }
}

/// Builds the flat circuit from the cards of all files. Returns `None` if the log has errors.
fn flatten<'a>(
    files: &'a Files,
    point_files: PointFiles<'a>,
    schematic: Option<&'a Cards>,
    wants_editables: bool,
    log: &'a Log,
) -> Option<(Circuit, Vec<Editable>)> {
    let mut outline = Outline::new(files, log);
    if log.has_errors() {
        return None;
    }
    let dialect = match (schematic, files.commands().next()) {
        (Some(_), _) => Dialect::Ltspice,
        (None, Some(_)) => outline.dialect.max(Dialect::Ngspice),
        (None, None) => outline.dialect,
    };
    let context = Context::new(log, point_files, dialect);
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
        conditions: InitialConditions::default(),
        editables: wants_editables.then(Vec::new),
        valueless: Vec::new(),
    };
    expander.builder.circuit.tran = settings.tran.clone();
    let top = Frame {
        prefix: String::new(),
        written_prefix: String::new(),
        ports: FxHashMap::default(),
        copies: 1.0,
    };
    for [alias, name] in schematic.iter().flat_map(|cards| &cards.aliases) {
        expander.builder.add_alias(alias, name, &top);
    }
    expander.expand(cards, TOP, &top, &scope);
    if log.has_errors() {
        return None;
    }

    let mut builder = expander.builder;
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
    log.check(builder.resolve_references())?;
    log.check(expander.conditions.apply(&mut builder, log))?;
    log.check(coupling::check(&builder.circuit))?;
    log.check(builder.circuit.fit_to_span())?;
    for &(option, value) in &settings.shunts {
        builder.add_shunts(option, value);
    }
    let names = Names {
        node: &|name| builder.existing_node(name),
        element: &|name| builder.element(name),
    };
    let circuit = &builder.circuit;
    let asked = |analysis| probe::from_cards(&outline.outputs, analysis, circuit, &names, log);
    let probes = asked(Analysis::Transient).unwrap_or_else(|| probe::every_node(circuit, &names));
    let ac = settings.ac.map(|card| Ac {
        place: card.place(),
        frequencies: sweep::read(card, &scope),
        probes: asked(Analysis::Ac).unwrap_or_else(|| probes.clone()),
        notices: Vec::new(),
    });
    (builder.circuit.probes, builder.circuit.ac) = (probes, ac);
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
            log.check(expression::parameter(name, scope, 0).transpose());
        }
        let is_resistance_or_frequency = name.text().starts_with(['r', 'f']);
        if is_resistance_or_frequency && looks_like_mega(value) {
            note_milli(value, log);
        }
    }
}

/// Refuses the files of schematic editors that people mistake for decks.
fn check_is_deck(text: &str) -> Result<(), Diagnostic> {
    let mut lines = text.trim_start_matches('\u{feff}').lines();
    let (first, second) = (lines.next().unwrap_or(""), lines.next().unwrap_or(""));
    let advice = if first.starts_with("Version 4") && second.starts_with("SymbolType ") {
        "an LTspice symbol, not a circuit: open the `.asc` file that uses it"
    } else if first.starts_with("(kicad_sch") || first.starts_with("(export") {
        "a KiCad file, not a SPICE netlist: export the netlist in the Spice format"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(format!("this is {advice}")))
}
