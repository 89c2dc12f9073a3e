//! A scenario in words, and how it differs from another.

use super::{
    Scenario, State, TRIAL_STEP,
    link::{Named, shorten},
};
use crate::units::si;
use std::fmt;

/// One setting that differs between two scenarios.
#[derive(Debug, PartialEq)]
pub struct Change {
    pub name: String,
    pub then: String,
    pub now: String,
}

impl Change {
    /// A change of the netlist other than that of one value.
    pub(super) fn of_netlist() -> Self {
        let [name, then, now] = ["netlist", "original", "edited"].map(String::from);
        Self { name, then, now }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} → {}", self.name, self.then, self.now)
    }
}

const DIGITS: usize = 4;
/// Values that agree in more digits than this differ by rounding.
const MAX_DIGITS: usize = 13;

impl Scenario {
    fn settings_in_words(&self, digits: usize) -> [(&'static str, String); 11] {
        let time = |value| si(value, "s", digits);
        let switch = |on| String::from(if on { "on" } else { "off" });
        let step = match self.step {
            None => "automatic".into(),
            Some(TRIAL_STEP) => "trial".into(),
            Some(step) => step.to_string(),
        };
        let run = match self.adaptive {
            true => format!("adaptive to {}", si(self.tolerance, "", digits)),
            false => "fixed steps".into(),
        };
        let probes = match self.probes.is_empty() {
            true => "the netlist’s".into(),
            false => self.probes.join(" "),
        };
        [
            ("method", self.method.name().replace("-e", " E")),
            ("γ", time(self.gamma)),
            ("h", time(self.h)),
            ("m", self.m.to_string()),
            ("form", ["φ₀", "φ₁", "φ₂"][self.phi.order()].into()),
            ("run", run),
            ("prune", switch(self.prune)),
            ("compare", switch(self.compare)),
            ("step", step),
            ("stop", self.stop.map_or("the netlist’s".into(), time)),
            ("probes", probes),
        ]
    }

    fn changes_since(&self, old: &Self) -> Vec<Change> {
        let of_deck = self.change_of_deck(old).into_iter();
        of_deck.chain(self.settings_changed_since(old)).collect()
    }

    /// The settings that differ from `old`, each with as many digits as it takes to show the
    /// change.
    pub fn settings_changed_since(&self, old: &Self) -> Vec<Change> {
        let pairs = |digits| {
            let then = old.settings_in_words(digits).into_iter();
            then.zip(self.settings_in_words(digits))
        };
        let differs = |((_, then), (_, now)): &((&str, String), (&str, String))| then != now;
        let changed = pairs(MAX_DIGITS).enumerate().filter(|it| differs(&it.1));
        let shortest = changed.filter_map(|(index, _)| {
            let spellings = (DIGITS..=MAX_DIGITS).filter_map(|digits| pairs(digits).nth(index));
            let ((name, then), (_, now)) = { spellings }.find(differs)?;
            let [name, then, now] = [name, &then, &now].map(shorten);
            Some(Change { name, then, now })
        });
        shortest.collect()
    }

    /// How the deck differs from that of `old`. If a single word has changed, the change has the
    /// name of its card.
    fn change_of_deck(&self, old: &Self) -> Option<Change> {
        if self.deck == old.deck {
            return None;
        }
        let (before, after) = (&old.deck.text, &self.deck.text);
        let one_word = || {
            (self.deck.files == old.deck.files).then_some(())?;
            let (before, after) = only_difference(&mut before.lines(), &mut after.lines())?;
            let words = str::split_whitespace;
            let (then, now) = only_difference(&mut words(before), &mut words(after))?;
            Some([words(after).next()?, then, now])
        };
        Some(match one_word().map(|words| words.map(shorten)) {
            Some([name, then, now]) => Change { name, then, now },
            None => Change::of_netlist(),
        })
    }
}

/// The one pair of items that differ, if the sequences have the same length and exactly one such
/// pair.
fn only_difference<'a>(
    old: &mut dyn Iterator<Item = &'a str>,
    new: &mut dyn Iterator<Item = &'a str>,
) -> Option<(&'a str, &'a str)> {
    let mut found = None;
    loop {
        match (old.next(), new.next()) {
            (None, None) => return found,
            (then, now) if then == now => {}
            (Some(then), Some(now)) if found.is_none() => found = Some((then, now)),
            _ => return None,
        }
    }
}

impl State {
    /// The legend's text for the pinned scenario: `pinned: m = 4 (now 8)`.
    pub fn pin_label(&self) -> Option<String> {
        /// A legend has room for this many changes.
        const MAX_NAMED: usize = 3;
        let changes = self.scenario.changes_since(&self.pinned()?);
        let named = || changes.iter().take(MAX_NAMED);
        let then = Vec::from_iter(named().map(|it| format!("{} = {}", it.name, it.then)));
        let now = Vec::from_iter(named().map(|it| it.now.as_str()));
        let more = if changes.len() > MAX_NAMED {
            ", …"
        } else {
            ""
        };
        Some(match changes.len() {
            0 => "pinned: as now".into(),
            _ => format!("pinned: {}{more} (now {})", then.join(", "), now.join(", ")),
        })
    }

    /// The circuit's name. `title` is its netlist's first line.
    pub fn circuit_name(&self, title: &str) -> String {
        let title = title.trim_matches(['*', ' ', '.']);
        match self.preset.is_own() {
            true if title.is_empty() => "Untitled netlist".into(),
            true => title.chars().take(120).collect(),
            false if self.scenario.deck.text == self.preset.text(self.size) => {
                self.preset.title.into()
            }
            false => format!("{}, edited", self.preset.title),
        }
    }

    /// A caption with the circuit and the settings that it takes to reproduce a figure.
    pub fn caption(&self, title: &str) -> String {
        let scenario = &self.scenario;
        let [method, gamma, h, m, phi, run, prune, _, step, ..] =
            scenario.settings_in_words(DIGITS);
        let mut settings = vec![method, gamma, h, m, phi];
        settings.extend(scenario.prune.then_some(prune));
        settings.extend(scenario.step.map(|_| step));
        let settings = settings
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        let settings = Vec::from_iter(settings).join(", ");
        let circuit = self.circuit_name(title);
        match scenario.adaptive {
            true => format!(
                "{circuit}. The run is {}; for fixed steps, {settings}.",
                run.1
            ),
            false => format!("{circuit}: {settings}."),
        }
    }
}
