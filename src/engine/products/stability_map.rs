//! What whole runs do over two of the sliders, coarse to fine.
//!
//! Each cell follows a free transient for up to 20 steps. Its growth is the geometric mean of the
//! later gains, or of the null gains if that is larger. So it is an estimate: a failure that needs
//! hundreds of steps, or a rare Ritz value, shows only in the verdict and in the map of errors. A
//! cell shows the worst value found in it, so a narrow unstable band is drawn one cell wide.

use super::parameter_grid::log_grid;
use super::sampling;
use crate::analysis::growth::{FreeGrowth, GROWTH_TOLERANCE, free_growth, is_proved_stable};
use crate::analysis::{FreeTransient, range::minimize};
use crate::engine::cache::StabilityGrid;
use crate::engine::job::Job;
use crate::engine::results::{Content, OrWhyNot, StabilityMap, StabilityMaps};
use crate::engine::runs::WORK_PER_PIECE;
use crate::engine::workspace::ProbedCircuit;
use crate::linalg::max_abs;
use crate::scenario::{MAX_DIMENSION, MapMeasure, Method, Parameter, TIMES};
use crate::transient::{Ending, FixedRun, Recording, Settings, error_scales, errors_by_row};
use crate::units::{decade, power_of_ten};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Cells across, at the least and the most. There are half as many up.
const COLUMNS: [usize; 2] = [24, 96];
/// What one method's map may cost.
const WORK_PER_MAP: usize = 1_000_000_000;
const WORK_PER_PICTURE: usize = 60_000_000;
/// The first cells computed are this far apart.
const COARSEST_STRIDE: usize = 8;
/// Steps for which a free transient is followed, without and with a proof that it cannot grow.
const FREE_STEPS: [usize; 2] = [20, 6];
/// Unless a slider lies beyond, h and γ run from these fractions of the stop time up to all of it.
const MIN_TIME_FRACTIONS: [f64; 2] = [2.5e-3, 1e-3];
/// A slider picked at the map's edge is rounded, and must not make the map grow.
const SLACK: f64 = 1.02;
const MAX_MAP_M: usize = 24;
/// The error is measured at this many times.
const ERROR_TIMES: usize = 40;
/// A map of errors has no h that would take more steps than this.
const MAX_STEPS: usize = 2000;
/// A local maximum of the growth along a row, if it is above this, may hide an unstable band
/// between the cells' centres. Golden-section search looks for one.
const MIN_SEARCHED_GROWTH: f64 = 0.6;
const SEARCH_ROUNDS: usize = 7;

/// Computes the cells of the stability maps of one request.
struct MapBuilder<'a> {
    probed: &'a ProbedCircuit,
    parameters: [Parameter; 2],
    transient: &'a FreeTransient,
    /// Times, the reference's columns there and the probes' swings; empty for a map of growth.
    times: Vec<f64>,
    exact: Vec<Vec<f64>>,
    scales: Vec<f64>,
    /// The work done so far.
    spent: Cell<usize>,
}

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    if job.workspace.is_large() {
        return Err("This needs fixed steps, and the circuit is too large for them here.".into());
    }
    let (probed, request) = (job.probed(), &job.request);
    let builder = MapBuilder::new(job, &probed).await?;
    let centres = builder.centres(job);
    let grids = Vec::from_iter(
        job.methods()
            .into_iter()
            .map(|it| builder.grid(job, it, &centres)),
    );
    probed.stability_grids.replace(grids.clone());
    let picture = || {
        Content::StabilityMaps(StabilityMaps {
            axes: request.map_axes,
            measure: request.map_measure,
            may_overstate_growth: builder.transient.may_grow_transiently(&probed.system),
            xs: centres[0].clone(),
            ys: centres[1].clone(),
            maps: grids.iter().map(|grid| filled_in(&grid.borrow())).collect(),
        })
    };
    let (mut paused_at, mut shown_at) = (0, None);
    let mut show_or_pause = async |may_show: bool| {
        let spent = builder.spent.get();
        if may_show && shown_at.map_or(spent > 0, |at| spent > at + WORK_PER_PICTURE) {
            shown_at = Some(spent);
            job.show(picture()).await;
        } else if spent > paused_at + WORK_PER_PIECE {
            paused_at = spent;
            job.pause().await;
        }
    };
    // Cells of one γ come together, since they have the same factors.
    let outer = usize::from(builder.parameters[0] != Parameter::Gamma);
    for stride in (0..=COARSEST_STRIDE.ilog2())
        .rev()
        .map(|halvings| 1 << halvings)
    {
        for line in (0..centres[outer].len()).step_by(stride) {
            for along in (0..centres[1 - outer].len()).step_by(stride) {
                for grid in &grids {
                    let cell = if outer == 0 {
                        [line, along]
                    } else {
                        [along, line]
                    };
                    builder.fill(&mut grid.borrow_mut(), cell);
                    show_or_pause(stride < COARSEST_STRIDE).await;
                }
            }
        }
    }
    for grid in &grids {
        while builder.search_next_row(&mut grid.borrow_mut()) {
            show_or_pause(true).await;
        }
    }
    Ok(picture())
}

