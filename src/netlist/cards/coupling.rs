//! K cards, and the check that real inductors could be coupled as they say.

use super::card_reader::CardReader;
use crate::netlist::{
    Circuit, Coupling, Diagnostic, ElementId, limits::MAX_COUPLED, text::cursor::Cursor,
};
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

/// How far below zero an eigenvalue of the matrix of coupling coefficients may lie. Ideal coupling
/// puts some at zero, and the factorization's rounding moves them by up to the group's size times
/// 1e-16.
const EIGENVALUE_SLACK: f64 = 1e-12;

impl<'a> CardReader<'_, 'a> {
    /// Reads the inductors of a K card and the coefficient that couples each pair of them.
    pub(crate) fn coupling(&mut self) -> Result<(Vec<Cursor<'a>>, f64), Diagnostic> {
        let mut inductors = Vec::new();
        loop {
            let mut after = self.rest;
            let word = after.word();
            // The coefficient may be a parameter whose name starts with L.
            let is_coefficient = after.at_end() && self.scope.has(word.text());
            if !word.text().starts_with('l') || is_coefficient {
                break;
            }
            inductors.push(word);
            self.rest = after;
        }
        self.rest.eat(")");
        if let Some(key) = self.rest.key().filter(|key| key.text() != "k") {
            return Err(self.unsupported(key));
        }
        let (start, mut after) = (self.rest, self.rest);
        after.value();
        if self.outline.model(self.body, after.next_word()).is_some() {
            return Err(start.error(
                "a magnetic core is a nonlinear device, and only linear circuits can be simulated",
            ));
        }
        if inductors.len() < 2 {
            return Err(self.name.error("a coupling needs at least two inductors"));
        }
        let k = self.field("", "")?;
        if !self.is_done() {
            return Err(self.rest.unexpected());
        }
        if k.abs() > 1.0 {
            return Err(start.error(format!(
                "impossible coupling: k = {k}, but |k| is at most 1"
            )));
        }
        Ok((inductors, k))
    }
}

/// Refuses a pair that is coupled twice, and a group whose inductance matrix is indefinite.
pub(crate) fn check(circuit: &Circuit) -> Result<(), Diagnostic> {
    let mut neighbours: FxHashMap<ElementId, Vec<(ElementId, &Coupling)>> = FxHashMap::default();
    let mut pairs = FxHashMap::default();
    for coupling in &circuit.couplings {
        let [a, b] = coupling.inductors;
        if let Some(first) = pairs.insert([a.min(b), a.max(b)], coupling) {
            let [a, b] = [a, b].map(|id| &circuit.elements[id].name);
            let message = format!("{a} and {b} are already coupled by {}", first.name);
            return Err(refusal(coupling, message));
        }
        neighbours.entry(a).or_default().push((b, coupling));
        neighbours.entry(b).or_default().push((a, coupling));
    }

    // Each inductor's index in its group. The search starts from the last card, so an error names it.
    let mut rows: FxHashMap<ElementId, usize> = FxHashMap::default();
    for coupling in circuit.couplings.iter().rev() {
        let mut group = vec![coupling.inductors[0]];
        if rows.contains_key(&group[0]) {
            continue;
        }
        rows.insert(group[0], 0);
        let mut visited = 0;
        while let Some(&inductor) = group.get(visited) {
            visited += 1;
            for &(other, _) in &neighbours[&inductor] {
                rows.entry(other).or_insert_with(|| {
                    group.push(other);
                    group.len() - 1
                });
            }
        }
        // A diagonally dominant matrix is positive semi-definite, and needs no factorization.
        let row_sum = |id| neighbours[id].iter().map(|(_, c)| c.k.abs()).sum::<f64>();
        if group.iter().all(|id| row_sum(id) <= 1.0) {
            continue;
        }
        if group.len() > MAX_COUPLED {
            let message = format!("past the limit of {MAX_COUPLED} tightly coupled inductors");
            return Err(refusal(coupling, message));
        }
        let mut matrix = DMatrix::identity(group.len(), group.len()) * (1.0 + EIGENVALUE_SLACK);
        for (row, id) in group.iter().enumerate() {
            for (other, coupling) in &neighbours[id] {
                matrix[(row, rows[other])] = coupling.k;
            }
        }
        if matrix.cholesky().is_none() {
            return Err(refusal(coupling, indefinite_message(circuit, &mut group)));
        }
    }
    Ok(())
}

fn indefinite_message(circuit: &Circuit, group: &mut [ElementId]) -> String {
    const MAX_NAMED: usize = 6;
    group.sort_unstable();
    let names = group
        .iter()
        .take(MAX_NAMED)
        .map(|&id| circuit.elements[id].name.as_str());
    let names = names.collect::<Vec<_>>().join(", ");
    let more = if group.len() > MAX_NAMED { ", …" } else { "" };
    format!(
        "impossible coupling: with these coefficients, {names}{more} could store negative energy \
         (a pair with no K card counts as k = 0)"
    )
}

fn refusal(coupling: &Coupling, message: String) -> Diagnostic {
    Diagnostic::error(format!("{}: {message}", coupling.name)).at(&coupling.place)
}
