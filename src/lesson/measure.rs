//! How each quantity is read from a figure's results.
//!
//! `model-error` and `best-frequency` cover the band in view, which `zoom=frequency:…` can set.

use super::Quantity;
use crate::{
    engine::{
        Product, Results,
        results::{
            ErrorPoint, ResidualTrace, Response, Stability, WaveformSet, relative_difference,
        },
    },
    linalg::{max_abs, moebius},
    scenario::State,
};
use num_complex::Complex64 as Complex;
use std::f64::consts::TAU;

/// An imaginary part this small beside its eigenvalue is rounding, not ringing.
const MIN_RINGING: f64 = 1e-6;
/// A change this small beside the waveform's swing cannot be seen on a plot.
const MIN_VISIBLE: f64 = 1e-3;
/// A swing must be this many times the reference's rounding for a ratio to it to have two digits.
const MIN_ABOVE_ROUNDING: f64 = 100.0;

impl Quantity {
    /// The product that this quantity is read from.
    pub fn product(self) -> Product {
        use Quantity::*;
        match self {
            H | Gamma | M => Product::Used,
            Unknowns | Rank | Nullity | Added => Product::Circuit,
            Period | Fastest | Slowest | Outermost => Product::Spectrum,
            Steps | WaveformError | TrapezoidalError => Product::Verdict,
            Stable | Unstable | ErrorGrowth => Product::Verdict,
            LateSwing | Reversals => Product::Waveforms,
            Residual | Growth => Product::Residuals,
            StepError => Product::StepError,
            Posterior | Prior | Estimate | Silent => Product::ErrorVsM,
            DiskBound | RangeBound => Product::ErrorVsM,
            Coupling | Spurious => Product::Hessenberg,
            NullGain | Gain | Reach | EuclideanReach => Product::Disk,
            EuclideanEdge | EnergyEdge => Product::MuPlane,
            ModelError | BestFrequency => Product::Response,
        }
    }

    /// Whether this quantity's product holds it only when the bounds are asked for.
    pub fn needs_bounds(self) -> bool {
        use Quantity::*;
        matches!(
            self,
            DiskBound | RangeBound | Posterior | Prior | Estimate | Silent
        )
    }

