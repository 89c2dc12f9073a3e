//! The probes against time. Colour stands for the method, so each probe has a panel of its own
//! while there is room. Probes that share a panel differ in shade and marker. Five to nine probes
//! of similar range spread over the spare panels, on one scale.

use super::{
    Options, Pick, Plot,
    axes::{padded, span, time_axis, zip},
    bands::bands,
    error_in_time,
    style::{method_style, probe_variant},
};
use crate::{
    chart::{
        figure::{Axis, CursorLink, Figure, Handle, Layer, Panel, Scale, Shape, Stroke, Variant},
        theme::Ink,
    },
    engine::{
        Product,
        results::{Trace, WaveformSet},
    },
    linalg::union,
    scenario::Method,
    system::is_current,
    text::label::Label,
    units::{bounds, resolved, si},
};

/// With more probes than this, those of similar range share a panel.
const PREFERRED_PANELS: usize = 3;
/// A panel with more probes than this is split, if there are panels to spare.
const MAX_LINES_PER_PANEL: usize = 4;
/// Probes that would need more panels than this are only exported, and a note says so.
const MAX_PANELS: usize = 5;
/// Probes have similar ranges if each one's swing is at least this fraction of their common range.
const MIN_SWING_FRACTION: f64 = 0.2;
/// The y axis extends at most this many swings beyond the reference, so that a run that diverges
/// leaves the panel and does not flatten the other curves.
const MAX_EXCURSION: f64 = 1.0;
/// Probes beyond these are in the figure, but not in its summary.
const MAX_SUMMARIZED: usize = 6;

/// The probes of one panel.
struct Group {
    probes: Vec<usize>,
    unit: &'static str,
    range: [f64; 2],
    min_swing: f64,
    /// Whether the group was split from the one before, and so shares its y range.
    is_continued: bool,
}

pub(super) const PLOT: Plot = Plot {
    title: "Waveforms",
    product: Product::Waveforms,
    draw: |results, options| {
        Some(figure(
            results.waveforms.as_ref()?,
            span(results),
            results.scenario.as_ref()?.step,
            options,
        ))
    },
    pick: Some(|results, _, [time, _]| {
        let own = results.waveforms.as_ref()?.traces.first()?;
        let step = own.step_ends.partition_point(|&end| end < time) + 1;
        Some(Pick {
            step: Some(step.min(own.steps().max(1))),
            ..Pick::default()
        })
    }),
};

fn figure(
    set: &WaveformSet,
    span: Option<[f64; 2]>,
    step: Option<usize>,
    options: &Options,
) -> Figure {
    let Some(own) = set.traces.first().filter(|_| !set.labels.is_empty()) else {
        return Figure::message("", "Choose a probe to see its waveform.");
    };
    let traces: Vec<&Trace> = (set.traces.iter())
        .filter(|it| {
            options.trapezoidal || it.method != Method::Trapezoidal || own.method == it.method
        })
        .collect();
    let groups = groups(set, &traces);
    let mut notes = set.notes.clone();
    if groups.len() > MAX_PANELS {
        let left_out = groups[MAX_PANELS..].iter().flat_map(|group| &group.probes);
        let names: Vec<&str> = left_out.map(|&probe| set.labels[probe].as_str()).collect();
        notes.push(format!(
            "No room to draw {}; the CSV has every probe.",
            listing(&names)
        ));
    }
    let panel = |(index, group)| panel(set, &traces, group, index == 0, options);
    let mut panels: Vec<Panel> = groups.iter().enumerate().map(panel).collect();
    let export_only = panels.split_off(panels.len().min(MAX_PANELS));
    let mut all_bands = panels
        .iter()
        .flat_map(|it| &it.layers)
        .flat_map(|it| &it.bands);
    if all_bands.any(|band| band.is_off_scale) {
        notes.push("Where a panel is tinted, a run swings far beyond both its edges.".into());
    }
    if options.error {
        panels.extend(error_in_time::panel(set, &traces));
    }
    let x = time_axis(span, set.times.iter().copied());
    let shown = step
        .or(set.default_step)
        .and_then(|step| own.step_times(step.min(own.steps())));
    for panel in panels.iter_mut().filter(|_| options.error) {
        let at = shown.map_or(f64::NAN, |[start, end]| start.midpoint(end));
        panel.handle = Some(Handle::Slider {
            at,
            within: x.range,
        });
        // The band of a run's only step would tint the whole panel, and point at nothing.
        let band = shown.filter(|_| own.steps() > 1);
        (panel.layers).splice(..0, band.map(|times| step_band(times, own)));
    }
    Figure {
        summary: summary(set, &traces),
        notes,
        link: CursorLink::Time,
        x,
        export_only,
        shares_y_above: Vec::from_iter((0..groups.len()).filter(|&it| groups[it].is_continued)),
        panels,
        ..Figure::default()
    }
}

