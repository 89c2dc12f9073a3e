//! What is laid under a picture for a moment: the voltages and currents at one time, or the places
//! where one mode keeps its energy.

use super::{
    Picture,
    markup::path,
    parts::card_name,
    sheet::{Part, Place, Schematic, middle},
    symbols,
    voltages::Snapshot,
};
use crate::netlist::{Circuit, ElementId, GROUND};

/// A current below this fraction of the largest gets no arrow, and energy below it no disc.
const FAINTEST: f64 = 2e-3;

/// The fraction of a mode's energy in each element that holds some.
pub type Energies = [(ElementId, f64)];

impl Picture {
    /// A disc behind each node, whose colour and size give its voltage, and an arrowhead for each
    /// part's current. A map has its cells coloured.
    pub fn moment(&self, snapshot: &Snapshot) -> String {
        let sheet = match self {
            Self::Schematic(sheet) => sheet,
            Self::Mesh(mesh) => return mesh.glow(&|node| snapshot.level(node)),
        };
        let mut markup = String::new();
        for terminal in &sheet.terminals {
            if let Some(level) = terminal.node.and_then(|node| snapshot.level(node)) {
                let root = level.abs().sqrt();
                markup += &disc(
                    terminal.at,
                    3.0 + 9.0 * root,
                    0.6_f64.copysign(level) * root,
                );
            }
        }
        let mut arrows = String::new();
        for part in &sheet.parts {
            let level = part.element.and_then(|id| snapshot.flow(id));
            arrows.extend(
                level
                    .filter(|it| it.abs() > FAINTEST)
                    .map(|it| symbols::current(part, it)),
            );
        }
        markup + &path("circuit-current", &arrows)
    }

    /// A disc behind each part, whose area follows its energy. A map has the cells beside it coloured.
    pub fn mode(&self, circuit: &Circuit, energies: &Energies) -> String {
        match self {
            Self::Schematic(sheet) => {
                let mut places: Vec<(Place, f64)> = Vec::new();
                for &(id, fraction) in energies {
                    let Some(at) = holder(sheet, circuit, id) else {
                        continue;
                    };
                    match places.iter_mut().find(|it| it.0 == at) {
                        Some(place) => place.1 += fraction,
                        None => places.push((at, fraction)),
                    }
                }
                let shown = places.into_iter().filter(|it| it.1 > FAINTEST);
                shown
                    .map(|(at, fraction)| disc(at, 28.0 * fraction.sqrt(), 0.6))
                    .collect()
            }
            Self::Mesh(mesh) => {
                let mut held = vec![0.0; circuit.nodes.len()];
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
                        .for_each(|it| held[it] += each);
                }
                let most = mesh
                    .nodes
                    .iter()
                    .fold(0.0_f64, |most, &it| most.max(held[it]));
                mesh.glow(&|node| (most > 0.0).then(|| held[node] / most))
            }
        }
    }
}

/// The middle of an element's symbol, or of the symbol or box that stands for it.
fn holder(sheet: &Schematic, circuit: &Circuit, id: ElementId) -> Option<Place> {
    let element = &circuit.elements[id];
    let own = sheet.parts.iter().find(|part| part.element == Some(id));
    let instance = element.written.split('.').next();
    let stands_for_it = |part: &&Part| {
        part.card == card_name(&element.name) || Some(part.name.as_str()) == instance
    };
    let part = own.or_else(|| sheet.parts.iter().find(stands_for_it));
    let block = sheet
        .blocks
        .iter()
        .find(|block| Some(block.name.as_str()) == instance);
    let ends = part.map(|part| part.ends);
    ends.or(block.map(|it| [it.frame.low, it.frame.high]))
        .map(middle)
}

fn disc([x, y]: Place, radius: f64, level: f64) -> String {
    format!(
        r#"<circle cx="{x}" cy="{y}" r="{radius:.1}" {}/>"#,
        shade(level)
    )
}

/// The parts that hold most of a mode's energy, in words: `L1 50%, C1 49%`.
pub fn largest_holders(circuit: &Circuit, energies: &Energies) -> String {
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
