//! `P`, the orthogonal projector onto the range of `C`.
//!
//! It comes from the topology: a threshold on eigenvalues would take 1 fF beside 1 mF for zero.

use super::graph::DisjointSets;
use super::layout::{Layout, Role};
use super::stamp::inductance;
use crate::linalg::{axpy, dot, norm};
use crate::netlist::{Circuit, Coupling, GROUND};
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

/// An inductor with less than this share of its flux its own is ideally coupled. The coefficients
/// are at most 1 in size, so a threshold is safe here.
const LEAST_LEAKAGE: f64 = 1e-13;
/// Larger coupled groups are taken as not ideal, since the test is dense. A `P` that keeps too
/// much is still correct.
const LARGEST_TESTED_GROUP: usize = 500;

/// A null vector of `C` that is not an axis.
#[derive(Clone, Debug)]
pub struct NullVector {
    pub entries: Vec<(usize, f64)>,
    /// The null vectors, cut down to their pivots, are still independent.
    pub pivot: usize,
}

#[derive(Clone, Debug)]
pub struct Projector {
    /// The unknowns that `C` does not touch, ascending.
    algebraic: Vec<usize>,
    /// Orthogonal to each other.
    null_vectors: Vec<NullVector>,
    size: usize,
}

impl Projector {
    pub(super) fn new(circuit: &Circuit, layout: &Layout) -> Self {
        let mut projector = Self {
            algebraic: Vec::new(),
            null_vectors: Vec::new(),
            size: layout.size,
        };
        let groups = layout.joined_by(|role| role == Role::Capacitor).sets();
        for group in groups.iter().filter(|group| group[0] != GROUND) {
            let pivot = group[0] - 1;
            if group.len() == 1 {
                projector.algebraic.push(pivot);
            } else {
                let entries = group.iter().map(|vertex| (vertex - 1, 1.0)).collect();
                projector.null_vectors.push(NullVector { entries, pivot });
            }
        }
        let sources = layout
            .parts
            .iter()
            .filter(|part| part.role != Role::Inductor);
        projector
            .algebraic
            .extend(sources.filter_map(|part| part.branch));
        for couplings in coupled_groups(circuit) {
            projector
                .null_vectors
                .extend(fluxless_currents(circuit, layout, &couplings));
        }
        projector
    }

    pub fn rank(&self) -> usize {
        self.size - self.algebraic.len() - self.null_vectors.len()
    }

    pub fn is_algebraic(&self, unknown: usize) -> bool {
        self.algebraic.binary_search(&unknown).is_ok()
    }

    pub fn apply(&self, x: &mut [f64]) {
        self.algebraic.iter().for_each(|&unknown| x[unknown] = 0.0);
        for NullVector { entries, .. } in &self.null_vectors {
            let (along, square) = entries
                .iter()
                .fold((0.0, 0.0), |(along, square), &(k, value)| {
                    (along + value * x[k], square + value * value)
                });
            let share = along / square;
            entries.iter().for_each(|&(k, value)| x[k] -= share * value);
        }
    }

    pub fn project(&self, mut x: Vec<f64>) -> Vec<f64> {
        self.apply(&mut x);
        x
    }

    /// A basis of the null space of `C`.
    pub fn null_basis(&self) -> impl Iterator<Item = NullVector> + '_ {
        let axes = self.algebraic.iter().map(|&pivot| NullVector {
            entries: vec![(pivot, 1.0)],
            pivot,
        });
        axes.chain(self.null_vectors.iter().cloned())
    }

    /// An orthonormal basis of the range of `C`, as columns: plain axes wherever `C` is diagonal.
    pub fn range_basis(&self) -> DMatrix<f64> {
        let (mut is_pivot, mut is_mixed) = (vec![false; self.size], vec![false; self.size]);
        for null in self.null_basis() {
            is_pivot[null.pivot] = true;
            null.entries.iter().for_each(|&(k, _)| is_mixed[k] = true);
        }
        let mut basis = DMatrix::zeros(self.size, self.rank());
        let mut mixed = Vec::new();
        for (column, axis) in (0..self.size).filter(|&k| !is_pivot[k]).enumerate() {
            let mut vector = vec![0.0; self.size];
            vector[axis] = 1.0;
            if is_mixed[axis] {
                vector = orthonormalized(self.project(vector), &mixed);
                mixed.push(vector.clone());
            }
            basis.column_mut(column).copy_from_slice(&vector);
        }
        basis
    }
}

fn orthonormalized(mut vector: Vec<f64>, others: &[Vec<f64>]) -> Vec<f64> {
    for other in others.iter().chain(others) {
        axpy(-dot(other, &vector), other, &mut vector);
    }
    let length = norm(&vector);
    vector.iter().map(|x| x / length).collect()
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

/// The currents in one coupled group that store no energy.
fn fluxless_currents(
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
    let Some(rows) = rows.filter(|_| size <= LARGEST_TESTED_GROUP) else {
        return Vec::new();
    };
    let mut coefficients = DMatrix::<f64>::identity(size, size);
    for coupling in couplings {
        let [a, b] = coupling
            .inductors
            .map(|id| members.partition_point(|&member| member < id));
        (coefficients[(a, b)], coefficients[(b, a)]) = (coupling.k, coupling.k);
    }

    // Gram–Schmidt in the inner product of the coefficients: what has no length left is null.
    let mut kept: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    let (mut nulls, mut pivots) = (Vec::new(), Vec::new());
    for k in 0..size {
        let mut vector = vec![0.0; size];
        vector[k] = 1.0;
        let mut flux = coefficients.column(k).as_slice().to_vec();
        for (other, other_flux, square) in &kept {
            let share = dot(other_flux, &vector) / square;
            axpy(-share, other, &mut vector);
            axpy(-share, other_flux, &mut flux);
        }
        let square = dot(&vector, &flux);
        if square > LEAST_LEAKAGE * dot(&vector, &vector) {
            kept.push((vector, flux, square));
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