    /// The quantity's value, or `None` where it does not apply. Its [product](Self::product) must
    /// be current.
    pub fn measure(self, state: &State, results: &Results) -> Option<f64> {
        use Quantity::*;
        if results.why_off(self.product()).is_some() {
            return None;
        }
        let scenario = &state.scenario;
        let (circuit, verdict) = (results.circuit.as_ref(), results.verdict.as_ref());
        let (hessenberg, plane) = (results.hessenberg.as_ref(), results.mu_plane.as_ref());
        let disk = results.disk.as_ref();
        let time_constants = || (results.spectrum.iter()).flat_map(|it| it.eigenvalues.iter());
        let run = || results.residuals.as_ref()?.traces.first();
        match self {
            H => Some(results.used?.h),
            Gamma => results.used?.gamma,
            M => Some(results.used?.m? as f64),
            Unknowns => Some(circuit?.unknowns as f64),
            Rank => Some(circuit?.states as f64),
            Nullity => Some((circuit?.unknowns - circuit?.states) as f64),
            Added => {
                let own = state.preset.scenario_of_size(state.size).deck.circuit()?;
                Some(circuit?.elements as f64 - own.elements.len() as f64)
            }
            Period => {
                let ringing = time_constants().filter(|mu| mu.im > MIN_RINGING * mu.norm());
                greatest(ringing.map(|mu| TAU / mu.inv().im.abs()))
            }
            Fastest => least(time_constants().map(|mu| mu.norm())),
            Slowest => greatest(time_constants().map(|mu| mu.norm())),
            Outermost => greatest(time_constants().map(|&mu| moebius(mu, scenario.gamma).norm())),
            Steps => Some(verdict?.steps as f64),
            WaveformError => verdict?.waveform_error,
            TrapezoidalError => verdict?.trapezoidal_error,
            Stable => Some(f64::from(verdict?.stability == Stability::Stable)),
            Unstable => Some(f64::from(matches!(
                verdict?.stability,
                Stability::Unstable | Stability::Overflowed
            ))),
            ErrorGrowth => verdict?.growth,
            LateSwing => late_swing(results.waveforms.as_ref()?).ok(),
            Reversals => reversals(results.waveforms.as_ref()?),
            Residual => greatest(algebraic_residuals(run()?).iter().copied()),
            Growth => growth(algebraic_residuals(run()?)),
            StepError => Some(results.step_error?.error),
            DiskBound => marker(results)?.disk_bound,
            RangeBound => marker(results)?.range_bound,
            Posterior => marker(results)?.posterior,
            Prior => marker(results)?.prior,
            Estimate => marker(results)?.estimate,
            Silent => Some(f64::from(marker(results)?.prior.is_none())),
            Coupling => Some(hessenberg?.subdiagonal),
            Spurious => Some(hessenberg?.ritz.iter().filter(|it| it.spurious).count() as f64),
            NullGain => disk?.gains.null,
            Gain => disk?.gains.transient,
            Reach => {
                let (projections, method) = (&disk?.projections, disk?.method);
                reach(&projections.iter().find(|it| it.method == method)?.range_h)
            }
            EuclideanReach => reach(&disk?.range_s_euclidean),
            EuclideanEdge => left_edge(&plane?.range_euclidean),
            EnergyEdge => left_edge(&plane?.range_b),
            ModelError => greatest(model_errors(results.response.as_ref()?).map(|it| it.1)),
            BestFrequency => {
                let errors = model_errors(results.response.as_ref()?);
                Some(errors.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
            }
        }
    }
}

fn least(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.reduce(f64::min)
}

fn greatest(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.reduce(f64::max)
}

fn swing(values: &[f64]) -> Option<f64> {
    Some(greatest(values.iter().copied())? - least(values.iter().copied())?)
}

/// The greatest distance of a range from the disk's centre.
fn reach(range: &[Complex]) -> Option<f64> {
    greatest(range.iter().map(|z| (z - 0.5).norm()))
}

fn left_edge(range: &[Complex]) -> Option<f64> {
    least(range.iter().map(|z| z.re))
}

/// Each frequency, with the model's relative error at each output.
fn model_errors(response: &Response) -> impl Iterator<Item = (f64, f64)> {
    let pairs = response.exact.iter().zip(&response.model).enumerate();
    pairs.map(|(index, (exact, model))| {
        (
            response.hertz[index / response.labels.len()],
            relative_difference(*exact, *model),
        )
    })
}

fn marker(results: &Results) -> Option<ErrorPoint> {
    Some(results.error_vs_m.as_ref()?.curves.first()?.marker)
}

/// The first probe's swing in the last quarter of the run over the reference's, or a sentence that
/// says why there is none.
pub(super) fn late_swing(set: &WaveformSet) -> Result<f64, &'static str> {
    let exact = last_quarter(set, &set.reference).ok_or("There is no reference.")?;
    let floor = set.floors.first().copied().unwrap_or(0.0);
    let rounding = floor.max(f64::EPSILON * max_abs(&set.reference[0]));
    let exact = swing(exact)
        .filter(|&it| it > MIN_ABOVE_ROUNDING * rounding)
        .ok_or(
            "The reference has settled by the last quarter, so its swing there is only rounding.",
        )?;
    let own = (set.traces.first()).and_then(|it| swing(last_quarter(set, &it.columns)?));
    Ok(own.ok_or("The run ends before the last quarter.")? / exact)
}

/// The first probe's values in the last quarter of the run.
fn last_quarter<'a>(set: &WaveformSet, columns: &'a [Vec<f64>]) -> Option<&'a [f64]> {
    let from = 0.25 * set.times.first()? + 0.75 * set.times.last()?;
    let late = set.times.partition_point(|&time| time < from);
    columns.first()?.get(late..)
}

fn reversals(set: &WaveformSet) -> Option<f64> {
    let trace = set.traces.first()?;
    let column = trace.columns.first()?;
    let at = |&end: &f64| column.get(set.times.partition_point(|&time| time < end));
    let values = Vec::from_iter(trace.step_ends.iter().filter_map(at));
    let visible = MIN_VISIBLE * swing(column)?;
    let changes = values.windows(2).map(|pair| pair[1] - pair[0]);
    let changes = Vec::from_iter(changes.filter(|change| change.abs() > visible));
    Some(changes.windows(2).filter(|it| it[0] * it[1] < 0.0).count() as f64)
}

fn algebraic_residuals(run: &ResidualTrace) -> &[f64] {
    &run.residuals.worst_algebraic
}

/// The median ratio, which neither the noise at the start nor the overflow at the end disturbs.
fn growth(residuals: &[f64]) -> Option<f64> {
    let ratios = residuals.windows(2).map(|pair| pair[1] / pair[0]);
    let mut ratios = Vec::from_iter(ratios.filter(|ratio| ratio.is_normal()));
    ratios.sort_unstable_by(f64::total_cmp);
    ratios.get(ratios.len() / 2).copied()
}
