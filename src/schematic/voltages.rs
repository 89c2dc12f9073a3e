//! The nodes' voltages and the parts' currents at one time, as levels for colours and arrows.

use crate::{
    netlist::{Circuit, Element, ElementId, NodeId},
    transient::{off_chord, swing},
    units::bounds,
};
use rustc_hash::FxHashMap;

/// If the voltages move by less than this fraction of their size, as on a supply, a schematic shows
/// the change of voltages and currents since the start. Otherwise its colours would hardly vary.
const RIPPLE: f64 = 0.5;
/// A mesh's colours span at least this fraction of its widest spread, so a quiet moment looks quiet.
const MIN_SPREAD: f64 = 0.25;

/// Linear interpolation is not trusted near a sample that is off its neighbours' chord by more than
/// this fraction of the largest swing.
const MAX_CHORD_ERROR: f64 = 0.1;

/// The results of a run, as a table.
#[derive(Clone, Copy)]
pub struct Samples<'a> {
    /// Node names, and `i(NAME)` for an element's current.
    pub names: &'a [String],
    pub times: &'a [f64],
    /// One for each name, with a value for each time.
    pub columns: &'a [Vec<f64>],
}

/// A circuit's voltages and currents over time.
pub struct History {
    times: Vec<f64>,
    /// By time: whether any value there is far from the line through its neighbours.
    is_undersampled: Vec<bool>,
    /// The voltages by [`NodeId`]; empty for a node that has no record.
    columns: Vec<Vec<f64>>,
    /// The currents by [`ElementId`]; empty for an element that has no record.
    currents: Vec<Vec<f64>>,
    /// The current, or change of current, that gets the largest arrow.
    pub full_scale_current: f64,
    pub colouring: Colouring,
}

/// What the colours measure, with the full-scale voltage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Colouring {
    Voltage(f64),
    /// The change of voltage since the start.
    Change(f64),
    /// The nodes of a mesh swing together, so its colours span each moment's own range, which is
    /// widest at `peak_time`.
    Spread {
        widest: f64,
        peak_time: f64,
    },
}

/// The voltages and currents at one time.
pub struct Snapshot {
    /// The voltages by [`NodeId`]; NaN where unknown.
    volts: Vec<f64>,
    /// What each node's colour shows: its voltage, or the change of it.
    coloured: Vec<f64>,
    /// By [`ElementId`]: the current, and its arrow's level.
    amperes: Vec<[f64; 2]>,
    /// The values that get the strongest colours.
    pub ends: [f64; 2],
}

impl History {
    /// `map_nodes` lists the nodes of a map, which shows no currents. It is empty for a schematic.
    pub fn new(circuit: &Circuit, samples: Samples, map_nodes: &[NodeId]) -> Self {
        let names = samples.names.iter().map(String::as_str);
        let by_name: FxHashMap<_, _> = names.zip(samples.columns).collect();
        let mut columns = vec![Vec::new(); circuit.nodes.len()];
        let all = Vec::from_iter(0..columns.len());
        for &node in if map_nodes.is_empty() {
            &all
        } else {
            map_nodes
        } {
            if let Some(column) = by_name.get(circuit.nodes[node].as_str()) {
                columns[node].clone_from(column);
            }
        }
        let colouring = match map_nodes {
            [] => schematic_colouring(&columns),
            _ => map_colouring(&columns, samples.times),
        };
        let current = |element: &Element| {
            let column = by_name.get(format!("i({})", element.name).as_str());
            column.map_or(Vec::new(), |&column| column.clone())
        };
        let currents = Vec::from_iter(
            circuit
                .elements
                .iter()
                .filter(|_| map_nodes.is_empty())
                .map(current),
        );
        let mut is_undersampled = vec![false; samples.times.len()];
        for group in [&columns, &currents] {
            let limit = MAX_CHORD_ERROR * group.iter().map(|it| swing(it)).fold(0.0, f64::max);
            for column in group {
                let triples = samples.times.windows(3).zip(column.windows(3));
                for (is_undersampled, (t, y)) in is_undersampled.iter_mut().skip(1).zip(triples) {
                    *is_undersampled |= off_chord(t, y) > limit;
                }
            }
        }
        Self {
            is_undersampled,
            times: samples.times.to_vec(),
            columns,
            full_scale_current: max_value_and_change(&currents)
                [usize::from(matches!(colouring, Colouring::Change(_)))],
            currents,
            colouring,
        }
    }

    pub fn span(&self) -> [f64; 2] {
        [self.times.first(), self.times.last()].map(|time| time.copied().unwrap_or_default())
    }

