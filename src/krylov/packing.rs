//! Packed storage for basis vectors. `P` zeroes the algebraic unknowns, which are often the
//! majority, so a projected vector need not store them.

use super::Projector;
use std::{borrow::Cow, sync::Arc};

/// Which unknowns a packed vector holds. Cloning it is cheap.
#[derive(Clone, Debug)]
pub(super) struct Packing {
    /// The unknown behind each packed entry; `None` if every unknown is stored.
    unknowns: Option<Arc<[usize]>>,
    size: usize,
}

impl Packing {
    pub(super) fn identity(size: usize) -> Self {
        Self {
            unknowns: None,
            size,
        }
    }

    pub(super) fn without_algebraic(projector: &Projector) -> Self {
        let size = projector.size();
        let unknowns = Vec::from_iter((0..size).filter(|&k| !projector.is_algebraic(k)));
        Self {
            unknowns: (unknowns.len() < size).then(|| unknowns.into()),
            size,
        }
    }

    pub(super) fn packed_size(&self) -> usize {
        self.unknowns.as_ref().map_or(self.size, |it| it.len())
    }

    /// Each unknown's index in a packed vector, if it has one.
    pub(super) fn places(&self) -> Vec<Option<usize>> {
        let mut places = vec![None; self.size];
        for place in 0..self.packed_size() {
            places[self.unknowns.as_ref().map_or(place, |it| it[place])] = Some(place);
        }
        places
    }

    pub(super) fn pack(&self, full: Vec<f64>) -> Vec<f64> {
        match &self.unknowns {
            Some(unknowns) => unknowns.iter().map(|&unknown| full[unknown]).collect(),
            None => full,
        }
    }

    /// The full vector, with zeros for the unknowns that are not stored.
    pub(super) fn unpack<'a>(&self, packed: &'a [f64]) -> Cow<'a, [f64]> {
        if self.unknowns.is_none() {
            return packed.into();
        }
        let mut full = vec![0.0; self.size];
        self.unpack_into(packed, &mut full);
        full.into()
    }

    /// Overwrites the stored unknowns of `full`, and leaves the others as they are.
    pub(super) fn unpack_into(&self, packed: &[f64], full: &mut [f64]) {
        let Some(unknowns) = &self.unknowns else {
            return full.copy_from_slice(packed);
        };
        for (&unknown, &value) in unknowns.iter().zip(packed) {
            full[unknown] = value;
        }
    }
}
