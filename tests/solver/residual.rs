//! What the estimate of a basis rests on, against circuits whose modes are known.

use crate::common::random::{Family, Random, netlist};
use crate::common::{circuit, system};
use arnoldi_explorer::krylov::{Arnoldi, Variant};
use arnoldi_explorer::linalg::eigenvalues;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{MinimalResidual, ritz_exponents};

const CELLS: usize = 10;

#[test]
fn no_mode_holds_more_of_the_start_than_the_residual_allows_and_the_whole_space_finds_each() {
    for seed in 0..50 {
        let mut random = Random(seed);
        // With 1 F in each cell, the C-norm is the plain one and a cell is a mode of norm 1.
        let rates =
            Vec::from_iter((0..CELLS).map(|k| 2f64.powi(k as i32) * random.between(1.0, 1.5)));
        let cell =
            |(k, rate): (usize, &f64)| format!("C{k} n{k} 0 1\nR{k} n{k} 0 {:e}\n", 1.0 / rate);
        let cards: String = rates.iter().enumerate().map(cell).collect();
        let system = system(&format!("t\n{cards}.tran 1 1"));
        let operators = [0.5, 0.025].map(|gamma| system.operator(gamma).unwrap());
        let start = Vec::from_iter((0..CELLS).map(|_| random.between(1e-3, 1.0)));
        let mut basis = Arnoldi::new(Variant::Structured, start.clone(), &operators[0]);
        let mut residual =
            MinimalResidual::new(rates.iter().map(|rate| (-rate).into()).collect(), &basis);
        for m in 1..CELLS {
            basis.grow(&operators[random.below(2)], m);
            residual.update(&basis);
            for (size, part) in residual.norms(m).iter().zip(&start) {
                let ratio = size * basis.start_norm() / part;
                // All the vectors together hold all of each mode.
                let most = if m == CELLS - 1 { 1.001 } else { f64::MAX };
                assert!(
                    (0.999..most).contains(&ratio),
                    "seed {seed}, m = {m}: {ratio}"
                );
            }
        }
        basis.grow(&operators[1], CELLS);
        let found = ritz_exponents(&basis).unwrap();
        for rate in rates {
            assert!(
                found.iter().any(|it| (it + rate).norm() < 1e-6 * rate),
                "seed {seed}: {rate} in {found:?}"
            );
        }
    }
}

#[test]
fn no_mode_rings_faster_than_the_limit_and_some_nearly_as_fast() {
    let mut closest = 0.0f64;
    for seed in 0..600 {
        let family = [Family::Passive, Family::Singular][seed as usize % 2];
        let text = netlist(seed, family, 2 + seed as usize % 9);
        let Ok(system) = System::new(&circuit(&text)) else {
            continue;
        };
        let limit = system.ringing_limit;
        if !limit.is_normal() {
            continue;
        }
        // With γ = 1/limit the modes near the limit keep their digits.
        let shifted = system.c.plus_scaled(1.0 / limit, &system.g).to_dense();
        let Some(operator) = shifted.lu().solve(&system.c.to_dense()) else {
            continue;
        };
        for value in eigenvalues(&operator)
            .unwrap()
            .iter()
            .filter(|it| it.norm() > 1e-2)
        {
            let fraction = value.inv().im.abs();
            assert!(fraction <= 1.001, "{fraction} in {text}");
            closest = closest.max(fraction);
        }
    }
    assert!(closest > 0.9, "{closest}");
}
