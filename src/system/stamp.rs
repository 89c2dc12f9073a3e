//! The stamps of modified nodal analysis.
//!
//! A branch row reads `L i' − (v₊ − v₋) = −V`. With that sign `C` is symmetric and the incidence
//! blocks of `G` are skew, so `G + Gᵀ` is positive semi-definite for a passive circuit.

use super::layout::{Layout, Part, Role, across};
use super::{checks, signal};
use crate::krylov::Output;
use crate::linalg::{DoubleDouble, Sparse};
use crate::netlist::{Circuit, Diagnostic, ElementId, ElementKind, ProbeTarget};

/// Beyond this a stamp's square could overflow, or vanish.
const MAX_STAMP: f64 = 1e100;
/// A sum below this fraction of its terms' moduli is what rounding leaves of an exact cancellation.
const CANCELLATION_TOLERANCE: f64 = 2.0 * f64::EPSILON;

type Terms = Vec<(usize, usize, DoubleDouble)>;

pub(super) struct Stamps {
    pub(super) c: Sparse,
    pub(super) g: Sparse,
    /// `C` with negative capacitances and inductances taken by their modulus, for the norm.
    pub(super) weight: Sparse,
    /// `u(0)`.
    pub(super) bias: Vec<f64>,
}

impl Stamps {
    pub(super) fn new(circuit: &Circuit, layout: &Layout) -> Result<Self, Diagnostic> {
        let (mut c, mut g, mut weight) = (Terms::new(), Terms::new(), Terms::new());
        let mut bias = vec![0.0; layout.size];
        for part in &layout.parts {
            let element = &circuit.elements[part.element];
            let (ends, branch) = (
                across(part.ends),
                part.branch.map(|row| (row, 1.0)).into_iter(),
            );
            add_outer_product(&mut g, 1.0, ends.clone(), branch.clone());
            add_outer_product(&mut g, -1.0, branch.clone(), ends.clone());
            // Where the element's own equation is: its branch row, or else its nodes' rows.
            let rows = branch.chain(ends.filter(|_| part.branch.is_none()));
            let value = match element.kind {
                _ if part.is_ammeter => continue,
                ElementKind::Resistor { ohms: 0.0 } => continue,
                ElementKind::Resistor { ohms } => {
                    add_outer_product(&mut g, 1.0 / ohms, rows.clone(), rows)
                }
                ElementKind::Capacitor { farads: value, .. }
                | ElementKind::Inductor { henries: value, .. } => {
                    add_outer_product(&mut weight, value.abs(), rows.clone(), rows.clone());
                    add_outer_product(&mut c, value, rows.clone(), rows)
                }
                ElementKind::VoltageSource(ref wave) | ElementKind::CurrentSource(ref wave) => {
                    let level = signal::initial_value(wave);
                    source_rows(part).for_each(|(row, sign)| bias[row] += sign * level);
                    // Tiny levels are harmless, so only the upper limit applies.
                    level.abs().max(1.0)
                }
                ElementKind::Vcvs { control, gain } | ElementKind::Vccs { control, gain } => {
                    add_outer_product(&mut g, gain, rows, across(layout.vertices_of(control)))
                }
                ElementKind::Cccs { control, gain } | ElementKind::Ccvs { control, gain } => {
                    add_outer_product(
                        &mut g,
                        gain,
                        rows,
                        current(circuit, layout, control).into_iter(),
                    )
                }
            };
            if value != 0.0 && !(1.0 / MAX_STAMP..=MAX_STAMP).contains(&value.abs()) {
                let message = format!(
                    "the value of {} is out of range: its size must lie between {:e} and {MAX_STAMP:e}",
                    element.name,
                    1.0 / MAX_STAMP
                );
                return Err(Diagnostic::error(message).at(&element.place));
            }
        }
        for coupling in &circuit.couplings {
            let [Some(a), Some(b)] = coupling.inductors.map(|id| layout.branch_of[id]) else {
                continue;
            };
            let [first, second] = coupling.inductors.map(|id| inductance(circuit, id));
            // Rounded to a double, the mutual inductance would give an ideal transformer a leakage of
            // either sign.
            let mutual = DoubleDouble::geometric_mean(first, second) * coupling.k;
            c.extend([(a, b, mutual), (b, a, mutual)]);
            weight.extend([(a, b, mutual), (b, a, mutual)]);
        }
        let g = match checks::is_passive(circuit) {
            true => Sparse::from_terms(layout.size, &g),
            false => without_cancelled(layout.size, &g),
        };
        let [c, weight] = [c, weight].map(|terms| Sparse::from_terms(layout.size, &terms));
        Ok(Self { c, g, weight, bias })
    }
}