/// A cell that is not yet computed repeats the corner of the smallest block around it that is.
fn filled_in(grid: &StabilityGrid) -> StabilityMap {
    let width = grid.centres[0].len();
    let source = |index: usize| {
        let corner = |halvings: u32| {
            ((index / width) >> halvings << halvings) * width
                + ((index % width) >> halvings << halvings)
        };
        (0..=COARSEST_STRIDE.ilog2())
            .map(corner)
            .find(|&it| grid.growth[it].is_some())
            .unwrap_or(0)
    };
    let sources = Vec::from_iter((0..grid.growth.len()).map(source));
    StabilityMap {
        method: grid.settings.method,
        growth: sources
            .iter()
            .map(|&it| grid.growth[it].unwrap_or_default().worst())
            .collect(),
        errors: sources
            .iter()
            .filter_map(|&it| grid.errors.get(it).copied())
            .collect(),
    }
}

impl<'a> MapBuilder<'a> {
    async fn new(job: &Job, probed: &'a ProbedCircuit) -> OrWhyNot<Self> {
        let mut builder = Self {
            probed,
            parameters: job.request.map_axes.parameters(),
            transient: probed.free_transient()?,
            times: Vec::new(),
            exact: Vec::new(),
            scales: Vec::new(),
            spent: Cell::new(0),
        };
        if job.request.map_measure == MapMeasure::Error {
            probed.reference()?;
            let samples = Rc::clone(&sampling::of_circuit(job, probed, None).await.samples);
            // The rows lie unevenly, so that they cannot all fall on the ends of steps.
            let last = samples.times.len().saturating_sub(1) as f64;
            let row = |k: usize| (last * (k as f64 / ERROR_TIMES as f64).powf(1.1)) as usize;
            let thinned = |column: &[f64]| (1..=ERROR_TIMES).map(|k| column[row(k)]).collect();
            builder.times = thinned(&samples.times);
            builder.exact = samples.columns.iter().map(|it| thinned(it)).collect();
            builder.scales = error_scales(&samples.columns);
        }
        Ok(builder)
    }

