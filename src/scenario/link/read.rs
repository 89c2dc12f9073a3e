//! A link's text to the state that it stands for.

use super::{
    Embed, Link, LinkError, Named, VERSION, WHOLE_FIGURE,
    chain::take_chain,
    escape::unescape,
    packing::{apply_difference, split_files, unpack},
    slide::take_slide,
    start_view::take_start_view,
    variant::take_variant,
};
use crate::{
    netlist::parse_number,
    scenario::{
        Control, MAX_DIMENSION, PlotKind, Preset, State, TIMES, TOLERANCES,
        presets::{DEFAULT_GRID_SIZE, GRID_SIZES, OPENING, OWN},
    },
    units::Limits,
};
use std::{ops::RangeInclusive, sync::Arc};

/// How much of a bad value a message repeats.
const QUOTED_CHARACTERS: usize = 40;
/// How many unknown keys a message has room for.
const IGNORED_KEYS_NAMED: usize = 8;

/// Reads a fragment, with or without its `#`. An empty one is the opening page.
pub fn read(fragment: &str) -> Result<Link, LinkError> {
    let mut keys = Keys::split(fragment.trim().trim_start_matches('#'))?;
    if keys.0.is_empty() {
        keys.0.push(("circuit", OPENING));
    }
    match keys.take("v", |text| text.parse().ok().filter(|&v: &u32| v > 0))? {
        Some(version) if version > VERSION => return Err(LinkError::Newer(version)),
        _ => {}
    }
    if let Some(tag) = keys.take("stored", unescape)? {
        return Err(LinkError::Stored(tag));
    }
    let mut state = read_circuit(&mut keys)?;
    read_settings(&mut keys, &mut state)?;
    read_view(&mut keys, &mut state)?;
    let (slide, cut_short) = take_slide(&mut keys, &state)?;
    let mut start = state.clone();
    if let Some(scenario) = slide.as_ref().and_then(|slide| slide.start.clone()) {
        start.scenario = scenario;
    }
    let start_view = take_start_view(&mut keys, start)?;
    let chain = take_chain(&mut keys)?;
    let lesson = keys.take("lesson", unescape)?;
    let is_lesson = lesson.is_some();
    Ok(Link {
        state,
        slide: slide.or_else(|| (chain.slides() > 1).then(Default::default)),
        start_view,
        chain,
        cut_short,
        lesson,
        figure: keys.take("figure", |text| {
            count(text, 1..=usize::MAX).filter(|_| is_lesson)
        })?,
        embed: read_embed(&mut keys, is_lesson)?,
        ignored: (keys.0.iter().take(IGNORED_KEYS_NAMED))
            .map(|pair| shorten(pair.0))
            .collect(),
    })
}

/// The pairs not yet taken, still percent-encoded.
pub(super) struct Keys<'a>(pub Vec<(&'a str, &'a str)>);

impl<'a> Keys<'a> {
    pub fn split(fragment: &'a str) -> Result<Self, LinkError> {
        // The version comes first: a newer format may not split like this one.
        let version = (fragment.split('&').next())
            .and_then(|first| first.strip_prefix("v=")?.parse().ok())
            .filter(|&version| version > VERSION);
        if let Some(version) = version {
            return Err(LinkError::Newer(version));
        }
        let pairs = fragment.split('&').filter(|pair| !pair.is_empty());
        let pairs = pairs.map(|pair| {
            let no_value = || LinkError::Damaged(format!("“{}” has no value", shorten(pair)));
            pair.split_once('=').ok_or_else(no_value)
        });
        pairs.collect::<Result<_, _>>().map(Self)
    }

