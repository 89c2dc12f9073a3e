//! Goals as an author writes them, and their judging: which hold, and by how much the others miss.

use super::{Condition, wording::Kind};
use crate::{
    engine::Results,
    netlist::{parse_number, read_value},
    scenario::{State, link::shorten, round_to_digits},
    units::si,
};

/// More goals would not fit beside the plots.
pub const MAX_GOALS: usize = 12;
/// A value gets at most this many more digits to tell it from its limit.
const MAX_EXTRA_DIGITS: usize = 12;
/// A ratio to the start keeps this many digits, so that 3 ns is exactly 3 times 1 ns.
const RATIO_DIGITS: usize = 12;
const SIGNS: [char; 6] = ['<', '=', '>', '~', '≤', '≥'];

/// A condition, or a sentence that names a bad one. A bad goal never holds.
pub type Goal = Result<Condition, String>;

/// Reads `step-error < 1e-6, m <= 8`. The spaces may be missing, and numbers take SPICE suffixes.
pub fn read_goals(text: &str) -> Vec<Goal> {
    let mut entries = goal_texts(text).into_iter();
    let read = |entry| {
        let named = |cause| format!("The goal “{}” cannot be judged: {cause}.", shorten(entry));
        read_condition(entry).map_err(named)
    };
    let mut goals = Vec::from_iter(entries.by_ref().take(MAX_GOALS).map(read));
    if let Some(next) = entries.next() {
        let next = shorten(next);
        goals.push(Err(format!(
            "The goals from “{next}” on cannot be judged: there is room for {MAX_GOALS}."
        )));
    }
    goals
}

/// The goals as written. A comma before a digit is inside a number, since no goal begins with one.
pub fn goal_texts(text: &str) -> Vec<&str> {
    let (mut texts, mut from) = (Vec::new(), 0);
    for (at, _) in text.match_indices(',') {
        let next = text[at + 1..].split(',').next().unwrap_or_default();
        if !next.trim().starts_with(|it: char| it.is_ascii_digit()) || next.contains(SIGNS) {
            texts.push(text[from..at].trim());
            from = at + 1;
        }
    }
    texts.push(text[from..].trim());
    texts.retain(|it| !it.is_empty());
    texts
}

/// What a netlist would say of a limit such as `1MHz`, whose M is milli.
pub fn notice_on_goals(text: &str) -> Option<String> {
    goal_texts(text)
        .into_iter()
        .take(MAX_GOALS)
        .find_map(|text| {
            let (goal, limit) = split_goal(text).ok()?;
            let unit = match goal.kind() {
                Kind::Measure(unit, _) => unit,
                _ => "",
            };
            read_value(limit, unit).ok()?.notices.into_iter().next()
        })
}

/// A goal's condition with a NaN limit, and the limit as it was written.
pub fn split_goal(text: &str) -> Result<(Condition, &str), String> {
    let [subject, relation, limit] = pieces(text)?;
    Ok((condition(subject, relation, f64::NAN)?, limit))
}

fn read_condition(text: &str) -> Result<Condition, String> {
    let [subject, relation, limit] = pieces(text)?;
    if limit.contains(',') {
        return Err("write its limit with a decimal point, and no comma".into());
    }
    let no_number = |_| format!("“{}” is no number such as 1e-9 or 500p", shorten(limit));
    condition(subject, relation, parse_number(limit).map_err(no_number)?)
}

fn pieces(text: &str) -> Result<[&str; 3], String> {
    let (subject, rest) = text.split_at(text.find(SIGNS).ok_or("write it like m <= 8")?);
    let (relation, limit) = rest.split_at(rest.len() - rest.trim_start_matches(SIGNS).len());
    Ok([subject.trim(), relation, limit.trim()])
}

fn condition(subject: &str, relation: &str, limit: f64) -> Result<Condition, String> {
    let subject = subject.to_lowercase();
    let name = subject.strip_suffix("/start").unwrap_or(&subject);
    Ok(Condition {
        quantity: shorten(name).parse()?,
        relative: name != subject,
        relation: shorten(&relation.replace('≤', "<=").replace('≥', ">=")).parse()?,
        limit,
    })
}

