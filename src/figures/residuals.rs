//! The residual of each equation at the end of each step of a fixed-step run.

use super::{
    Plot,
    axes::{positive_range, span, time_axis, whole_decades, zip},
    style::method_style,
};
use crate::{
    chart::figure::{Axis, CursorLink, Figure, Layer, Panel, Scale},
    engine::{
        Product,
        results::{ResidualSet, ResidualTrace},
    },
    system::is_current,
    text::label::Label,
    units::{bounds, si},
};

/// The panels, as (the unknown is algebraic, it is a current, the title). A node's equation sums
/// amperes and a branch's sums volts, so they do not share an axis.
const KINDS: [(bool, bool, &str); 4] = [
    (true, false, "algebraic unknowns: node equations"),
    (true, true, "algebraic unknowns: branch equations"),
    (false, false, "differential unknowns: node equations"),
    (false, true, "differential unknowns: branch equations"),
];
/// With more lines than this in a panel, only the readout names them.
const MAX_TAGS: usize = 4;
/// Completes a figure of values at the ends of steps, with its time axis and a sentence on each run
/// that stopped early.
pub(super) fn against_time(
    set: &ResidualSet,
    span: Option<[f64; 2]>,
    mut panels: Vec<Panel>,
    mut summary: Vec<String>,
) -> Figure {
    let endings = set
        .traces
        .iter()
        .filter_map(|it| method_style(it.method).ending_sentence(it.ending));
    summary.extend(endings);
    if set.traces.len() == 1 {
        // A lone method needs no dash to be told from others.
        for layer in panels.iter_mut().flat_map(|panel| &mut panel.layers) {
            layer.stroke.dash = &[];
        }
    }
    Figure {
        summary: summary.join(" "),
        link: CursorLink::Time,
        x: time_axis(
            span,
            set.traces.iter().flat_map(|it| it.times.iter().copied()),
        ),
        panels,
        ..Figure::default()
    }
}

pub(super) const PLOT: Plot = Plot {
    title: "Residuals",
    product: Product::Residuals,
    draw: |results, _| Some(figure(results.residuals.as_ref()?, span(results))),
    pick: None,
};

fn figure(set: &ResidualSet, span: Option<[f64; 2]>) -> Figure {
    let notes = set.notes.clone();
    let mut panels = Vec::new();
    for (algebraic, current, title) in KINDS {
        let members: Vec<usize> = (set.unknowns.iter().enumerate())
            .filter(|(_, it)| it.algebraic == algebraic && is_current(&it.name) == current)
            .map(|(index, _)| index)
            .collect();
        if members.is_empty() {
            continue;
        }
        let mut layers = Vec::new();
        for (rank, trace) in set.traces.iter().enumerate().rev() {
            layers.extend(lines(set, trace, &members, rank == 0));
            layers.extend(method_style(trace.method).ending_rule(trace.ending, panels.is_empty()));
        }
        let mut y = Axis::new(
            title,
            if current { "V" } else { "A" },
            Scale::Log,
            [1e-18, 1.0],
        );
        match positive_range(&layers) {
            Some([low, high]) => y.range = whole_decades([low, 3.0 * high], 3),
            None => y.label = y.label.then(", all exactly 0"),
        }
        panels.push(Panel {
            y,
            layers,
            handle: None,
        });
    }

    let mut summary = vec!["The residual of each equation at the end of each step.".to_owned()];
    for trace in &set.traces {
        let residuals = &trace.residuals;
        let worst = |values: &[f64]| {
            bounds(values.iter().copied()).map_or("none".into(), |it| si(it[1], "", 2))
        };
        summary.push(format!(
            "The largest for {}: algebraic {}, differential {}.",
            method_style(trace.method).name,
            worst(&residuals.worst_algebraic),
            worst(&residuals.worst_differential),
        ));
    }
    Figure {
        notes,
        ..against_time(set, span, panels, summary)
    }
}

/// One line for each unknown of the chosen method; for a compared one, only their largest.
fn lines(set: &ResidualSet, trace: &ResidualTrace, members: &[usize], chosen: bool) -> Vec<Layer> {
    let (residuals, style) = (&trace.residuals, method_style(trace.method));
    let columns = (members.iter())
        .filter_map(|&it| Some((&set.unknowns[it].name, residuals.columns.get(it)?)));
    let line = |values: &[f64], name: &str| {
        let marker = (values.len() <= 2).then_some(style.marker);
        let mut points = zip(&trace.times, values);
        // No step has ended at the start.
        points.retain(|point| *point != [0.0; 2]);
        let mut line = style.line(points, marker).named(style.series_name(name));
        line.stroke.width = 1.2;
        line
    };
    if chosen {
        let tagged = |(name, column): (&String, &Vec<f64>)| Layer {
            tag: (members.len() <= MAX_TAGS && set.traces.len() == 1).then(|| Label::plain(name)),
            ..line(column, name)
        };
        return columns.map(tagged).collect();
    }
    let mut largest = vec![0.0; trace.times.len()];
    for (_, column) in columns {
        for (largest, value) in largest.iter_mut().zip(column) {
            *largest = value.max(*largest);
        }
    }
    vec![line(&largest, "largest,")]
}