    /// Of a repeated key, the last value counts.
    pub fn remove(&mut self, key: &str) -> Option<&'a str> {
        let pairs = self.0.extract_if(.., |pair| pair.0 == key);
        pairs.last().map(|pair| pair.1)
    }

    pub fn take<T>(
        &mut self,
        key: &str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, LinkError> {
        let Some(text) = self.remove(key) else {
            return Ok(None);
        };
        let damaged = || LinkError::Damaged(format!("{key} cannot be “{}”", shorten(text)));
        parse(text).map(Some).ok_or_else(damaged)
    }

    fn set<T>(
        &mut self,
        key: &str,
        field: &mut T,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<(), LinkError> {
        if let Some(value) = self.take(key, parse)? {
            *field = value;
        }
        Ok(())
    }

    pub fn unpack(&mut self, key: &str) -> Result<Option<String>, LinkError> {
        self.remove(key).map(unpack).transpose()
    }
}

/// As much of a user's text as a message can quote.
pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

fn read_circuit(keys: &mut Keys) -> Result<State, LinkError> {
    let netlist = keys.unpack("netlist")?;
    let preset = match keys.take("circuit", unescape)? {
        Some(name) => {
            Preset::named(&name).ok_or_else(|| LinkError::UnknownPreset(shorten(&name)))?
        }
        None if netlist.is_some() => &OWN,
        None => State::default().preset,
    };
    let size = keys.take("size", |text| count(text, GRID_SIZES))?;
    let size = size.filter(|_| preset.has_size());
    let mut state = State::of_size(preset, size.unwrap_or(DEFAULT_GRID_SIZE));
    let deck = Arc::make_mut(&mut state.scenario.deck);
    if let Some(text) = netlist {
        deck.text = text;
    } else if let Some(difference) = keys.unpack("edit")? {
        deck.text = apply_difference(&deck.text, &difference)?;
    }
    if let Some(files) = keys.unpack("files")? {
        deck.files = split_files(&files)?;
    }
    Ok(state)
}

pub(super) fn read_settings(keys: &mut Keys, state: &mut State) -> Result<(), LinkError> {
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

pub(super) fn read_view(keys: &mut Keys, state: &mut State) -> Result<(), LinkError> {
    let view = &mut state.view;
    keys.set("tab", &mut view.tab, Named::from_name)?;
    keys.set("against", &mut view.against, Named::from_name)?;
    keys.set("absolute", &mut view.absolute, Named::from_name)?;
    keys.set("bounds", &mut view.bounds, Named::from_name)?;
    keys.set("prior", &mut view.prior_disk, Named::from_name)?;
    keys.set("background", &mut view.background, Named::from_name)?;
    keys.set("axes", &mut view.map_axes, Named::from_name)?;
    keys.set("map", &mut view.map_measure, Named::from_name)?;
    keys.set("lock", &mut view.lock, Named::from_name)?;
    view.input = keys.take("input", unescape)?;
    view.element = keys.take("element", unescape)?;
    view.full = keys.take("full", Named::from_name)?;
    keys.set("hide", &mut view.hidden, |text| {
        text.split(',').map(hidden_entry).collect()
    })?;
    let zooms = |text| {
        unescape(text)?
            .split(',')
            .map(zoom)
            .collect::<Option<Vec<_>>>()
    };
    for (plot, limits) in keys.take("zoom", zooms)?.unwrap_or_default() {
        view.set_limits(plot, limits);
    }
    state.view.pin = take_variant(keys, "pin", state)?;
    if let Some(pin) = &mut state.view.pin {
        pin.probes.clear();
    }
    Ok(())
}

/// `plot:entry`.
fn hidden_entry(text: &str) -> Option<(PlotKind, String)> {
    let (plot, entry) = text.split_once(':')?;
    Some((PlotKind::from_name(plot)?, unescape(entry)?))
}

/// Names of plots and controls, parted by commas.
pub(super) fn parts(text: &str) -> Option<Embed> {
    let mut embed = Embed::default();
    for name in unescape(text)?.split(',') {
        match PlotKind::from_name(name) {
            Some(plot) => add_once(&mut embed.plots, plot),
            None => add_once(&mut embed.controls, Control::from_name(name)?),
        }
    }
    Some(embed)
}

fn read_embed(keys: &mut Keys, is_lesson: bool) -> Result<Option<Embed>, LinkError> {
    let read = |text| match text {
        WHOLE_FIGURE if is_lesson => Some(Embed::default()),
        _ => parts(text),
    };
    let Some(mut embed) = keys.take("embed", read)? else {
        return Ok(None);
    };
    embed.theme = keys.take("theme", Named::from_name)?;
    Ok(Some(embed))
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

fn number(text: &str) -> Option<f64> {
    let value = text.parse().ok().or_else(|| parse_number(text).ok());
    value.filter(|value: &f64| value.is_finite())
}

fn within(text: &str, range: RangeInclusive<f64>) -> Option<f64> {
    number(&unescape(text)?).filter(|value| range.contains(value))
}

fn count(text: &str, range: RangeInclusive<usize>) -> Option<usize> {
    text.parse().ok().filter(|value| range.contains(value))
}

/// Commas part the probes, except inside the brackets of a `v(a,b)` written by hand.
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

/// `plot:x:y:y…`, where an axis is `low_high` or `auto`.
fn zoom(text: &str) -> Option<(PlotKind, Limits)> {
    let mut parts = text.split(':');
    let plot = PlotKind::from_name(parts.next()?)?;
    let mut axes = parts.map(|axis| {
        if axis == "auto" {
            return Some(None);
        }
        let (low, high) = axis.split_once('_')?;
        let (low, high) = (number(low)?, number(high)?);
        (low < high).then_some(Some([low, high]))
    });
    let x = axes.next()??;
    let y = axes.collect::<Option<_>>()?;
    Some((plot, Limits { x, y }))
}
