//! A state as the shortest link that restores it.

use super::{
    Embed, Named, VERSION, WHOLE_FIGURE,
    escape::escape,
    packing::{difference, join_files, pack},
    variant::write_variant,
};
use crate::{
    scenario::{PlotKind, Scenario, State, View, presets::DEFAULT_GRID_SIZE},
    units::Limits,
};
use std::fmt::{Display, Write};

/// The fragment, `#` included.
pub fn write(state: &State) -> String {
    write_with_deck(state, &write_deck(state))
}

/// The keys that carry an edited netlist, each after an `&`. They are the costly part of a link, so
/// a caller may keep them for as long as the preset and the deck stay the same.
pub fn write_deck(state: &State) -> String {
    let deck = &state.scenario.deck;
    let mut keys = Keys::default();
    if state.preset.is_own() {
        keys.add("netlist", pack(&deck.text));
    } else {
        let base = state.preset.text(state.size);
        if deck.text != base {
            keys.add("edit", pack(&difference(&base, &deck.text)));
        }
    }
    if !deck.files.is_empty() {
        keys.add("files", pack(&join_files(&deck.files)));
    }
    keys.0
}

/// The fragment, given the result of [`write_deck`].
pub fn write_with_deck(state: &State, deck_keys: &str) -> String {
    let mut keys = Keys(format!("#v={VERSION}"));
    if !state.preset.is_own() {
        keys.add("circuit", state.preset.name);
    }
    if state.preset.has_size() && state.size != DEFAULT_GRID_SIZE {
        keys.add("size", state.size);
    }
    write_settings(&mut keys, &state.scenario, &state.preset.settings());
    write_view(&mut keys, state);
    keys.0 + deck_keys
}

/// The keys that turn a link into an embed, each after an `&`.
pub fn write_embed(embed: &Embed) -> String {
    let mut keys = Keys::default();
    match part_names(embed).as_str() {
        "" => keys.add("embed", WHOLE_FIGURE),
        names => keys.add("embed", names),
    }
    if let Some(theme) = embed.theme {
        keys.add("theme", theme.name());
    }
    keys.0
}

pub(super) fn part_names(embed: &Embed) -> String {
    let plots = embed.plots.iter().map(|plot| plot.name());
    let controls = embed.controls.iter().map(|control| control.name());
    plots.chain(controls).collect::<Vec<_>>().join(",")
}

#[derive(Default)]
pub(super) struct Keys(pub String);

impl Keys {
    pub fn add(&mut self, key: &str, value: impl Display) {
        let _ = write!(self.0, "&{key}={value}");
    }

    fn choice<T: Named>(&mut self, key: &str, value: T, usual: T) {
        if value != usual {
            self.add(key, value.name());
        }
    }

    fn number(&mut self, key: &str, value: f64, usual: f64) {
        if value != usual {
            self.add(key, number(value));
        }
    }
}

/// The shorter of the two spellings that read back exactly.
fn number(value: f64) -> String {
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    if scientific.len() < plain.len() {
        scientific
    } else {
        plain
    }
}

pub(super) fn write_settings(keys: &mut Keys, scenario: &Scenario, usual: &Scenario) {
    keys.choice("method", scenario.method, usual.method);
    keys.number("gamma", scenario.gamma, usual.gamma);
    keys.number("h", scenario.h, usual.h);
    if scenario.m != usual.m {
        keys.add("m", scenario.m);
    }
    keys.choice("phi", scenario.phi, usual.phi);
    keys.choice("prune", scenario.prune, usual.prune);
    keys.choice("compare", scenario.compare, usual.compare);
    if let Some(step) = scenario.step {
        keys.add("step", step);
    }
    keys.choice("adaptive", scenario.adaptive, usual.adaptive);
    keys.number("tol", scenario.tolerance, usual.tolerance);
    if scenario.stop != usual.stop {
        keys.add("stop", scenario.stop.map_or("deck".into(), number));
    }
    if scenario.probes != usual.probes {
        let labels: Vec<_> = scenario.probes.iter().map(|label| escape(label)).collect();
        if labels.is_empty() {
            keys.add("probes", "deck");
        } else {
            keys.add("probes", labels.join(","));
        }
    }
}

pub(super) fn write_view(keys: &mut Keys, state: &State) {
    let (view, usual) = (&state.view, View::default());
    keys.choice("tab", view.tab, usual.tab);
    keys.choice("against", view.against, usual.against);
    keys.choice("absolute", view.absolute, usual.absolute);
    keys.choice("bounds", view.bounds, usual.bounds);
    keys.choice("prior", view.prior_disk, usual.prior_disk);
    keys.choice("background", view.background, usual.background);
    keys.choice("axes", view.map_axes, usual.map_axes);
    keys.choice("map", view.map_measure, usual.map_measure);
    keys.choice("lock", view.lock, usual.lock);
    if let Some(input) = &view.input {
        keys.add("input", escape(input));
    }
    if let Some(element) = &view.element {
        keys.add("element", escape(element));
    }
    if let Some(plot) = view.full {
        keys.add("full", plot.name());
    }
    if !view.hidden.is_empty() {
        let entry =
            |(plot, entry): &(PlotKind, String)| format!("{}:{}", plot.name(), escape(entry));
        keys.add(
            "hide",
            Vec::from_iter(view.hidden.iter().map(entry)).join(","),
        );
    }
    if !view.limits.is_empty() {
        let zooms: Vec<_> = view.limits.iter().map(zoom).collect();
        keys.add("zoom", zooms.join(","));
    }
    if let Some(pinned) = state.pinned() {
        keys.add("pin", write_variant(&pinned, &state.scenario));
    }
}

fn zoom((plot, limits): (&PlotKind, &Limits)) -> String {
    let mut text = plot.name().to_owned();
    for axis in std::iter::once(&limits.x).chain(&limits.y) {
        match *axis {
            Some([low, high]) if low < high && (high - low).is_finite() => {
                let _ = write!(text, ":{}_{}", number(low), number(high));
            }
            _ => text.push_str(":auto"),
        }
    }
    text
}
