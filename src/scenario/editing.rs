//! The changes that a reader makes to a state, with what each brings along.

use super::{
    Deck, MAX_DIMENSION, Parameter, PlotKind, Preset, State, TIMES,
    deck::{cards, changed_bytes},
    presets::OWN,
};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// How many cards are compared to tell an edit from a new circuit.
const SAMPLED_CARDS: usize = 1000;
/// Enough digits to hold h/γ through any drag, and few enough to drop rounding noise from a link.
const LOCKED_DIGITS: usize = 12;

/// `value` to `digits` significant decimal digits.
pub fn round_to_digits(value: f64, digits: usize) -> f64 {
    let text = format!("{value:.*e}", digits.saturating_sub(1));
    text.parse().unwrap_or(value)
}

fn clamp_time(time: f64) -> f64 {
    time.clamp(*TIMES.start(), *TIMES.end())
}

impl State {
    /// Sets m, h or γ from its slider. That ends the adaptive mode, which would ignore it.
    pub fn set_parameter(&mut self, parameter: Parameter, value: f64) {
        let scenario = &mut self.scenario;
        scenario.adaptive = false;
        let (moved, other) = match parameter {
            Parameter::M => return scenario.m = (value.round() as usize).clamp(1, MAX_DIMENSION),
            Parameter::H => (&mut scenario.h, &mut scenario.gamma),
            Parameter::Gamma => (&mut scenario.gamma, &mut scenario.h),
        };
        if self.view.lock {
            *other = clamp_time(round_to_digits(*other / *moved * value, LOCKED_DIGITS));
        }
        *moved = clamp_time(value);
    }

    /// Moves h, and γ to `h / ratio`.
    pub fn set_step(&mut self, h: f64, ratio: f64) {
        let gamma = round_to_digits(h / ratio, LOCKED_DIGITS);
        (self.scenario.h, self.scenario.gamma) = (clamp_time(h), clamp_time(gamma));
    }

    /// Opens a preset, keeping the choice of method and the plots' switches.
    pub fn open_preset(&mut self, preset: &'static Preset) {
        self.replace_circuit(Self::of(preset));
    }

    /// Opens a deck that is no preset.
    pub fn open_deck(&mut self, deck: Deck) {
        let mut fresh = Self::of(&OWN);
        fresh.scenario.deck = Arc::new(deck);
        self.replace_circuit(fresh);
    }

    fn replace_circuit(&mut self, mut fresh: Self) {
        let (old, new) = (&self.scenario, &mut fresh.scenario);
        if !new.adaptive {
            new.method = old.method;
        }
        (new.phi, new.prune, new.compare) = (old.phi, old.prune, old.compare);
        fresh.view = std::mem::take(&mut self.view);
        (fresh.view.element, fresh.view.input) = (None, None);
        (fresh.view.tab, fresh.view.full) = Default::default();
        fresh.view.hidden.clear();
        fresh.view.limits.clear();
        fresh.view.pin = None;
        *self = fresh;
    }

    /// Rebuilds the adjustable mesh, whose nodes and elements change with its size.
    pub fn set_size(&mut self, size: usize) {
        let fresh = self.preset.scenario_of_size(size);
        self.size = size;
        self.scenario.deck = fresh.deck;
        self.scenario.probes = fresh.probes;
        (self.view.element, self.view.pin) = (None, None);
    }

    /// Takes the editor's text. Returns whether it is a new circuit, not a change to the old one.
    pub fn edit_text(&mut self, text: String) -> bool {
        let old = self.scenario.deck.clone();
        let is_new = is_new_circuit(&old.text, &text);
        // What the reader has just written in the deck outranks an earlier choice on the page.
        if cards_differ(&old.text, &text, &[".tran"]) {
            self.scenario.stop = None;
            self.reset_time_zoom();
        }
        if cards_differ(&old.text, &text, &[".pr", ".plot", ".save"]) {
            self.scenario.probes.clear();
        }
        let files = old.files.clone();
        if is_new {
            self.open_deck(Deck { text, files });
        } else {
            self.scenario.deck = Arc::new(Deck { text, files });
        }
        is_new
    }

    pub fn set_stop(&mut self, stop: Option<f64>) {
        self.scenario.stop = stop;
        self.reset_time_zoom();
    }

    fn reset_time_zoom(&mut self) {
        for plot in [PlotKind::Waveforms, PlotKind::Residuals, PlotKind::Energy] {
            self.view.limits.remove(&plot);
        }
    }

    /// Adds a probe to those `shown`, or removes it, unless it is the last.
    pub fn toggle_probe(&mut self, shown: &[String], label: &str) {
        let mut probes = shown.to_vec();
        match probes.iter().position(|probe| probe == label) {
            Some(_) if probes.len() == 1 => return,
            Some(place) => drop(probes.remove(place)),
            None => probes.push(label.into()),
        }
        self.scenario.probes = probes;
        if let Some(limits) = self.view.limits.get_mut(&PlotKind::Waveforms) {
            limits.y.clear();
        }
    }
}

fn element_cards(text: &str) -> impl Iterator<Item = &str> {
    let lines = split_title(text).1.lines().map(str::trim);
    // Any two schematics have many of their other lines in common.
    let is_schematic = crate::netlist::is_schematic(text);
    let is_placed = |line: &str| line.starts_with("SYMBOL") || line.starts_with("WIRE");
    lines
        .filter(move |line| match is_schematic {
            true => is_placed(line),
            false => line.starts_with(char::is_alphabetic),
        })
        .take(SAMPLED_CARDS)
}

/// Whether `new` is another circuit, and not an edit of `old`: it keeps none of the cards, or it
/// replaces several lines and changes the title or about half of the cards. Typing and cutting only
/// add or only remove text, and a new value stays within its line, so none of those is such a
/// replacement.
fn is_new_circuit(old: &str, new: &str) -> bool {
    let changed = changed_bytes(old, new);
    let is_replacement =
        changed.iter().all(|it| !it.is_empty()) && changed.iter().any(|it| it.contains(&b'\n'));
    let [(old_title, _), (new_title, _)] = [old, new].map(split_title);
    let [old, new] = [old, new].map(|text| FxHashSet::from_iter(element_cards(text)));
    let kept = new.intersection(&old).count();
    let (removed, added) = (old.len() - kept, new.len() - kept);
    let is_rewritten = removed.min(added) > 0 && removed + added > kept.max(2);
    kept == 0 || (is_replacement && (is_rewritten || old_title != new_title))
}

fn split_title(text: &str) -> (&str, &str) {
    text.trim_start().split_once('\n').unwrap_or((text, ""))
}

fn cards_differ(old: &str, new: &str, keywords: &[&str]) -> bool {
    (keywords.iter()).any(|keyword| cards(old, keyword).ne(cards(new, keyword)))
}
