//! The stamps of a small circuit, in symbols: which element puts what into C, G and u.

use crate::netlist::{Circuit, Element, ElementKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    C,
    G,
    /// The input vector, whose one column has the index 0.
    U,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    One,
    /// The element's own value.
    Value,
    Reciprocal,
}

/// One term of one entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub target: Target,
    pub row: usize,
    pub column: usize,
    pub is_negative: bool,
    pub factor: Factor,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stamp {
    pub element: Element,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Unknown {
    /// The voltage of the node with this name.
    Voltage(String),
    /// The current of the inductor with this name.
    Current(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stamps {
    pub unknowns: Vec<Unknown>,
    /// In the netlist's order.
    pub stamps: Vec<Stamp>,
}

/// A column of an incidence matrix, as pairs `(unknown, is negative)`.
type Signs = Vec<(usize, bool)>;

impl Stamps {
    /// `None` unless the circuit has only resistors, capacitors, inductors and current sources.
    pub fn of(circuit: &Circuit) -> Option<Self> {
        use {Factor::*, Target::*};
        if !circuit.couplings.is_empty() {
            return None;
        }
        let nodes = circuit.nodes.iter().skip(1).cloned();
        let mut unknowns = Vec::from_iter(nodes.map(Unknown::Voltage));
        let mut stamps = Vec::new();
        for element in &circuit.elements {
            let signed = |first_is_negative: bool| -> Signs {
                let ends = element
                    .nodes
                    .into_iter()
                    .zip([first_is_negative, !first_is_negative]);
                ends.filter_map(|(node, sign)| Some((node.checked_sub(1)?, sign)))
                    .collect()
            };
            let (across, back) = (signed(false), signed(true));
            let terms = match element.kind {
                ElementKind::Resistor { .. } => outer(G, &across, &across, Reciprocal),
                ElementKind::Capacitor { .. } => outer(C, &across, &across, Value),
                ElementKind::CurrentSource(_) => outer(U, &back, &vec![(0, false)], Value),
                ElementKind::Inductor { .. } => {
                    let branch = vec![(unknowns.len(), false)];
                    unknowns.push(Unknown::Current(element.name.clone()));
                    let (own, leaving) = (
                        outer(C, &branch, &branch, Value),
                        outer(G, &across, &branch, One),
                    );
                    [own, leaving, outer(G, &branch, &back, One)].concat()
                }
                _ => return None,
            };
            let element = element.clone();
            stamps.push(Stamp { element, terms });
        }
        Some(Self { unknowns, stamps })
    }
}

/// The terms of the outer product `factor · rows · columnsᵀ`.
fn outer(target: Target, rows: &Signs, columns: &Signs, factor: Factor) -> Vec<Term> {
    let row_of = |&(row, left): &(usize, bool)| {
        columns.iter().map(move |&(column, right)| Term {
            target,
            row,
            column,
            is_negative: left != right,
            factor,
        })
    };
    rows.iter().flat_map(row_of).collect()
}
