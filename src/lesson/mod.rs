//! What the lessons' figures open with, and the numbers that their prose and goals read from a run.

pub mod ellipsoid;
pub mod geometry;
mod goals;
mod measure;
mod reading;
pub mod stamps;
mod vocabulary;
mod wording;

pub use goals::*;
pub use vocabulary::*;

use crate::netlist::parse_number;
use crate::scenario::{
    Control, Deck, ElementValues, Parameter, PlotKind, State, Tab, View,
    link::{self, Named},
    presets::OWN,
};
use std::sync::Arc;

/// The state of a figure that opens with some settings and is then given others. Unless they name
/// γ, a step and a background, these are h/2, the trial step and the ranges. Unless they name a
/// circuit, it is made of their cards alone.
pub fn state(opening: &str, change: &str) -> Result<State, String> {
    let mut all = settings(opening)?;
    all.extend(settings(change)?);
    let mut fragment = "v=1&step=0&background=ranges&adaptive=0".to_owned();
    if !opening.contains("circuit=") {
        let mut empty = State::of(&OWN);
        Arc::make_mut(&mut empty.scenario.deck).text = "A circuit from the lessons\n".into();
        fragment += &link::write_deck(&empty);
    }
    for setting in &all {
        if let Setting::Link(pair) = setting {
            fragment.extend(["&", pair]);
        }
    }
    let mut state = link::read(&fragment).map_err(|it| it.to_string())?.state;
    if !fragment.contains("&gamma=") {
        state.scenario.gamma = state.scenario.h / 2.0;
    }
    for (plot, limits) in std::mem::take(&mut state.view.limits) {
        // This forgets a zoom that was set back to `auto`.
        state.view.set_limits(plot, limits);
    }
    let deck = &mut state.scenario.deck;
    for setting in all {
        match setting {
            Setting::Link(_) => {}
            Setting::Card(card) => *deck = with_card(deck, card, true),
            Setting::Value { element, value } => {
                let value = parse_number(value).map_err(|it| it.message)?;
                let mut values = ElementValues::default();
                values.update(deck);
                let changed = values.set(&element.to_lowercase(), value);
                *deck = changed.ok_or_else(|| format!("the circuit has no {element}"))?;
            }
        }
    }
    Ok(state)
}

pub fn has_card(deck: &Deck, card: &str) -> bool {
    deck.text.lines().any(|line| line == card)
}

/// The deck with or without one card, which goes after the other elements.
pub fn with_card(deck: &Deck, card: &str, is_wanted: bool) -> Arc<Deck> {
    let mut lines = Vec::from_iter(deck.text.lines().filter(|&line| line != card));
    if is_wanted {
        let commands = lines.iter().position(|line| line.starts_with('.'));
        lines.insert(commands.unwrap_or(lines.len()), card);
    }
    Arc::new(deck.with_source(None, lines.join("\n") + "\n"))
}

/// Chooses the explorer's tab and error axis that show the most of these plots.
pub fn show_plots(view: &mut View, plots: &[PlotKind]) {
    let mut best = (0, view.clone());
    for &(_, tab) in Tab::NAMES {
        for &(_, against) in Parameter::NAMES {
            (view.tab, view.against) = (tab, against);
            let shown = view.plots().iter().filter(|it| plots.contains(it)).count();
            if shown > best.0 {
                best = (shown, view.clone());
            }
        }
    }
    *view = best.1;
}
