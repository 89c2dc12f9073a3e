//! Overlays on a picture: the voltages and currents at one time, or the distribution of one mode's
//! energy.

use super::{
    Picture,
    geometry::{Part, Point, Schematic, midpoint},
    markup::path,
    parts::card_name,
    symbols,
    voltages::Snapshot,
};
use crate::netlist::{Circuit, ElementId, GROUND};

/// A current below this fraction of the largest gets no arrow, and energy below it no disc.
const MIN_FRACTION: f64 = 2e-3;

/// The fraction of a mode's energy in each element that holds some.
pub type Energies = [(ElementId, f64)];

impl Picture {
    /// A disc behind each node, whose colour and size give its voltage, and an arrowhead for each
    /// part's current. A map has its cells coloured.
    pub fn snapshot_overlay(&self, snapshot: &Snapshot) -> String {
        let schematic = match self {
            Self::Schematic(schematic) => schematic,
            Self::Map(map) => return map.heat_map(&|node| snapshot.voltage_level(node)),
        };
        let mut markup = String::new();
        for marker in &schematic.node_markers {
            if let Some(level) = marker.node.and_then(|node| snapshot.voltage_level(node)) {
                let root = level.abs().sqrt();
                markup += &disc(marker.at, 3.0 + 9.0 * root, 0.6_f64.copysign(level) * root);
            }
        }
        let mut arrows = String::new();
        for part in &schematic.parts {
            let level = part.element.and_then(|id| snapshot.current_level(id));
            arrows.extend(
                level
                    .filter(|it| it.abs() > MIN_FRACTION)
                    .map(|it| symbols::current(part, it)),
            );
        }
        markup + &path("circuit-current", &arrows)
    }

    /// A disc behind each part, with an area proportional to its energy. On a map, each element's
    /// energy colours the cells of its nodes.
    pub fn energy_overlay(&self, circuit: &Circuit, energies: &Energies) -> String {
        match self {
            Self::Schematic(schematic) => {
                let mut places: Vec<(Point, f64)> = Vec::new();
                for &(id, fraction) in energies {
                    let Some(at) = element_centre(schematic, circuit, id) else {
                        continue;
                    };
                    match places.iter_mut().find(|it| it.0 == at) {
                        Some(place) => place.1 += fraction,
                        None => places.push((at, fraction)),
                    }
                }
                let shown = places.into_iter().filter(|it| it.1 > MIN_FRACTION);
                shown
                    .map(|(at, fraction)| disc(at, 28.0 * fraction.sqrt(), 0.6))
                    .collect()
            }
            Self::Map(map) => {
                let mut node_energy = vec![0.0; circuit.nodes.len()];
                for &(id, fraction) in energies {
                    let nodes = circuit.elements[id].nodes;
                    let each = if nodes.contains(&GROUND) {
                        fraction
                    } else {
                        fraction / 2.0
                    };
                    nodes
                        .into_iter()
                        .filter(|&it| it != GROUND)
                        .for_each(|it| node_energy[it] += each);
                }
                let largest = map
                    .nodes
                    .iter()
                    .fold(0.0_f64, |largest, &it| largest.max(node_energy[it]));
                map.heat_map(&|node| (largest > 0.0).then(|| node_energy[node] / largest))
            }
        }
    }
}

/// The middle of an element's symbol, or of the symbol or box that stands for it.
fn element_centre(schematic: &Schematic, circuit: &Circuit, id: ElementId) -> Option<Point> {
    let element = &circuit.elements[id];
    let own = schematic.parts.iter().find(|part| part.element == Some(id));
    let instance = element.written.split('.').next();
    let stands_for_it = |part: &&Part| {
        part.card == card_name(&element.name) || Some(part.name.as_str()) == instance
    };
    let part = own.or_else(|| schematic.parts.iter().find(stands_for_it));
    let block = schematic
        .blocks
        .iter()
        .find(|block| Some(block.name.as_str()) == instance);
    let ends = part.map(|part| part.ends);
    ends.or(block.map(|it| [it.frame.low, it.frame.high]))
        .map(midpoint)
}

fn disc([x, y]: Point, radius: f64, level: f64) -> String {
    format!(
        r#"<circle cx="{x}" cy="{y}" r="{radius:.1}" {}/>"#,
        shade(level)
    )
}

/// The parts that hold most of a mode's energy, in words: `L1 50%, C1 49%`.
pub fn energy_summary(circuit: &Circuit, energies: &Energies) -> String {
    let (mut left, mut words) = (energies.to_vec(), Vec::new());
    while let Some(at) = (0..left.len()).max_by(|&a, &b| left[a].1.total_cmp(&left[b].1)) {
        let (id, fraction) = left.swap_remove(at);
        if words.len() == 3 || (fraction < 0.005 && !words.is_empty()) {
            break;
        }
        words.push(format!(
            "{} {:.0}%",
            circuit.elements[id].written,
            100.0 * fraction
        ));
    }
    words.join(", ")
}

/// The attributes that fill a shape for a level. The style sheet holds the two colours, so they
/// follow the theme.
pub(super) fn shade(level: f64) -> String {
    let class = if level < 0.0 {
        "circuit-low"
    } else {
        "circuit-high"
    };
    format!(r#"class="{class}" fill-opacity="{:.2}""#, level.abs())
}
