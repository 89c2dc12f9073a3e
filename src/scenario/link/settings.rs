//! The keys for the settings of a run, such as `method`, `gamma` and `probes`.

use super::{
    LinkError, Named,
    escape::{escape, unescape},
    keys::{KeyReader, KeyWriter, count, within, write_number},
};
use crate::scenario::{MAX_DIMENSION, Scenario, State, TIMES, TOLERANCES};

pub(super) fn read_settings(keys: &mut KeyReader, state: &mut State) -> Result<(), LinkError> {
    let scenario = &mut state.scenario;
    keys.set("method", &mut scenario.method, Named::from_name)?;
    keys.set("gamma", &mut scenario.gamma, |text| within(text, TIMES))?;
    keys.set("h", &mut scenario.h, |text| within(text, TIMES))?;
    keys.set("m", &mut scenario.m, |text| count(text, 1..=MAX_DIMENSION))?;
    keys.set("phi", &mut scenario.phi, Named::from_name)?;
    keys.set("prune", &mut scenario.prune, Named::from_name)?;
    keys.set("compare", &mut scenario.compare, Named::from_name)?;
    keys.set("step", &mut scenario.step, |text| match text {
        "auto" => Some(None),
        _ => text.parse().ok().map(Some),
    })?;
    keys.set("adaptive", &mut scenario.adaptive, Named::from_name)?;
    keys.set("tol", &mut scenario.tolerance, |text| {
        within(text, TOLERANCES)
    })?;
    keys.set("stop", &mut scenario.stop, |text| match text {
        "deck" => Some(None),
        _ => within(text, TIMES).map(Some),
    })?;
    keys.set("probes", &mut scenario.probes, probes)
}

/// Splits a list of probes at its commas, except inside the brackets of a `v(a,b)` written by hand.
fn probes(text: &str) -> Option<Vec<String>> {
    if text == "deck" {
        return Some(Vec::new());
    }
    let mut depth = 0_usize;
    let labels = text.split(|character| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    });
    labels
        .filter(|label| !label.is_empty())
        .map(unescape)
        .collect()
}

pub(super) fn write_settings(keys: &mut KeyWriter, scenario: &Scenario, default: &Scenario) {
    keys.choice("method", scenario.method, default.method);
    keys.number("gamma", scenario.gamma, default.gamma);
    keys.number("h", scenario.h, default.h);
    if scenario.m != default.m {
        keys.add("m", scenario.m);
    }
    keys.choice("phi", scenario.phi, default.phi);
    keys.choice("prune", scenario.prune, default.prune);
    keys.choice("compare", scenario.compare, default.compare);
    if let Some(step) = scenario.step {
        keys.add("step", step);
    }
    keys.choice("adaptive", scenario.adaptive, default.adaptive);
    keys.number("tol", scenario.tolerance, default.tolerance);
    if scenario.stop != default.stop {
        keys.add("stop", scenario.stop.map_or("deck".into(), write_number));
    }
    if scenario.probes != default.probes {
        let labels: Vec<_> = scenario.probes.iter().map(|label| escape(label)).collect();
        if labels.is_empty() {
            keys.add("probes", "deck");
        } else {
            keys.add("probes", labels.join(","));
        }
    }
}
