//! Takes the span from `.tran`, or chooses one from the sources and the slowest time constant.

use super::{Equations, Span};
use crate::linalg::{dot, irregular_vector};
use crate::netlist::{Circuit, Diagnostic, ElementKind, Waveform};

const DEFAULT_ROWS: f64 = 1000.0;
/// The stop time for a circuit with neither a time constant nor a changing source.
const DEFAULT_STOP: f64 = 1e-3;
/// How many periods or time constants a chosen span shows.
const PERIODS_SHOWN: f64 = 5.0;
/// A slow circuit does not stretch the span past this many periods of its source.
const MAX_PERIODS: f64 = 50.0;
/// The slowest time constant is needed only roughly.
const POWER_ITERATIONS: usize = 12;

pub(super) fn choose(circuit: &Circuit, equations: &mut Equations) {
    if let Some(tran) = &circuit.tran {
        equations.span = Span {
            start: tran.start,
            step: tran.step,
            stop: tran.stop,
        };
        return;
    }
    let settling = slowest_time(equations).map_or(0.0, |time| PERIODS_SHOWN * time);
    let lengths = circuit
        .elements
        .iter()
        .filter_map(|element| match &element.kind {
            ElementKind::VoltageSource(wave) | ElementKind::CurrentSource(wave) => {
                length(wave, settling)
            }
            _ => None,
        });
    let wanted = lengths.reduce(f64::max).unwrap_or(settling);
    let stop = if wanted.is_normal() && wanted > 0.0 {
        round_up(wanted)
    } else {
        DEFAULT_STOP
    };
    equations.span = Span {
        start: 0.0,
        step: round_up(stop / DEFAULT_ROWS),
        stop,
    };
    equations.notices.push(Diagnostic::notice(format!(
        "there is no .tran card, so the run lasts {stop:e} s, chosen from the sources and the \
         slowest time constant"
    )));
}

/// How long it takes to show a waveform and the response to it.
fn length(waveform: &Waveform, settling: f64) -> Option<f64> {
    let periodic = |period: f64| {
        settling
            .max(PERIODS_SHOWN * period)
            .min(MAX_PERIODS * period)
    };
    let once = |end: f64| end + settling.max(0.25 * end);
    let finite = |time: f64| if time.is_finite() { time } else { 0.0 };
    Some(match waveform {
        Waveform::Dc(_) | Waveform::Formula(_) => return None,
        Waveform::Pwl(points) => once(points.last()?.0),
        Waveform::Pulse(pulse) => match pulse.period {
            Some(period) => pulse.delay + periodic(period),
            None => once(pulse.delay + pulse.rise + finite(pulse.width + pulse.fall)),
        },
        Waveform::Sine(sine) => sine.delay + finite(periodic(1.0 / sine.frequency.abs())),
        Waveform::Exp(exp) => once(
            finite(exp.fall_delay + PERIODS_SHOWN * exp.fall_tau)
                .max(exp.rise_delay + PERIODS_SHOWN * exp.rise_tau),
        ),
    })
}

/// The slowest mode's time constant, or its period if it rings, by power iteration on `G⁻¹C`.
fn slowest_time(equations: &Equations) -> Option<f64> {
    let Some(solver) = equations.dc_solver() else {
        return slowest_local_time(equations);
    };
    let start = irregular_vector(equations.size());
    let mut x = equations.projector.project(start.collect());
    let mut time = 0.0;
    for _ in 0..POWER_ITERATIONS {
        let length = equations.norm(&x);
        x.iter_mut().for_each(|x| *x /= length);
        let charge = equations.c.mul(&x);
        x = equations.projector.project(solver.solve(charge.clone()));
        let (modulus, real) = (equations.norm(&x), dot(&charge, &x).abs());
        time = if real < 0.5 * modulus {
            std::f64::consts::TAU * modulus
        } else {
            modulus
        };
    }
    time.is_normal().then_some(time)
}

/// An estimate for a singular `G`: the largest `C/G` or `√(LC)` that the entries suggest.
fn slowest_local_time(equations: &Equations) -> Option<f64> {
    let mut storage = vec![0.0; equations.size()];
    equations
        .weight
        .entries()
        .filter(|(i, j, _)| i == j)
        .for_each(|(i, _, c)| storage[i] = c);
    let largest = crate::linalg::max_abs(&storage);
    let times = equations.g.entries().map(|(i, j, g)| match i == j {
        true => storage[i].max(largest) / g.abs(),
        false => (storage[i] * storage[j]).sqrt() / g.abs(),
    });
    times.filter(|time| time.is_normal()).reduce(f64::max)
}

/// The next of 1, 2, 5, 10, 20, …, with 1% of slack for estimates.
fn round_up(value: f64) -> f64 {
    let exponent = value.log10().floor();
    let candidates = [1, 2, 5, 10]
        .into_iter()
        .filter_map(|lead| format!("{lead}e{exponent}").parse().ok());
    candidates
        .into_iter()
        .find(|&round: &f64| round >= 0.99 * value)
        .unwrap_or(value)
}
