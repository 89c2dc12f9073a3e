//! Schematics with a customary shape that a ladder would hide: a transformer, and a filter with
//! feedback. One is used only if it depicts the circuit exactly, whatever its values.

use super::schematic::{Part, Place, Schematic, Side, Side::*, Terminal};
use crate::netlist::Circuit;

struct Drawing {
    height: i32,
    parts: &'static [(&'static str, [Place; 2], Side)],
    wires: &'static [&'static [Place]],
    grounds: &'static [Place],
    terminals: &'static [(&'static str, Place, Side)],
    /// A coupling's name, its two inductors and its place.
    cores: &'static [(&'static str, [&'static str; 2], Place)],
}

const TRANSFORMER: Drawing = Drawing {
    height: 98,
    parts: &[
        ("v1", [[14, 32], [14, 86]], Right),
        ("r1", [[14, 32], [84, 32]], Above),
        ("l1", [[118, 32], [118, 86]], Left),
        ("l2", [[144, 32], [144, 86]], Right),
        ("c1", [[202, 32], [202, 86]], Right),
        ("r2", [[256, 32], [256, 86]], Right),
    ],
    wires: &[
        &[[84, 32], [118, 32]],
        &[[14, 86], [66, 86], [118, 86]],
        &[[144, 32], [202, 32], [256, 32]],
        &[[144, 86], [202, 86], [256, 86]],
    ],
    grounds: &[[66, 86], [202, 86]],
    terminals: &[
        ("in", [14, 32], Above),
        ("a", [84, 32], Above),
        ("b", [202, 32], Above),
    ],
    cores: &[("k1", ["l1", "l2"], [131, 59])],
};

const SALLEN_KEY: Drawing = Drawing {
    height: 128,
    parts: &[
        ("v1", [[14, 64], [14, 116]], Right),
        ("r1", [[14, 64], [70, 64]], Above),
        ("r2", [[70, 64], [126, 64]], Above),
        ("c1", [[126, 32], [186, 32]], Above),
        ("c2", [[126, 64], [126, 116]], Right),
        ("e1", [[186, 64], [186, 116]], Right),
        ("r3", [[256, 64], [256, 116]], Right),
    ],
    wires: &[
        &[[70, 64], [70, 32], [126, 32]],
        &[[186, 32], [186, 64], [256, 64]],
        &[[14, 116], [126, 116], [186, 116], [256, 116]],
    ],
    grounds: &[[126, 116]],
    terminals: &[
        ("in", [14, 64], Above),
        ("a", [70, 64], Below),
        ("b", [126, 64], Right),
        ("out", [256, 64], Above),
    ],
    cores: &[],
};

const LABEL_ROOM: i32 = 54;

pub fn find(circuit: &Circuit) -> Option<Schematic> {
    let mut fitting = [TRANSFORMER, SALLEN_KEY]
        .into_iter()
        .filter_map(|it| it.of(circuit));
    fitting.find(|schematic| schematic.depicts(circuit))
}

impl Drawing {
    /// `None` if the circuit lacks one of the drawing's names.
    fn of(&self, circuit: &Circuit) -> Option<Schematic> {
        let element = |name: &str| circuit.elements.iter().position(|it| it.name == name);
        let part = |&(name, ends, label): &_| {
            Some(Part {
                element: element(name)?,
                ends,
                label,
            })
        };
        let terminal = |&(name, at, label): &(&str, _, _)| {
            let node = circuit.nodes.iter().position(|it| it == name)?;
            Some(Terminal { node, at, label })
        };
        let core = |&(name, [first, second], at): &(&str, [&str; 2], _)| {
            let coils = [element(first)?, element(second)?];
            let mut couplings = circuit.couplings.iter();
            Some((
                couplings.position(|it| it.name == name && it.inductors == coils)?,
                at,
            ))
        };
        Some(Schematic {
            height: self.height,
            label_room: LABEL_ROOM,
            parts: self.parts.iter().map(part).collect::<Option<_>>()?,
            wires: self.wires.iter().map(|wire| wire.to_vec()).collect(),
            grounds: self.grounds.into(),
            terminals: self.terminals.iter().map(terminal).collect::<Option<_>>()?,
            cores: self.cores.iter().map(core).collect::<Option<_>>()?,
        })
    }
}
