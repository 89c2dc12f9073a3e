//! A circuit's `C x' + G x = B s(t)` as Matrix Market files, for other programs to read.
//!
//! A source of 0 V keeps its column and its current here, although a run may merge its nodes.

use super::graph::DisjointSets;
use super::layout::is_short;
use super::{System, stamp};
use crate::linalg::Sparse;
use crate::netlist::{Circuit, Diagnostic, Element, ElementKind, Probe, ProbeTarget, is_internal};
use std::fmt::Write;

/// A file's name and its contents.
pub type NamedText = (&'static str, String);

pub struct MatrixFiles {
    pub files: Vec<NamedText>,
    pub notices: Vec<Diagnostic>,
}

impl MatrixFiles {
    pub fn new(circuit: &Circuit) -> Result<Self, Diagnostic> {
        let mut circuit = circuit.clone();
        circuit.probes = zero_volt_currents(&circuit);
        let system = System::new(&circuit)?;
        let layout = &system.layout;
        let (size, mut notices) = (system.size(), system.notices.clone());

        let elements = &circuit.elements;
        // The constant term of a controlled source is an input too. It follows the deck's own.
        let (constants, own): (Vec<_>, Vec<_>) = (0..elements.len())
            .filter(|&id| is_source(&elements[id]))
            .partition(|&id| is_internal(&elements[id].name));
        let (mut b, mut legend) = (Vec::new(), String::new());
        let (mut column_of, columns) = (vec![None; elements.len()], own.len() + constants.len());
        for (column, &id) in own.iter().chain(&constants).enumerate() {
            column_of[id] = Some(column);
            let _ = writeln!(legend, "% column {}: {}", column + 1, elements[id].name);
        }
        for part in layout.parts.iter().filter(|part| !part.is_ammeter) {
            if let Some(column) = column_of[part.element] {
                b.extend(stamp::source_rows(part).map(|(row, sign)| (row, column, sign)));
            }
        }
        if let Some(&first) = layout.merged.iter().find(|&&id| column_of[id].is_some()) {
            let Element { name, place, .. } = &elements[first];
            let message = format!(
                "{name} is a source of 0 V joined to a loop of shorts, whose currents are not \
                 determined; each such source is taken as a wire, and its column of B is empty"
            );
            notices.push(Diagnostic::notice(message).at(place));
        }

        let mut start = format!("%%MatrixMarket matrix array real general\n{size} 1\n");
        let mut labels = String::new();
        for (value, unknown) in system.start.iter().zip(&system.unknowns) {
            // Adding zero turns −0 into 0.
            let _ = writeln!(start, "{:e}", value + 0.0);
            let _ = writeln!(labels, "{}", unknown.name);
        }
        let square = |it: &Sparse| coordinates("", [size; 2], &Vec::from_iter(it.entries()));
        let files = vec![
            ("C.mtx", square(&system.c)),
            ("G.mtx", square(&system.g)),
            ("B.mtx", coordinates(&legend, [size, columns], &b)),
            ("x0.mtx", start),
            ("unknowns.txt", labels),
        ];
        Ok(Self { files, notices })
    }
}

/// Whether this is an independent source, other than an ammeter that the reader added.
fn is_source(element: &Element) -> bool {
    let is_ammeter = is_internal(&element.name) && is_short(&element.kind);
    !is_ammeter
        && matches!(
            element.kind,
            ElementKind::VoltageSource(_) | ElementKind::CurrentSource(_)
        )
}

/// Probes on the currents of the 0 V sources. Without one, such a source is merged away and has no
/// row to enter. In a loop of shorts the current is not determined, so sources joined to one get no
/// probe.
fn zero_volt_currents(circuit: &Circuit) -> Vec<Probe> {
    let shorts = || (circuit.elements.iter().enumerate()).filter(|(_, it)| is_short(&it.kind));
    let mut sets = DisjointSets::new(circuit.nodes.len());
    // A loop with no source in it is harmless: it is merged whole.
    for (_, wire) in shorts().filter(|(_, it)| !is_source(it)) {
        sets.join(wire.nodes);
    }
    let sources = || shorts().filter(|(_, it)| is_source(it));
    let links = Vec::from_iter(sources().filter(|(_, it)| !sets.join(it.nodes)));
    let mut has_loop = vec![false; circuit.nodes.len()];
    for (_, link) in links {
        has_loop[sets.find(link.nodes[0])] = true;
    }
    let probe = |(id, _)| Probe {
        label: String::new(),
        target: ProbeTarget::Current(id),
    };
    sources()
        .filter(|(_, it)| !has_loop[sets.find(it.nodes[0])])
        .map(probe)
        .collect()
}

/// A matrix in Matrix Market's coordinate format. Each value has the fewest digits that read back
/// as the same double.
fn coordinates(
    comments: &str,
    [rows, columns]: [usize; 2],
    entries: &[(usize, usize, f64)],
) -> String {
    let count = entries.len();
    let mut text = format!(
        "%%MatrixMarket matrix coordinate real general\n{comments}{rows} {columns} {count}\n"
    );
    for (row, column, value) in entries {
        let _ = writeln!(text, "{} {} {value:e}", row + 1, column + 1);
    }
    text
}