    /// The cells' centres along each axis: as many as [`WORK_PER_MAP`] affords.
    fn centres(&self, job: &Job) -> [Vec<f64>; 2] {
        let (scenario, stop) = (job.scenario(), self.probed.system.span.stop);
        let has_m = self.parameters[1] == Parameter::M;
        let max_m = job.workspace.max_m().min(MAX_MAP_M);
        let typical = Settings {
            m: if has_m { max_m } else { scenario.m },
            ..job.settings(Method::Structured)
        };
        let steps = FREE_STEPS[0]
            + if self.times.is_empty() {
                0
            } else {
                5 * ERROR_TIMES
            };
        let cells = WORK_PER_MAP / steps / self.probed.runs.work_per_step(&typical);
        let columns = if has_m {
            cells / max_m
        } else {
            (2 * cells).isqrt()
        };
        let columns = columns.clamp(COLUMNS[0], COLUMNS[1]);
        [0, 1].map(|axis| {
            let held = job.request.map_ranges[axis];
            let (slider, shortest) = match self.parameters[axis] {
                Parameter::H => (scenario.h, MIN_TIME_FRACTIONS[0]),
                Parameter::Gamma => (scenario.gamma, MIN_TIME_FRACTIONS[1]),
                Parameter::M => {
                    let [low, high] = held.map_or([1, max_m], |it| {
                        it.map(|m| (m.round() as usize).clamp(1, MAX_DIMENSION))
                    });
                    let stride = (high - low + 1).div_ceil(MAX_MAP_M);
                    return (low..=high.max(low + 1))
                        .step_by(stride)
                        .map(|m| m as f64)
                        .collect();
                }
            };
            let (low, high) = (shortest * stop, stop);
            let mut range = held.unwrap_or([
                if slider * SLACK < low {
                    power_of_ten(decade(slider * SLACK))
                } else {
                    low
                },
                if slider / SLACK > high {
                    power_of_ten(decade(slider / SLACK) + 1)
                } else {
                    high
                },
            ]);
            if self.parameters[axis] == Parameter::H && !self.times.is_empty() {
                range = range.map(|h| h.max(stop / MAX_STEPS as f64));
            }
            let [low, high] = range.map(|time| time.clamp(*TIMES.start(), *TIMES.end()));
            log_grid([low, high.max(1.0001 * low)], columns >> axis)
        })
    }

    /// The cached grid for this method, or a blank one.
    fn grid(
        &self,
        job: &Job,
        method: Method,
        centres: &[Vec<f64>; 2],
    ) -> Rc<RefCell<StabilityGrid>> {
        let (settings, axes) = (
            self.placed(job.settings(method), [1.0; 2]),
            job.request.map_axes,
        );
        let cells = centres[0].len() * centres[1].len();
        let errors = if self.times.is_empty() { 0 } else { cells };
        let fits = |grid: &&Rc<RefCell<StabilityGrid>>| {
            let it = grid.borrow();
            (it.settings, it.axes, &it.centres, it.errors.len())
                == (settings, axes, centres, errors)
        };
        let cached = self
            .probed
            .stability_grids
            .borrow()
            .iter()
            .find(fits)
            .cloned();
        cached.unwrap_or_else(|| {
            Rc::new(RefCell::new(StabilityGrid {
                settings,
                axes,
                centres: centres.clone(),
                growth: vec![None; cells],
                errors: vec![0.0; errors],
                searched_rows: 0,
            }))
        })
    }

    /// `settings` with the two parameters on the axes set to `place`.
    fn placed(&self, mut settings: Settings, place: [f64; 2]) -> Settings {
        for (parameter, value) in self.parameters.into_iter().zip(place) {
            match parameter {
                Parameter::H => settings.h = value,
                Parameter::Gamma => settings.gamma = value,
                Parameter::M => settings.m = value as usize,
            }
        }
        settings
    }

    fn fill(&self, grid: &mut StabilityGrid, [column, row]: [usize; 2]) {
        let index = row * grid.centres[0].len() + column;
        if grid.growth[index].is_some() {
            return;
        }
        // A time-stepping rule depends on h alone, so the first row or cell has its answer.
        let twin = if self.parameters[0] == Parameter::H {
            column
        } else {
            0
        };
        if grid.settings.method.rule().is_some() && grid.growth[twin].is_some() {
            grid.growth[index] = grid.growth[twin];
            if !grid.errors.is_empty() {
                grid.errors[index] = grid.errors[twin];
            }
            return;
        }
        let settings = self.placed(
            grid.settings,
            [grid.centres[0][column], grid.centres[1][row]],
        );
        grid.growth[index] = Some(self.growth(&settings));
        if let Some(error) = grid.errors.get_mut(index) {
            *error = self.error(&settings).unwrap_or(f64::INFINITY);
        }
    }