/// Whether one goal holds, and a sentence that says by how much it misses.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub holds: bool,
    /// `It is 11: 3 too many.`
    pub sentence: String,
}

impl Finding {
    pub fn miss(sentence: &str) -> Self {
        Self {
            holds: false,
            sentence: sentence.into(),
        }
    }
}

impl Condition {
    /// The quantity's [product](super::Quantity::product) must be current. `start` is the
    /// quantity's value in the opening state, which only a relative condition needs.
    pub fn judge(&self, state: &State, results: &Results, start: Option<f64>) -> Finding {
        if state.scenario.adaptive && self.quantity.needs_sliders() {
            return Finding::miss(
                "It cannot be measured while the run is adaptive: move the slider for γ, h or m.",
            );
        }
        let value = match self.quantity.read(state, results) {
            Ok(value) => value,
            Err(reason) => return Finding::miss(&reason),
        };
        let mut finding = match start.filter(|start| start.is_normal()) {
            _ if !self.relative => self.judge_value(value),
            Some(start) => self.judge_value(round_to_digits(value / start, RATIO_DIGITS)),
            None => return Finding::miss("It had no value at the start to compare with."),
        };
        if let Some(remark) = self.quantity.remark(state, results) {
            finding.sentence.extend([" ", &remark]);
        }
        finding
    }

    pub fn judge_value(&self, value: f64) -> Finding {
        if value.is_nan() {
            return Finding::miss("It is undefined.");
        }
        let holds = self.holds_for(value);
        let differs = |&extra: &usize| self.write(value, extra) != self.write(self.limit, extra);
        let extra = (0..=MAX_EXTRA_DIGITS).find(differs).unwrap_or(0);
        let written = self.write(value, extra);
        let sentence = match self.gap(value) {
            _ if value.is_infinite() => "It overflows.".into(),
            Some(gap) if !holds => format!("It is {written}: {gap}."),
            _ => format!("It is {written}."),
        };
        Finding { holds, sentence }
    }

    /// How far a value is from the limit, in the terms that suit its size.
    fn gap(&self, value: f64) -> Option<String> {
        let (kind, is_over) = (self.kind(), value > self.limit);
        let either = |over, under| if is_over { over } else { under };
        let (ratio, distance) = (value / self.limit, (value - self.limit).abs());
        let are_positive = value > 0.0 && self.limit > 0.0;
        Some(match kind {
            Kind::Switch => return None,
            _ if distance == 0.0 => "right on the limit, which does not count".into(),
            Kind::Count => {
                // The nearest whole number that would do may lie beyond the limit.
                let toward = if is_over { -1.0 } else { 1.0 };
                let wholes = [distance.floor(), distance.floor() + 1.0];
                let suffices = |whole: &f64| self.holds_for(value + toward * whole);
                let distance = wholes.into_iter().find(suffices).unwrap_or(distance);
                format!("{} too {}", kind.write(distance, 0), either("many", "few"))
            }
            _ if are_positive && (0.5..2.0).contains(&ratio) => {
                let percent = si(100.0 * (ratio - 1.0).abs(), "", 2);
                format!("{percent}% too {}", either("large", "small"))
            }
            _ if are_positive => {
                let factor = si(ratio.max(ratio.recip()), "", 2);
                format!("{factor} times too {}", either("large", "small"))
            }
            _ => format!("{} too {}", kind.write(distance, 0), either("high", "low")),
        })
    }
}

/// The summary of all goals, such as `1 of 2 goals met.`
pub fn score(findings: &[Finding]) -> String {
    let met = findings.iter().filter(|it| it.holds).count();
    match findings.len() {
        all if met == all => "Solved.".into(),
        1 => "The goal is not met.".into(),
        all => format!("{met} of {all} goals met."),
    }
}
