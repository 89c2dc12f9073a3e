//! The adaptive mode: it chooses h, γ and m for a tolerance on the waveform error.
//!
//! The circuit does not change with time, so one basis serves all the sources with one timing
//! across all their corners. The first try is therefore a single step over the whole run. Only
//! where no basis of a sensible size converges is the run cut into shorter steps.

mod convergence;
mod samples;
mod window;

use super::{Adaptation, Ending, Progress, Run, StepRecord, Waveforms};
use crate::krylov::Operator;
use crate::linalg::Work;
use crate::netlist::Diagnostic;
use crate::system::{System, is_before};
use samples::Ranges;
use window::{Attempt, Window};

/// γ over the geometric mean of the step and the spacing of the rows (empirical).
const SHIFT_SHARE: f64 = 0.5;
/// A step that fails is cut by this factor.
const SHRINK: f64 = 4.0;
/// Scales a γ at which the matrix is singular, or nearly so. No round number, as rates often are.
const OTHER_SHIFT: f64 = 0.613;
/// How often a run may change γ to avoid a growing mode; then its estimate counts the loss.
const MOST_SIDESTEPS: usize = 6;
/// For a tolerance below this, every solve is refined, and more spaces are spanned whole.
const PRECISE_BELOW: f64 = 1e-7;
/// A run is cut into no more steps than this; then the best result is taken, with a notice.
const MOST_STEPS: f64 = 4096.0;

/// Runs to the last of the ascending `times`.
pub fn run_adaptive(
    system: &System,
    tolerance: f64,
    times: &[f64],
    progress: Progress,
) -> Result<Run, Diagnostic> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        return Err(Diagnostic::error(format!(
            "the tolerance must lie between 0 and 1, not {tolerance:e}"
        )));
    }
    let before = Work::so_far();
    let mut run = AdaptiveRun::new(system, tolerance, times)?;
    let ending = run.run(progress)?;
    let AdaptiveRun {
        mut waveforms,
        steps,
        adaptation,
        rows_done,
        ..
    } = run;
    waveforms.truncate(rows_done);
    let missed = (adaptation.error_estimate > tolerance && ending == Ending::Finished).then(|| {
        Diagnostic::notice(format!(
            "the tolerance of {tolerance:e} may not be met: the waveform error is estimated at {:.0e}",
            adaptation.error_estimate
        ))
    });
    let (adaptation, work) = (Some(adaptation), Work::since(before));
    Ok(Run {
        waveforms,
        steps,
        ending,
        adaptation,
        work,
        notices: missed.into_iter().collect(),
    })
}

struct AdaptiveRun<'a> {
    system: &'a System,
    tolerance: f64,
    times: &'a [f64],
    end: f64,
    /// The corners at which steps stop: none, unless timings outnumber them.
    stops: Vec<f64>,
    operator: Option<Operator>,
    largest_gamma: f64,
    sidesteps: usize,
    time: f64,
    deviation: Vec<f64>,
    /// What earlier steps have added up in `deviation`, relative to it.
    state_error: f64,
    ranges: Ranges,
    rows_done: usize,
    waveforms: Waveforms,
    steps: Vec<StepRecord>,
    adaptation: Adaptation,
}

impl<'a> AdaptiveRun<'a> {
    fn new(system: &'a System, tolerance: f64, times: &'a [f64]) -> Result<Self, Diagnostic> {
        // Between two corners all straight sources share two bases, whatever their timings.
        let corners = system.corners();
        let straight = system
            .inputs
            .iter()
            .filter(|input| input.signal.is_piecewise_linear());
        let stops = if straight.count() > 2 * (corners.len() + 1) {
            corners
        } else {
            Vec::new()
        };
        let rows_done = times.partition_point(|&time| time <= 0.0);
        Ok(Self {
            system,
            tolerance,
            times,
            end: times.last().copied().unwrap_or(0.0),
            stops,
            operator: None,
            largest_gamma: f64::INFINITY,
            sidesteps: 0,
            time: 0.0,
            deviation: vec![0.0; system.size()],
            state_error: 0.0,
            ranges: Ranges::new(system.outputs.len(), rows_done > 0),
            rows_done,
            waveforms: Waveforms::at_rest(system, times)?,
            steps: Vec::new(),
            adaptation: Adaptation::default(),
        })
    }

