//! The residuals and the stored energy of the fixed-step runs.

use super::circuit::name_of;
use crate::engine::job::Job;
use crate::engine::results::{Content, OrWhyNot, ResidualSet, ResidualTrace, Residuals};
use crate::engine::runs::{ending_of, notes_on};
use crate::scenario::Method;
use crate::system::System;
use crate::transient::Run;
use std::rc::Rc;

/// More lines than this cannot be told apart.
const MAX_SHOWN: usize = 12;

async fn run(job: &Job, method: Method) -> OrWhyNot<Rc<Run>> {
    let end = [job.workspace.system().span.stop];
    job.workspace
        .own
        .runs
        .fixed(job, job.settings(method), &end, true)
        .await
}

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    if job.workspace.is_large() {
        return Err("This needs fixed steps, and the circuit is too large for them here.".into());
    }
    let system = job.workspace.system();
    let own = run(job, job.scenario().method).await?;
    let shown = largest(system, &own);
    let mut notes = notes_on(system, &own);
    let mut traces = Vec::new();
    for method in job.methods() {
        match run(job, method).await {
            Ok(run) => traces.push(trace(system, method, &run, &shown)),
            Err(reason) => notes.push(reason),
        }
    }
    Ok(Content::Residuals(ResidualSet {
        unknowns: shown
            .iter()
            .map(|&k| name_of(&system.unknowns[k]))
            .collect(),
        traces,
        notes,
    }))
}

fn of_kind(system: &System, algebraic: bool) -> Vec<usize> {
    let indices = 0..system.size();
    indices
        .filter(|&k| system.unknowns[k].algebraic == algebraic)
        .collect()
}

/// The unknowns to show: all if they are few, else the worst of each kind.
fn largest(system: &System, run: &Run) -> Vec<usize> {
    if system.size() <= MAX_SHOWN {
        return (0..system.size()).collect();
    }
    let mut peaks = vec![0.0f64; system.size()];
    for step in &run.steps {
        for (peak, residual) in peaks.iter_mut().zip(&step.residual) {
            *peak = peak.max(residual.abs());
        }
    }
    let mut shown = Vec::new();
    for algebraic in [true, false] {
        let mut unknowns = of_kind(system, algebraic);
        for _ in 0..MAX_SHOWN / 2 {
            let by_peak =
                |&a: &usize, &b: &usize| peaks[unknowns[a]].total_cmp(&peaks[unknowns[b]]);
            let worst = (0..unknowns.len()).max_by(by_peak);
            shown.extend(worst.map(|place| unknowns.swap_remove(place)));
        }
    }
    shown
}

/// At each step, the largest residual of one kind of unknown. Empty if there is none of that kind.
fn worst(system: &System, run: &Run, algebraic: bool) -> Vec<f64> {
    let unknowns = of_kind(system, algebraic);
    let worst = |residual: &[f64]| unknowns.iter().map(|&k| residual[k].abs()).reduce(f64::max);
    run.steps
        .iter()
        .filter_map(|step| worst(&step.residual))
        .collect()
}

fn trace(system: &System, method: Method, run: &Run, shown: &[usize]) -> ResidualTrace {
    // The start is consistent, so its residual is zero.
    let from_start = |first: f64, rest: Vec<f64>| match rest.is_empty() {
        true => rest,
        false => [vec![first], rest].concat(),
    };
    let column = |&k: &usize| {
        from_start(
            0.0,
            run.steps
                .iter()
                .map(|step| step.residual[k].abs())
                .collect(),
        )
    };
    let energy = system.energy(&vec![0.0; system.size()]);
    ResidualTrace {
        method,
        times: from_start(0.0, run.steps.iter().map(|step| step.end).collect()),
        residuals: Residuals {
            columns: shown.iter().map(column).collect(),
            worst_algebraic: from_start(0.0, worst(system, run, true)),
            worst_differential: from_start(0.0, worst(system, run, false)),
        },
        energy: from_start(energy, run.steps.iter().map(|step| step.energy).collect()),
        ending: ending_of(run),
    }
}
