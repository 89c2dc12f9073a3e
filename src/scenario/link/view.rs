//! The keys for how the results are shown, such as `tab`, `zoom` and `pin`.

use super::{
    LinkError, Named,
    escape::{escape, unescape},
    keys::{KeyReader, KeyWriter, read_number, write_number},
    variant::{take_variant, write_variant},
};
use crate::{
    scenario::{PlotKind, State, View},
    units::Limits,
};
use std::fmt::Write;

pub(super) fn read_view(keys: &mut KeyReader, state: &mut State) -> Result<(), LinkError> {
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
            .map(read_zoom)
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

/// `plot:x:y:y…`, where an axis is `low_high` or `auto`.
fn read_zoom(text: &str) -> Option<(PlotKind, Limits)> {
    let mut parts = text.split(':');
    let plot = PlotKind::from_name(parts.next()?)?;
    let mut axes = parts.map(|axis| {
        if axis == "auto" {
            return Some(None);
        }
        let (low, high) = axis.split_once('_')?;
        let (low, high) = (read_number(low)?, read_number(high)?);
        (low < high).then_some(Some([low, high]))
    });
    let x = axes.next()??;
    let y = axes.collect::<Option<_>>()?;
    Some((plot, Limits { x, y }))
}

pub(super) fn write_view(keys: &mut KeyWriter, state: &State) {
    let (view, default) = (&state.view, View::default());
    keys.choice("tab", view.tab, default.tab);
    keys.choice("against", view.against, default.against);
    keys.choice("absolute", view.absolute, default.absolute);
    keys.choice("bounds", view.bounds, default.bounds);
    keys.choice("prior", view.prior_disk, default.prior_disk);
    keys.choice("background", view.background, default.background);
    keys.choice("axes", view.map_axes, default.map_axes);
    keys.choice("map", view.map_measure, default.map_measure);
    keys.choice("lock", view.lock, default.lock);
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
        let zooms: Vec<_> = view.limits.iter().map(write_zoom).collect();
        keys.add("zoom", zooms.join(","));
    }
    if let Some(pinned) = state.pinned() {
        keys.add("pin", write_variant(&pinned, &state.scenario));
    }
}

fn write_zoom((plot, limits): (&PlotKind, &Limits)) -> String {
    let mut text = plot.name().to_owned();
    for axis in std::iter::once(&limits.x).chain(&limits.y) {
        match *axis {
            Some([low, high]) if low < high && (high - low).is_finite() => {
                let _ = write!(text, ":{}_{}", write_number(low), write_number(high));
            }
            _ => text.push_str(":auto"),
        }
    }
    text
}