    fn spend(&self, settings: &Settings, steps: usize) {
        self.spent.set(
            self.spent
                .get()
                .saturating_add(steps.saturating_mul(self.probed.runs.work_per_step(settings))),
        );
    }

    /// The growth of a free transient. Where `C + γG` is singular no step can be taken, which
    /// counts as an overflow.
    fn growth(&self, settings: &Settings) -> FreeGrowth {
        let steps = FREE_STEPS[usize::from(is_proved_stable(&self.probed.system, settings))];
        self.spend(settings, steps);
        let growth = free_growth(&self.probed.runs.operators, settings, self.transient, steps);
        growth.unwrap_or(FreeGrowth {
            transient: f64::INFINITY,
            null: 0.0,
        })
    }

    fn error(&self, settings: &Settings) -> Option<f64> {
        let system = &self.probed.system;
        self.spend(
            settings,
            ERROR_TIMES + (system.span.stop / settings.h) as usize,
        );
        let operator = settings
            .method
            .variant()
            .and_then(|_| self.probed.runs.operators.at(settings.gamma).ok());
        let recording = Recording {
            max_steps: Some(2 * MAX_STEPS),
            ..Recording::WAVEFORMS
        };
        let mut run =
            FixedRun::new(system, settings, operator.as_ref(), &self.times, &recording).ok()?;
        run.advance(usize::MAX).ok()?;
        let run = run.finish();
        let errors = errors_by_row(&run.waveforms.columns, &self.exact, &self.scales, &[]);
        (!matches!(run.ending, Ending::Diverged { .. })).then(|| max_abs(&errors))
    }

    /// Searches one row for unstable bands between its cells. Returns false once all rows are
    /// searched.
    fn search_next_row(&self, grid: &mut StabilityGrid) -> bool {
        let ([xs, ys], row) = (&grid.centres, grid.searched_rows);
        if row == ys.len() || is_proved_stable(&self.probed.system, &grid.settings) {
            return false;
        }
        grid.searched_rows += 1;
        let settings = |x: f64| self.placed(grid.settings, [x, ys[row]]);
        // An exact step leaves only the null space to grow, and its transient's gain has no local
        // maxima.
        let is_exact = settings(xs[0]).m >= self.probed.system.projector.rank();
        let height = |growth: FreeGrowth| {
            if is_exact {
                growth.null
            } else {
                growth.worst()
            }
        };
        let cells = &mut grid.growth[row * xs.len()..][..xs.len()];
        let heights = Vec::from_iter(cells.iter().map(|it| height(it.unwrap_or_default())));
        for (left, three) in heights.windows(3).enumerate() {
            if three[1] < three[0].max(three[2])
                || !(MIN_SEARCHED_GROWTH..=1.0 + GROWTH_TOLERANCE).contains(&three[1])
            {
                continue;
            }
            let worst = Cell::new((0.0, FreeGrowth::default()));
            let depth = |log_x: f64| {
                let growth = self.growth(&settings(log_x.exp()));
                if height(growth) > height(worst.get().1) {
                    worst.set((log_x, growth));
                }
                -height(growth)
            };
            let [low, high] = [xs[left], xs[left + 2]].map(f64::ln);
            minimize(depth, low, high, SEARCH_ROUNDS);
            let (log_x, growth) = worst.get();
            if height(growth) > 1.0 + GROWTH_TOLERANCE {
                cells[left + (2.0 * (log_x - low) / (high - low)).round() as usize] = Some(growth);
            }
        }
        true
    }
}