/// Sums the terms. A negative conductance that matches the positive ones leaves an exact zero,
/// and not a leak of arbitrary sign, which would put the operating point at 1e16 V.
fn without_cancelled(size: usize, terms: &Terms) -> Sparse {
    let modulus = |&(i, j, value): &(usize, usize, DoubleDouble)| (i, j, value.high.abs().into());
    let moduli = Sparse::from_terms(size, &terms.iter().map(modulus).collect::<Terms>());
    let mut moduli = moduli.entries();
    let survives = |&(i, j, sum): &(usize, usize, DoubleDouble)| {
        let own = moduli.find(|entry| (entry.0, entry.1) == (i, j));
        own.is_some_and(|(.., moduli)| sum.high.abs() > CANCELLATION_TOLERANCE * moduli)
    };
    let kept: Terms = Sparse::from_terms(size, terms)
        .entries_dd()
        .filter(survives)
        .collect();
    Sparse::from_terms(size, &kept)
}

/// Adds `value · rows columnsᵀ` to the terms, and returns `value`.
fn add_outer_product(
    terms: &mut Terms,
    value: f64,
    rows: impl Iterator<Item = (usize, f64)>,
    columns: impl Iterator<Item = (usize, f64)> + Clone,
) -> f64 {
    for (row, left) in rows {
        terms.extend(
            columns
                .clone()
                .map(|(column, right)| (row, column, (left * value * right).into())),
        );
    }
    value
}

pub(super) fn inductance(circuit: &Circuit, element: ElementId) -> f64 {
    match circuit.elements[element].kind {
        ElementKind::Inductor { henries, .. } => henries,
        _ => 0.0,
    }
}

/// Where one unit of an independent source enters `u`.
pub(super) fn source_rows(part: &Part) -> impl Iterator<Item = (usize, f64)> {
    let is_current = part.role == Role::Current;
    let nodes = across(part.ends).filter(move |_| is_current);
    nodes
        .chain(part.branch.map(|row| (row, 1.0)))
        .map(|(row, sign)| (row, -sign))
}

/// The current of a probed or controlling element, as `(unknown, coefficient)`.
fn current(circuit: &Circuit, layout: &Layout, id: ElementId) -> Vec<(usize, f64)> {
    let element = &circuit.elements[id];
    match (layout.branch_of[id], &element.kind) {
        (None, ElementKind::Resistor { ohms }) => across(layout.vertices_of(element.nodes))
            .map(|(row, sign)| (row, sign / ohms))
            .collect(),
        (branch, _) => branch.map(|row| (row, 1.0)).into_iter().collect(),
    }
}

pub(super) fn outputs(circuit: &Circuit, layout: &Layout) -> Vec<Output> {
    let terms = |target| match target {
        ProbeTarget::Voltage(nodes) => across(layout.vertices_of(nodes)).collect(),
        ProbeTarget::Current(element) => current(circuit, layout, element),
    };
    let probes = circuit.probes.iter();
    probes
        .map(|probe| Output {
            label: probe.label.clone(),
            terms: terms(probe.target),
        })
        .collect()
}
