//! The nine error maps over h and m, a column of h at a time.

use super::parameter_grid::{coarse_to_fine, log_grid, round_for_key};
use crate::engine::job::Job;
use crate::engine::results::{Content, ErrorMap, ErrorMaps, OrWhyNot, same_ratio};
use crate::krylov::Variant;
use crate::scenario::{Method, Phi};
use crate::transient::reference::Crossings;

const COLUMNS: usize = 21;
const MAX_ROWS: usize = 15;
/// A large circuit's rows run from 2 to this.
const LARGEST_M: usize = 58;
/// The method and pruning of each row of the three-by-three array of maps.
const KINDS: [(Method, bool); 3] = [
    (Method::Regularized, false),
    (Method::Regularized, true),
    (Method::Structured, true),
];
/// Up to this many states all the maps take less time than drawing them twice would.
const CHEAP_STATES: usize = 4;

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let (workspace, scenario) = (&job.workspace, job.scenario());
    let (study, ratio) = (workspace.study(), scenario.h / scenario.gamma);
    let reference = study.reference()?;
    let known = workspace.maps.borrow().clone();
    let known = known.filter(|maps| same_ratio(maps.ratio, ratio));
    let mut maps = known.unwrap_or_else(|| blank(job, round_for_key(ratio)));

    let slice = job.slice;
    let mut columns = coarse_to_fine(COLUMNS);
    // The longest step needs all the reference's set-up, so the middle comes before it.
    columns.swap(1, 2);
    let columns: Vec<usize> = columns
        .into_iter()
        .skip(slice.index)
        .step_by(slice.count)
        .collect();
    let mut failures = Vec::new();
    for (done, &column) in columns.iter().enumerate() {
        if !maps.scale[column].is_nan() {
            continue;
        }
        let has_cells = maps.scale.iter().any(|scale| !scale.is_nan());
        if has_cells && study.system.projector.rank() > CHEAP_STATES {
            job.show(Content::ErrorMaps(maps.clone())).await;
        }
        job.progress(done as f64 / columns.len() as f64).await;
        job.prepare(&reference, maps.h[column], Crossings::One)
            .await;
        match fill(job, &mut maps, column).await {
            Ok(()) => *workspace.maps.borrow_mut() = Some(maps.clone()),
            Err(reason) => failures.push(reason),
        }
    }
    match failures.len() == columns.len() {
        true => Err(failures.pop().unwrap_or_default()),
        false => Ok(Content::ErrorMaps(maps)),
    }
}

fn blank(job: &Job, ratio: f64) -> ErrorMaps {
    let largest = job.workspace.system().projector.rank().clamp(2, LARGEST_M);
    let stride = largest.div_ceil(MAX_ROWS);
    let mut m: Vec<usize> = (1..=largest).rev().step_by(stride).collect();
    m.reverse();
    let cells = vec![f64::NAN; COLUMNS * m.len()];
    let map = |(method, prune), phi| ErrorMap {
        method,
        prune,
        phi,
        errors: cells.clone(),
        spurious: cells.clone(),
    };
    ErrorMaps {
        h: log_grid(job.workspace.h_range(), COLUMNS),
        ratio,
        scale: vec![f64::NAN; COLUMNS],
        floor: vec![f64::NAN; COLUMNS],
        maps: KINDS
            .into_iter()
            .flat_map(|kind| Phi::ALL.map(|phi| map(kind, phi)))
            .collect(),
        m,
    }
}

/// Computes one column of all nine maps. One factorization serves the column, one basis all its m,
/// and one decomposition of H_m both the pruned map and the unpruned.
async fn fill(job: &Job, maps: &mut ErrorMaps, column: usize) -> OrWhyNot<()> {
    let (study, h, rows) = (job.workspace.study(), maps.h[column], maps.m.len());
    let (exact, operator) = (study.exact(h)?, study.operators.at(h / maps.ratio)?);
    for variant in [Variant::Regularized, Variant::Structured] {
        for phi in Phi::ALL {
            let mut step = study.new_step(&operator, variant, phi);
            for (row, &m) in maps.m.iter().enumerate() {
                step.grow(m);
                let mut approximation = step.approximate(m, false);
                let shares_basis =
                    |map: &&mut ErrorMap| (map.method.variant(), map.phi) == (Some(variant), phi);
                for map in maps.maps.iter_mut().filter(shares_basis) {
                    if map.prune {
                        approximation = approximation.with_pruning(true);
                    }
                    let measured = study.measure_approximation(&approximation, h, &exact);
                    map.errors[column * rows + row] = measured.error;
                    map.spurious[column * rows + row] = measured.spurious as f64;
                }
                job.pause().await;
            }
        }
    }
    (maps.scale[column], maps.floor[column]) = (exact.scale, exact.floor);
    Ok(())
}