    /// `time`, or the nearest recorded one if the circuit moves too fast to be interpolated there.
    pub fn snap_time(&self, time: f64) -> f64 {
        let next = self.times.partition_point(|&it| it <= time);
        let around = next.saturating_sub(2)..self.times.len().min(next + 2);
        let distance = |it: &f64| (it - time).abs();
        let nearest = self.times[around.clone()].iter().copied();
        let nearest = nearest.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_undersampled = self.is_undersampled[around].contains(&true);
        nearest.filter(|_| is_undersampled).unwrap_or(time)
    }

    pub fn at(&self, time: f64) -> Snapshot {
        let index = self
            .times
            .partition_point(|&it| it <= time)
            .saturating_sub(1);
        let along = match self.times[index..] {
            [from, to, ..] if to > from => ((time - from) / (to - from)).max(0.0),
            _ => 0.0,
        };
        let between = |column: &Vec<f64>| match column.get(index..) {
            Some([before, after, ..]) => before + along * (after - before),
            Some([last]) => *last,
            _ => f64::NAN,
        };
        let volts: Vec<f64> = self.columns.iter().map(between).collect();
        let mut coloured = volts.clone();
        let ends = match self.colouring {
            Colouring::Voltage(size) => [-size, size],
            Colouring::Change(size) => {
                for (value, column) in coloured.iter_mut().zip(&self.columns) {
                    *value -= column.first().unwrap_or(&0.0);
                }
                [-size, size]
            }
            Colouring::Spread { widest, .. } => {
                let [low, high] = bounds(volts.iter().copied()).unwrap_or_default();
                let widen = (MIN_SPREAD * widest - (high - low)).max(0.0) / 2.0;
                [low - widen, high + widen]
            }
        };
        let current = |column: &Vec<f64>| {
            let start = column
                .first()
                .filter(|_| matches!(self.colouring, Colouring::Change(_)));
            let amperes = between(column);
            [
                amperes,
                (amperes - start.unwrap_or(&0.0)) / self.full_scale_current,
            ]
        };
        Snapshot {
            amperes: self.currents.iter().map(current).collect(),
            volts,
            coloured,
            ends,
        }
    }
}

/// The largest value, and the largest change since the start.
fn max_value_and_change(columns: &[Vec<f64>]) -> [f64; 2] {
    let values = columns.iter().flatten().map(|value| value.abs());
    let changes = columns
        .iter()
        .flat_map(|it| it.iter().map(|value| (value - it[0]).abs()));
    [bounds(values), bounds(changes)].map(|range| range.unwrap_or_default()[1])
}

fn schematic_colouring(columns: &[Vec<f64>]) -> Colouring {
    let [size, change] = max_value_and_change(columns);
    match change > 0.0 && change < RIPPLE * size {
        true => Colouring::Change(change),
        false => Colouring::Voltage(size),
    }
}

fn map_colouring(columns: &[Vec<f64>], times: &[f64]) -> Colouring {
    let spread = |(index, &time): (usize, &f64)| {
        let [low, high] = bounds(columns.iter().filter_map(|it| it.get(index).copied()))?;
        Some((high - low, time))
    };
    let wider = |a: (f64, f64), b: (f64, f64)| if b.0 > 1.01 * a.0 { b } else { a };
    let (widest, peak_time) = times
        .iter()
        .enumerate()
        .filter_map(spread)
        .reduce(wider)
        .unwrap_or_default();
    Colouring::Spread { widest, peak_time }
}

impl Snapshot {
    pub fn volts(&self, node: NodeId) -> Option<f64> {
        self.volts
            .get(node)
            .copied()
            .filter(|volts| volts.is_finite())
    }

    /// The current from an element's first node to its second.
    pub fn amperes(&self, element: ElementId) -> Option<f64> {
        Some(self.amperes.get(element)?[0]).filter(|amperes| amperes.is_finite())
    }

    /// An element's current as a fraction of full scale, from −1 to 1. With [`Colouring::Change`]
    /// it is the change of current.
    pub(super) fn current_level(&self, element: ElementId) -> Option<f64> {
        Some(self.amperes.get(element)?[1]).filter(|level| level.is_finite())
    }

    /// A node's position on the colour scale, from −1 to 1.
    pub fn voltage_level(&self, node: NodeId) -> Option<f64> {
        let [low, high] = self.ends;
        let level = 2.0 * (self.coloured.get(node)? - low) / (high - low) - 1.0;
        level.is_finite().then_some(level)
    }
}