/// Shades the step that the disk and the error curves show.
fn step_band([start, end]: [f64; 2], own: &Trace) -> Layer {
    let far = f64::INFINITY;
    let corners = vec![[start, -far], [end, -far], [end, far], [start, far]];
    Layer::new(Shape::Region(corners, 0.14), method_style(own.method).ink)
        .stroked(Stroke::THIN.faded(0.35))
}

fn unit(label: &str) -> &'static str {
    if is_current(label) { "A" } else { "V" }
}

fn listing(names: &[&str]) -> String {
    const MAX_NAMED: usize = 4;
    match names.split_at_checked(MAX_NAMED) {
        Some((named, rest)) if !rest.is_empty() => {
            format!("{} and {} more", named.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

fn range(set: &WaveformSet, traces: &[&Trace], probe: usize) -> [f64; 2] {
    let of = |columns: &[Vec<f64>]| bounds(columns.get(probe)?.iter().copied());
    let drawn = traces.iter().filter_map(|trace| of(&trace.columns));
    // With no reference, the trace with the smallest swing stands in for one.
    let narrowest = (drawn.clone()).min_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let Some(trusted) = of(&set.reference).or(narrowest) else {
        return [0.0; 2];
    };
    let [lowest, highest] = padded(trusted, MAX_EXCURSION);
    let [low, high] = drawn.fold(trusted, union);
    [low.max(lowest), high.min(highest)]
}

fn groups(set: &WaveformSet, traces: &[&Trace]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let crowded = set.labels.len() > PREFERRED_PANELS;
    for (probe, label) in set.labels.iter().enumerate() {
        let range = range(set, traces, probe);
        let (unit, swing) = (unit(label), range[1] - range[0]);
        let similar = groups.iter_mut().find(|group| {
            let [low, high] = union(group.range, range);
            crowded
                && group.unit == unit
                && group.min_swing.min(swing) >= MIN_SWING_FRACTION * (high - low)
        });
        match similar {
            Some(group) => {
                group.probes.push(probe);
                group.range = union(group.range, range);
                group.min_swing = group.min_swing.min(swing);
            }
            None => groups.push(Group {
                probes: vec![probe],
                unit,
                range,
                min_swing: swing,
                is_continued: false,
            }),
        }
    }
    split_crowded(groups)
}

/// Splits each crowded group over the spare panels, on one scale, if there are enough of them to
/// give each probe in a panel its own shade.
fn split_crowded(groups: Vec<Group>) -> Vec<Group> {
    let mut spare = PREFERRED_PANELS.saturating_sub(groups.len());
    let mut spread = Vec::new();
    for group in groups {
        let count = group.probes.len();
        let panels = count.div_ceil(Variant::SHADES);
        if count <= MAX_LINES_PER_PANEL || panels > spare + 1 {
            spread.push(group);
            continue;
        }
        spare -= panels - 1;
        let parts = group.probes.chunks(count.div_ceil(panels));
        spread.extend(parts.enumerate().map(|(part, probes)| Group {
            probes: probes.to_vec(),
            is_continued: part > 0,
            ..group
        }));
    }
    spread
}

fn panel(
    set: &WaveformSet,
    traces: &[&Trace],
    group: &Group,
    top: bool,
    options: &Options,
) -> Panel {
    let (mut layers, shown) = (Vec::new(), padded(group.range, 0.1));
    let banded = |line: Layer, column: &[f64]| Layer {
        bands: bands(&set.edges, &set.times, column, shown, group.min_swing),
        ..line
    };
    // Probes that share a panel have the same colours, so shades and markers tell them apart.
    let distinguished = |line: Layer, probe: usize, is_marked: bool| {
        let place = group.probes.iter().position(|&it| it == probe);
        let Some(place) = place.filter(|_| group.probes.len() > 1) else {
            return line;
        };
        line.with_variant(probe_variant(&set.labels, probe, place, is_marked))
    };
    // Broad references would run together where probes share a panel.
    let reference_width = if group.probes.len() > 1 { 3.2 } else { 4.5 };
    for &probe in group.probes.iter().filter(|_| options.reference) {
        if let Some(column) = set.reference.get(probe) {
            let line = Layer::new(Shape::Line(zip(&set.times, column), None), Ink::Reference)
                .stroked(Stroke::solid(reference_width).faded(0.42))
                .named(Label::plain(&set.labels[probe]).then(" reference"))
                .keyed("reference", "The solution by an independent dense method.");
            layers.push(distinguished(banded(line, column), probe, false));
        }
    }
    // The chosen method is drawn last, on top.
    for (rank, trace) in traces.iter().enumerate().rev() {
        let style = method_style(trace.method);
        for &probe in &group.probes {
            let label = &set.labels[probe];
            let column = trace.columns.get(probe).map_or(&[][..], Vec::as_slice);
            let line = style.line(zip(&set.times, column), None);
            let mut line = banded(line.named(style.series_name(label)), column);
            line.tag = (rank == 0 && group.probes.len() > 1).then(|| Label::plain(label));
            if rank > 0 {
                line.stroke.width = 1.2;
            }
            layers.push(distinguished(line, probe, rank == 0));
        }
        layers.extend(style.ending_rule(trace.ending, top));
    }
    let steps = Layer::new(
        Shape::Rug(traces[0].step_ends.clone()),
        method_style(traces[0].method).ink,
    );
    layers.push(steps.stroked(Stroke::THIN.faded(0.7)).keyed(
        "steps",
        "Where each step ends. Steps too dense to tell apart make a band.",
    ));

    let names: Vec<&str> = group
        .probes
        .iter()
        .map(|&p| set.labels[p].as_str())
        .collect();
    let label = Label::plain(&listing(&names));
    Panel {
        y: Axis::new(label, group.unit, Scale::Linear, shown),
        layers,
        handle: None,
    }
}

fn summary(set: &WaveformSet, traces: &[&Trace]) -> String {
    let mut sentences = Vec::new();
    if let Some([start, stop]) = bounds(set.times.iter().copied()) {
        let [start, stop] = [start, stop].map(|time| si(time, "s", 3));
        sentences.push(format!("Waveforms from {start} to {stop}."));
    }
    let own = set.labels.iter().zip(&traces[0].columns);
    for (label, column) in own.take(MAX_SUMMARIZED) {
        if let Some(range) = bounds(column.iter().copied()) {
            let step = (range[1] - range[0]) / 100.0;
            let [low, high] = range.map(|end| resolved(end, unit(label), step));
            sentences.push(format!("{label} lies between {low} and {high}."));
        }
    }
    for trace in traces {
        let style = method_style(trace.method);
        let error = trace.error.map(|error| {
            let error = si(error, "", 2);
            format!("The {} run errs by {error} of the swing.", style.name)
        });
        sentences.extend(style.ending_sentence(trace.ending).or(error));
    }
    sentences.join(" ")
}
