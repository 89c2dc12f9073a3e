//! What an author set and offered, and how an answer differs from it.

use super::{
    Control, Deck, ElementValues, Scenario, State, View,
    changes::Change,
    link::{Embed, shorten},
    round_to_digits,
};
use crate::netlist::{self, Editable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// Sliders that move together keep h/γ to this many digits.
const RATIO_DIGITS: usize = 9;

pub struct Exercise {
    pub start: State,
    /// The plots and controls that the reader gets.
    pub parts: Embed,
    /// Whether the netlist has controls that `parts` cannot name, as in a lesson.
    has_own_controls: bool,
    /// The values of the start, and the one that has a slider.
    values: OnceCell<(Vec<Editable>, Option<Editable>)>,
}

impl Exercise {
    pub fn new(start: State, parts: Embed) -> Self {
        Self {
            start,
            parts,
            has_own_controls: false,
            values: OnceCell::new(),
        }
    }

    pub fn of_lesson(start: State, parts: Embed) -> Self {
        Self {
            has_own_controls: true,
            ..Self::new(start, parts)
        }
    }

    /// Whether the author offered a slider for a part's value, and left the choice of the part to
    /// the reader.
    pub fn offers_any_part(&self) -> bool {
        self.offers(Control::Element) && self.start.view.element.is_none()
    }

    fn offers(&self, control: Control) -> bool {
        self.parts.controls.contains(&control)
    }

    /// The state to mark: the reader's values and settings, with the author's view, probes, step
    /// and stop time. So what the reader chooses to look at changes no mark.
    pub fn to_judge(&self, answer: &Scenario) -> State {
        State {
            scenario: answer.seen_as(&self.start.scenario),
            view: View {
                pin: None,
                ..self.start.view.clone()
            },
            ..self.start.clone()
        }
    }

    /// Undoes what a drag on a plot did to settings that have no control here.
    pub fn confine(&self, old: &Scenario, new: &mut Scenario) {
        use Control::*;
        let ratio = old.h / old.gamma;
        let keeps_ratio = round_to_digits(new.h / new.gamma / ratio, RATIO_DIGITS) == 1.0;
        match (self.offers(Gamma), self.offers(H), self.start.view.lock) {
            (true, true, _) => {}
            (false, false, _) => (new.gamma, new.h) = (old.gamma, old.h),
            (.., true) if keeps_ratio => {}
            (false, true, true) => new.gamma = new.h / ratio,
            (true, false, true) => new.h = new.gamma * ratio,
            (false, true, false) => new.gamma = old.gamma,
            (true, false, false) => new.h = old.h,
        }
        if !self.offers(M) {
            new.m = old.m;
        }
        if !self.offers(Method) {
            new.method = old.method;
        }
        if !self.offers(Phi) {
            new.phi = old.phi;
        }
        if !self.offers(Prune) {
            new.prune = old.prune;
        }
        if !self.offers(Step) {
            new.step = old.step;
        }
        // Only a slider that has moved ends the adaptive mode.
        if (new.gamma, new.h, new.m) == (old.gamma, old.h, old.m) {
            new.adaptive = old.adaptive;
        }
    }

    /// Every value and setting that the reader has changed.
    pub fn changes(&self, answer: &Scenario) -> Vec<Change> {
        let values = self.changed_values(&answer.deck).into_iter();
        let settings = answer.settings_changed_since(&self.start.scenario);
        values.map(|(change, _)| change).chain(settings).collect()
    }

    /// The names of the changes that bear on the mark, and that the author gave no control for.
    pub fn not_offered(&self, answer: &Scenario) -> Vec<String> {
        let start = &self.start.scenario;
        let mut changes = Vec::new();
        if !self.has_own_controls {
            let values = self.changed_values(&answer.deck).into_iter();
            changes
                .extend(values.filter_map(|(change, is_offered)| (!is_offered).then_some(change)));
        }
        // Leaving the adaptive mode brings every slider into play, offered or not.
        if !start.adaptive {
            let answer = answer.seen_as(start);
            let mut allowed = answer.clone();
            self.confine(start, &mut allowed);
            allowed.adaptive = false;
            changes.extend(answer.settings_changed_since(&allowed));
        }
        changes.into_iter().map(|change| change.name).collect()
    }

    fn values(&self) -> &(Vec<Editable>, Option<Editable>) {
        self.values.get_or_init(|| {
            let mut values = ElementValues::default();
            values.update(&self.start.scenario.deck);
            let chosen = self.start.view.element.as_ref();
            let chosen = chosen.filter(|_| self.offers(Control::Element));
            let offered = chosen.and_then(|key| values.find(key));
            (values.all().to_vec(), offered)
        })
    }

    /// The values that differ from the start, each with whether it was offered. Any other edit
    /// counts as one change, of the netlist.
    fn changed_values(&self, deck: &Deck) -> Vec<(Change, bool)> {
        let old = &*self.start.scenario.deck;
        if std::ptr::eq(old, deck) || old == deck {
            return Vec::new();
        }
        let ((before, offered), after) = (self.values(), values_of(deck));
        let by_key: FxHashMap<_, _> = after
            .iter()
            .map(|it| (ElementValues::key(it), it))
            .collect();
        let offered = offered.as_ref().map(place_of);
        // The instances of a subcircuit share one text.
        let (mut changes, mut listed) = (Vec::new(), FxHashSet::default());
        for then in before {
            if let Some(now) = by_key.get(&ElementValues::key(then))
                && now.value != then.value
                && listed.insert(place_of(then))
            {
                let change = Change {
                    name: shorten(&ElementValues::caption(then)),
                    then: as_written(old, then),
                    now: as_written(deck, now),
                };
                let is_offered = self.offers_any_part() || offered == Some(place_of(then));
                changes.push((change, is_offered));
            }
        }
        if text_between_values(old, before) != text_between_values(deck, &after) {
            changes.push((Change::of_netlist(), false));
        }
        changes
    }
}

impl Scenario {
    /// This scenario with the probes, the step shown and the stop time of `other`.
    pub fn seen_as(&self, other: &Self) -> Self {
        Self {
            probes: other.probes.clone(),
            step: other.step,
            stop: other.stop,
            ..self.clone()
        }
    }
}

fn values_of(deck: &Deck) -> Vec<Editable> {
    deck.read_by(netlist::editable_values).unwrap_or_default()
}

fn place_of(value: &Editable) -> (Option<&str>, usize) {
    (value.place.file.as_deref(), value.span.start)
}

fn as_written(deck: &Deck, value: &Editable) -> String {
    let text = deck.source(value.place.file.as_deref());
    let written = text.and_then(|text| text.get(value.span.clone()));
    shorten(written.unwrap_or_default())
}

/// Each file's name, and the pieces of its text between the values.
fn text_between_values<'a>(deck: &'a Deck, values: &[Editable]) -> Vec<&'a str> {
    let files = deck.files.iter().map(|(name, text)| (Some(&**name), text));
    let mut pieces = Vec::new();
    for (name, text) in files.chain([(None, &deck.text)]) {
        let is_here = |it: &&Editable| {
            let path = it.place.file.as_deref();
            path.and_then(|path| deck.file_name(path)) == name
        };
        let mut spans = Vec::from_iter(values.iter().filter(is_here).map(|it| &it.span));
        spans.sort_by_key(|span| span.start);
        pieces.extend(name);
        let mut from = 0;
        for span in spans {
            pieces.extend(text.get(from..span.start));
            from = from.max(span.end);
        }
        pieces.extend(text.get(from..));
    }
    pieces
}
