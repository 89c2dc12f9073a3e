//! Pictures of the circuit itself, as SVG markup: a schematic for a small one, and a map of the
//! nodes for a large one. Parts that can be chosen carry `data-probe` or `data-edit`.

mod authored;
mod couplings;
pub mod file;
mod layout;
mod markup;
pub mod mesh;
#[cfg(feature = "explorer")]
pub mod overlay;
mod overview;
pub mod parts;
pub mod sheet;
mod symbols;
#[cfg(feature = "explorer")]
pub mod voltages;

use crate::netlist::{self, Circuit, GROUND, NodeId, Probe, ProbeTarget};
use layout::Layout;
use mesh::Mesh;
use sheet::{Place, Schematic};

/// The rooms that a long schematic is broken to fit, in its own units: the sidebar, where they
/// are pixels, and a page or the whole window.
pub const SIDEBAR: Place = [300, 220];
pub const PAGE: Place = [760, 520];

/// What there is to draw of a deck.
#[derive(Default)]
pub struct Subject {
    /// `None` if the deck is refused.
    pub circuit: Option<Circuit>,
    /// The deck's own probes. The layout follows them, and not those that a reader switches on.
    named_probes: Vec<Probe>,
    authored: Option<netlist::Sheet>,
    layout: Option<Layout>,
}

pub enum Picture {
    Schematic(Schematic),
    Mesh(Mesh),
}

impl Subject {
    /// `earlier` lends its layout if only values have changed since, which spares the search.
    pub fn new(text: &str, circuit: Option<Circuit>, mut earlier: Self) -> Self {
        let authored = netlist::sheet(text).filter(authored::is_drawable);
        let mut layout = None;
        if let (Some(circuit), None) = (&circuit, &authored) {
            if let Some(old) = &mut earlier.circuit {
                old.probes = earlier.named_probes;
                layout = earlier.layout.filter(|_| Layout::serves(old, circuit));
            }
            layout = layout.or_else(|| Layout::of(circuit));
        }
        Self {
            named_probes: circuit.as_ref().map_or(Vec::new(), |it| it.probes.clone()),
            circuit,
            authored,
            layout,
        }
    }

    pub fn picture(&self, room: Place) -> Option<Picture> {
        if let Some(sheet) = &self.authored {
            return Some(Picture::Schematic(authored::draw(
                sheet,
                self.circuit.as_ref(),
                room,
            )));
        }
        let circuit = self.circuit.as_ref()?;
        // Even a small mesh is clearer as a map, unless it has a page to itself.
        Some(match (&self.layout, Mesh::find(circuit)) {
            (Some(layout), mesh) if mesh.is_none() || room != SIDEBAR => {
                Picture::Schematic(layout.draw(circuit, room))
            }
            (_, mesh) => Picture::Mesh(mesh.or_else(|| overview::of(circuit))?),
        })
    }
}

impl Picture {
    /// Its left, top, width and height.
    pub fn view_box(&self) -> [f64; 4] {
        match self {
            Self::Schematic(sheet) => {
                let bounds = sheet.bounds();
                let ([x, y], [width, height]) = (bounds.low, bounds.size());
                [x, y, width, height].map(f64::from)
            }
            Self::Mesh(mesh) => [0.0, 0.0, mesh.size()[0], mesh.size()[1]],
        }
    }
}

pub fn probe_label(circuit: &Circuit, node: NodeId) -> String {
    format!("v({})", circuit.nodes[node])
}

pub fn is_probed(circuit: &Circuit, node: NodeId) -> bool {
    let target = ProbeTarget::Voltage([node, GROUND]);
    circuit.probes.iter().any(|probe| probe.target == target)
}