    fn run(&mut self, progress: Progress) -> Result<Ending, Diagnostic> {
        let mut h = self.end;
        while is_before(self.time, self.end) {
            let next_stop = self.stops[self
                .stops
                .partition_point(|&stop| !is_before(self.time, stop))..]
                .first();
            let limit = next_stop.map_or(self.end, |stop| stop.min(self.end));
            let end = if is_before(self.time + h, limit) {
                self.time + h
            } else {
                limit
            };
            let rows = self.rows_done..self.times.partition_point(|&time| !is_before(end, time));
            let operator = self.operator_for(h.min(self.end / (self.stops.len() + 1) as f64))?;
            let window = Window {
                operator: &operator,
                start: self.time,
                end,
                deviation: &self.deviation,
                times: &self.times[rows.clone()],
                tolerance: self.tolerance,
                share: (end - self.time) / self.end,
                is_last: end == self.end,
                must_accept: h / SHRINK < self.end / MOST_STEPS,
                may_sidestep: self.sidesteps < MOST_SIDESTEPS,
            };
            let (start, whole) = (self.time, self.end);
            let mut report = |done: f64| progress((start + done * (end - start)) / whole);
            let mut columns: Vec<_> = self
                .waveforms
                .columns
                .iter_mut()
                .map(|column| &mut column[rows.clone()])
                .collect();
            let accepted = match window.solve(&self.ranges, &mut columns, &mut report) {
                Attempt::Accepted(accepted) => accepted,
                Attempt::Cancelled => return Ok(Ending::Cancelled { time: start }),
                Attempt::ShiftTooLarge(gamma) => {
                    self.largest_gamma = gamma;
                    continue;
                }
                Attempt::ShiftOnGrowingMode => {
                    self.largest_gamma = OTHER_SHIFT * operator.gamma();
                    self.sidesteps += 1;
                    continue;
                }
                Attempt::TooLong => {
                    h /= SHRINK;
                    continue;
                }
            };

            let overflow =
                (0..rows.len()).find(|&row| columns.iter().any(|column| !column[row].is_finite()));
            self.rows_done = overflow.map_or(rows.end, |row| rows.start + row);
            let energy = self.system.energy(&accepted.deviation);
            if overflow.is_some() || (end != whole && !energy.is_finite()) {
                let time = overflow.map_or(end, |_| self.times[self.rows_done]);
                return Ok(Ending::Diverged {
                    step: self.steps.len() + 1,
                    time,
                });
            }
            self.steps.push(StepRecord {
                end,
                energy,
                residual: Vec::new(),
                spurious: 0,
            });
            self.note(end - start, operator.gamma(), &accepted);
            if accepted.was_easy && end - start >= 0.5 * h {
                h = (2.0 * h).min(whole);
            }
            (self.time, self.deviation, self.ranges) = (end, accepted.deviation, accepted.ranges);
        }
        Ok(Ending::Finished)
    }

    fn note(&mut self, h: f64, gamma: f64, accepted: &window::Accepted) {
        let adaptation = &mut self.adaptation;
        if h > adaptation.h {
            (adaptation.h, adaptation.gamma) = (h, gamma);
        }
        adaptation.m = adaptation.m.max(accepted.m);
        adaptation.bases += accepted.bases;
        adaptation.error_estimate = adaptation
            .error_estimate
            .max(accepted.error_estimate.max(self.state_error));
        self.state_error += accepted.state_error;
    }

    /// A basis is most accurate for times near γ, and must serve from one row up to the whole step.
    fn operator_for(&mut self, h: f64) -> Result<Operator, Diagnostic> {
        let spacing = (self.end - self.times[0]) / (self.times.len().max(2) - 1) as f64;
        let shortest = if spacing > 0.0 { spacing.min(h) } else { h };
        let gamma = self.largest_gamma.min(SHIFT_SHARE * (shortest * h).sqrt());
        let kept = self
            .operator
            .take()
            .filter(|operator| operator.gamma() == gamma);
        let build = if self.tolerance < PRECISE_BELOW {
            Operator::precise
        } else {
            Operator::new
        };
        // A growing mode at exactly 1/γ makes the matrix singular; any other γ serves.
        let fresh =
            || build(self.system, gamma).or_else(|_| build(self.system, gamma * OTHER_SHIFT));
        Ok(self.operator.insert(kept.map_or_else(fresh, Ok)?).clone())
    }
}
