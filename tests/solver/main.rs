//! The solver, from the linear algebra up to whole runs.

#[path = "../common/mod.rs"]
mod common;

mod adaptive;
mod arnoldi;
mod families;
mod fixed;
mod invariance;
mod linalg;
mod residual;
mod start;
mod tolerance;

use arnoldi_explorer::krylov::Phi;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{
    Method, Recording, Run, Settings, Waveforms, run_adaptive, run_fixed,
};

fn adaptive(system: &System, tolerance: f64) -> Run {
    run_adaptive(system, tolerance, &system.span.times(), &mut |_| true).unwrap()
}

fn settings(method: Method, h: f64, m: usize) -> Settings {
    Settings {
        method,
        h,
        gamma: h / 2.0,
        m,
        phi: Phi::Zero,
        prune: false,
    }
}

fn fixed(system: &System, settings: &Settings) -> Run {
    let recording = Recording {
        max_steps: None,
        steps: true,
        residuals: true,
    };
    run_fixed(
        system,
        settings,
        &system.span.times(),
        &recording,
        &mut |_| true,
    )
    .unwrap()
}

/// One probe's closed form on the deck's grid.
fn closed_form(system: &System, value: impl Fn(f64) -> f64) -> Waveforms {
    let times = system.span.times();
    Waveforms {
        columns: vec![times.iter().map(|&t| value(t)).collect()],
        times,
    }
}

#[track_caller]
fn assert_matches(run: &Run, exact: &Waveforms, limit: f64, what: &str) {
    assert_eq!(
        run.waveforms.times.len(),
        exact.times.len(),
        "{:?} in {what}",
        run.ending
    );
    let error = arnoldi_explorer::transient::waveform_error(&run.waveforms, exact);
    assert!(error <= limit, "error {error:e} in {what}");
}
