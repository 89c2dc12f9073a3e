//! A second scenario in a link, such as the pinned one, as its differences from the first:
//! `m=4;h=1e-9`.

use super::{
    LinkError,
    keys::{KeyReader, KeyWriter},
    packing::{apply_difference, difference, join_files, pack, split_files},
    settings::{read_settings, write_settings},
    shorten,
};
use crate::scenario::{Scenario, State};
use std::sync::Arc;

const SAME: &str = "same";

pub(super) fn write_variant(variant: &Scenario, base: &Scenario) -> String {
    let mut keys = KeyWriter::default();
    let step = variant.step.filter(|_| variant.step != base.step);
    let settings = Scenario {
        step,
        ..variant.clone()
    };
    write_settings(&mut keys, &settings, base);
    if variant.step.is_none() && base.step.is_some() {
        keys.add("step", "auto");
    }
    if variant.deck != base.deck {
        let (deck, old) = (&variant.deck, &base.deck);
        keys.add("edit", pack(&difference(&old.text, &deck.text)));
        if deck.files != old.files {
            keys.add("files", pack(&join_files(&deck.files)));
        }
    }
    (keys.0.strip_prefix('&')).map_or(SAME.into(), |pairs| pairs.replace('&', ";"))
}

pub(super) fn take_variant(
    keys: &mut KeyReader,
    key: &str,
    base: &State,
) -> Result<Option<Scenario>, LinkError> {
    let named = |error| match error {
        LinkError::Damaged(cause) => LinkError::Damaged(format!("in {key}, {cause}")),
        other => other,
    };
    let read = |text| read_variant(text, base).map_err(named);
    keys.remove(key).map(read).transpose()
}

fn read_variant(text: &str, base: &State) -> Result<Scenario, LinkError> {
    let mut state = base.clone();
    if text == SAME {
        return Ok(state.scenario);
    }
    let pairs = text.replace(';', "&");
    let mut keys = KeyReader::split(&pairs)?;
    if keys.0.is_empty() {
        return Err(LinkError::Damaged("the value is missing".into()));
    }
    read_settings(&mut keys, &mut state)?;
    if let Some(difference) = keys.unpack("edit")? {
        let deck = Arc::make_mut(&mut state.scenario.deck);
        deck.text = apply_difference(&deck.text, &difference)?;
    }
    if let Some(files) = keys.unpack("files")? {
        Arc::make_mut(&mut state.scenario.deck).files = split_files(&files)?;
    }
    match keys.0.first() {
        Some((key, _)) => Err(LinkError::Damaged(format!(
            "“{}” is no setting",
            shorten(key)
        ))),
        None => Ok(state.scenario),
    }
}
