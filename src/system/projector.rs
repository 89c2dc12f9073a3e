//! The null space of a circuit's `C`, which gives the projector `P`.
//!
//! It comes from the topology: a threshold on eigenvalues would take 1 fF beside 1 mF for zero.

use super::graph::DisjointSets;
use super::layout::{Layout, Role};
use super::stamp::inductance;
use crate::krylov::{NullVector, Projector};
use crate::linalg::{axpy, dot, orthonormalized};
use crate::netlist::{Circuit, Coupling, GROUND};
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

/// An inductor whose leakage is below this fraction of its inductance is ideally coupled. The
/// coefficients are at most 1 in size, so a threshold is safe here.
const MIN_LEAKAGE: f64 = 1e-13;
/// Larger coupled groups are taken as not ideal, since the test is dense. A `P` that removes only
/// part of the null space is still correct.
const MAX_TESTED_GROUP: usize = 500;

pub(super) fn of(circuit: &Circuit, layout: &Layout) -> Projector {
    let (mut algebraic, mut null_vectors) = (Vec::new(), Vec::new());
    let groups = layout.joined_by(|role| role == Role::Capacitor).sets();
    for group in groups.iter().filter(|group| group[0] != GROUND) {
        let pivot = group[0] - 1;
        if group.len() == 1 {
            algebraic.push(pivot);
        } else {
            let entries = group.iter().map(|vertex| (vertex - 1, 1.0)).collect();
            null_vectors.push(NullVector { entries, pivot });
        }
    }
    let sources = layout
        .parts
        .iter()
        .filter(|part| part.role != Role::Inductor);
    algebraic.extend(sources.filter_map(|part| part.branch));
    for couplings in coupled_groups(circuit) {
        null_vectors.extend(inductance_null_space(circuit, layout, &couplings));
    }
    Projector::new(layout.size, algebraic, null_vectors)
}

fn coupled_groups(circuit: &Circuit) -> Vec<Vec<&Coupling>> {
    let mut sets = DisjointSets::new(circuit.elements.len());
    for coupling in &circuit.couplings {
        sets.join(coupling.inductors);
    }
    let mut groups: FxHashMap<usize, Vec<&Coupling>> = FxHashMap::default();
    for coupling in &circuit.couplings {
        groups
            .entry(sets.find(coupling.inductors[0]))
            .or_default()
            .push(coupling);
    }
    groups.into_values().collect()
}

/// The null vectors of one coupled group's inductance matrix: the currents that store no energy.
fn inductance_null_space(
    circuit: &Circuit,
    layout: &Layout,
    couplings: &[&Coupling],
) -> Vec<NullVector> {
    let mut members: Vec<usize> = couplings
        .iter()
        .flat_map(|coupling| coupling.inductors)
        .collect();
    members.sort_unstable();
    members.dedup();
    let rows: Option<Vec<usize>> = members.iter().map(|&id| layout.branch_of[id]).collect();
    let size = members.len();
    let Some(rows) = rows.filter(|_| size <= MAX_TESTED_GROUP) else {
        return Vec::new();
    };
    let mut coefficients = DMatrix::<f64>::identity(size, size);
    for coupling in couplings {
        let [a, b] = coupling
            .inductors
            .map(|id| members.partition_point(|&member| member < id));
        (coefficients[(a, b)], coefficients[(b, a)]) = (coupling.k, coupling.k);
    }

    // Gram–Schmidt in the inner product of the coefficients: a vector left with no norm is null.
    let mut basis: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    let (mut nulls, mut pivots) = (Vec::new(), Vec::new());
    for k in 0..size {
        let mut vector = vec![0.0; size];
        vector[k] = 1.0;
        let mut flux = coefficients.column(k).as_slice().to_vec();
        for (other, other_flux, square) in &basis {
            let coefficient = dot(other_flux, &vector) / square;
            axpy(-coefficient, other, &mut vector);
            axpy(-coefficient, other_flux, &mut flux);
        }
        let square = dot(&vector, &flux);
        if square > MIN_LEAKAGE * dot(&vector, &vector) {
            basis.push((vector, flux, square));
            continue;
        }
        let currents = vector
            .iter()
            .zip(&members)
            .map(|(x, &id)| x / inductance(circuit, id).sqrt());
        nulls.push(orthonormalized(currents.collect(), &nulls));
        pivots.push(rows[k]);
    }
    let placed = |(null, pivot): (Vec<f64>, usize)| NullVector {
        entries: rows.iter().copied().zip(null).collect(),
        pivot,
    };
    nulls.into_iter().zip(pivots).map(placed).collect()
}
