//! Node voltages at one time, as colours.

use crate::{
    netlist::{Circuit, NodeId},
    scenario::results::NodeVoltages,
};
use rustc_hash::FxHashMap;

/// If the voltages move by less than this share of their size, as on a supply, the colours show
/// the change since the start. Else all nodes would look alike.
const RIPPLE: f64 = 0.5;

/// The voltages of a circuit's nodes over time.
pub struct History {
    times: Vec<f64>,
    /// By [`NodeId`]; empty for a node that has no record.
    columns: Vec<Vec<f64>>,
    /// The colours show the change since the start.
    pub relative: bool,
    /// The voltage that gets the strongest colour.
    pub full_scale: f64,
    /// When some node is farthest from its start.
    pub peak_time: f64,
}

pub struct Snapshot<'a> {
    history: &'a History,
    /// The sample before, and how far it is to the next.
    index: usize,
    along: f64,
}

impl History {
    pub fn new(circuit: &Circuit, voltages: &NodeVoltages) -> Self {
        let names = voltages.names.iter().map(String::as_str);
        let by_name: FxHashMap<_, _> = names.zip(&voltages.columns).collect();
        let column = |name: &String| {
            by_name
                .get(name.as_str())
                .map_or(Vec::new(), |it| it.to_vec())
        };
        let columns: Vec<Vec<f64>> = circuit.nodes.iter().map(column).collect();
        let (mut size, mut change, mut peak_time) = (0.0_f64, 0.0, 0.0);
        for column in &columns {
            for (&time, &value) in voltages
                .times
                .iter()
                .zip(column)
                .filter(|it| it.1.is_finite())
            {
                size = size.max(value.abs());
                if (value - column[0]).abs() > change {
                    (change, peak_time) = ((value - column[0]).abs(), time);
                }
            }
        }
        let relative = change > 0.0 && change < RIPPLE * size;
        Self {
            times: voltages.times.clone(),
            columns,
            relative,
            full_scale: if relative { change } else { size },
            peak_time,
        }
    }

    pub fn at(&self, time: f64) -> Snapshot<'_> {
        let index = self
            .times
            .partition_point(|&it| it <= time)
            .saturating_sub(1);
        let along = match self.times[index..] {
            [from, to, ..] if to > from => ((time - from) / (to - from)).max(0.0),
            _ => 0.0,
        };
        Snapshot {
            history: self,
            index,
            along,
        }
    }
}

impl Snapshot<'_> {
    pub fn volts(&self, node: NodeId) -> Option<f64> {
        let column = self.history.columns.get(node)?;
        let before = *column.get(self.index)?;
        let after = column.get(self.index + 1).copied().unwrap_or(before);
        Some(before + self.along * (after - before)).filter(|volts| volts.is_finite())
    }

    /// From −1 to 1.
    pub fn level(&self, node: NodeId) -> Option<f64> {
        let History {
            columns,
            relative,
            full_scale,
            ..
        } = self.history;
        let volts = self.volts(node)? - if *relative { columns[node][0] } else { 0.0 };
        Some(if *full_scale > 0.0 {
            volts / full_scale
        } else {
            0.0
        })
    }
}

/// The attributes that fill a shape for a level. The style sheet holds the two colours, so they
/// follow the theme.
pub fn shade(level: f64) -> String {
    let class = if level < 0.0 {
        "circuit-low"
    } else {
        "circuit-high"
    };
    format!(r#"class="{class}" fill-opacity="{:.2}""#, level.abs())
}
