//! Pictures of the circuit itself, as SVG markup: a schematic for a small one, and a map of the
//! nodes for a large one. Parts that can be chosen carry `data-probe` or `data-edit`.

mod couplings;
pub mod file;
pub mod geometry;
mod layout;
mod ltspice;
mod markup;
pub mod node_map;
#[cfg(feature = "explorer")]
pub mod overlay;
mod overview;
pub mod parts;
mod symbols;
#[cfg(feature = "explorer")]
pub mod voltages;

use crate::netlist::{self, Circuit, GROUND, NodeId, Probe, ProbeTarget};
use geometry::{Point, Schematic};
use layout::Layout;
use node_map::NodeMap;

/// The size in which a schematic has to fit in the sidebar, in drawing units, which there are
/// pixels.
pub const SIDEBAR: Point = [300, 220];
/// The size in which a schematic has to fit in a file or in the whole window.
pub const PAGE: Point = [760, 520];

/// A deck that is ready to be drawn at any size: its circuit, and LTspice's layout or an automatic
/// one.
#[derive(Default)]
pub struct Subject {
    /// `None` if the deck is refused.
    pub circuit: Option<Circuit>,
    /// The deck's own probes. The layout follows them, and not those that a reader switches on.
    deck_probes: Vec<Probe>,
    ltspice: Option<netlist::Sheet>,
    layout: Option<Layout>,
}

pub enum Picture {
    Schematic(Schematic),
    Map(NodeMap),
}

impl Subject {
    /// Reuses the layout of `previous` if only values have changed, which saves the search.
    pub fn new(text: &str, circuit: Option<Circuit>, mut previous: Self) -> Self {
        let ltspice = netlist::sheet(text).filter(ltspice::is_drawable);
        let mut layout = None;
        if let (Some(circuit), None) = (&circuit, &ltspice) {
            if let Some(old) = &mut previous.circuit {
                old.probes = previous.deck_probes;
                layout = previous
                    .layout
                    .filter(|_| Layout::is_reusable(old, circuit));
            }
            layout = layout.or_else(|| Layout::of(circuit));
        }
        Self {
            deck_probes: circuit.as_ref().map_or(Vec::new(), |it| it.probes.clone()),
            circuit,
            ltspice,
            layout,
        }
    }

    /// The picture that fits best in `room`, a width and a height, or `None` if there is nothing to
    /// draw.
    pub fn picture(&self, room: Point) -> Option<Picture> {
        if let Some(sheet) = &self.ltspice {
            return Some(Picture::Schematic(ltspice::draw(
                sheet,
                self.circuit.as_ref(),
                room,
            )));
        }
        let circuit = self.circuit.as_ref()?;
        // Even a small mesh is clearer as a map, unless it has a page to itself.
        Some(match (&self.layout, NodeMap::of_mesh(circuit)) {
            (Some(layout), mesh) if mesh.is_none() || room != SIDEBAR => {
                Picture::Schematic(layout.draw(circuit, room))
            }
            (_, mesh) => Picture::Map(mesh.or_else(|| overview::of(circuit))?),
        })
    }
}

impl Picture {
    /// The SVG `viewBox`: left, top, width and height.
    pub fn view_box(&self) -> [f64; 4] {
        match self {
            Self::Schematic(schematic) => {
                let bounds = schematic.bounds();
                let ([x, y], [width, height]) = (bounds.low, bounds.size());
                [x, y, width, height].map(f64::from)
            }
            Self::Map(map) => [0.0, 0.0, map.size()[0], map.size()[1]],
        }
    }
}

pub fn probe_label(circuit: &Circuit, node: NodeId) -> String {
    format!("v({})", circuit.nodes[node])
}

fn is_probed(circuit: &Circuit, node: NodeId) -> bool {
    let target = ProbeTarget::Voltage([node, GROUND]);
    circuit.probes.iter().any(|probe| probe.target == target)
}
