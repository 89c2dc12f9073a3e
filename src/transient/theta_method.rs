//! The trapezoidal rule and backward Euler, on factors that are kept from step to step.
//!
//! Values inside a step lie on the straight line, as in SPICE.

use super::Rule;
use super::fixed::{Recording, StepOutcome, Stepper};
use super::{Envelope, Interval};
use crate::krylov::ShiftInvert;
use crate::linalg::{LruCache, axpy};
use crate::netlist::Diagnostic;
use crate::system::limit_after;
use crate::{krylov::Piece, system::System};

/// Steps cut short by corners keep this many factorizations, since periodic sources repeat them.
const CACHED_FACTORS: usize = 8;
/// Step lengths this close differ only by the rounding of their ends.
const SAME_LENGTH: f64 = 1e-10;
/// A source that changes by more than this fraction of its size at a corner has jumped.
const JUMP: f64 = 1e-10;
/// The fraction of a step over which the algebraic unknowns settle after a jump. At index 2 they
/// come from differences over that time, so a shorter one would leave them to rounding.
const SETTLING: f64 = 1e-5;
/// At index 2, rounding feeds a zigzag that grows as the number of steps to the power 3/2. After
/// this many it is as large as the rounding of settling again.
const MAX_UNSETTLED_STEPS: usize = 2000;

pub(super) struct ThetaMethod {
    system: System,
    rule: Rule,
    deviation: Vec<f64>,
    /// The deviation one step ago.
    previous: Vec<f64>,
    /// Each input's course since the last corner, and its value now.
    pieces: Vec<Piece>,
    signals: Vec<f64>,
    unsettled_steps: usize,
    /// `C + shift · G`, by shift.
    factors: LruCache<f64, ShiftInvert>,
}

impl ThetaMethod {
    pub(super) fn new(system: &System, rule: Rule) -> Self {
        Self {
            system: system.clone(),
            rule,
            deviation: vec![0.0; system.size()],
            previous: vec![0.0; system.size()],
            pieces: Vec::new(),
            signals: vec![0.0; system.inputs.len()],
            unsettled_steps: 0,
            factors: LruCache::new(CACHED_FACTORS),
        }
    }

    /// The factors for `shift`, or for one that differs from it only by rounding.
    fn factor(&mut self, shift: f64) -> Result<ShiftInvert, Diagnostic> {
        let fits = |cached: &f64| (cached - shift).abs() <= SAME_LENGTH * shift;
        let fresh = || Ok::<_, Diagnostic>((shift, self.system.operator(shift)?));
        Ok(self.factors.find_or_insert(fits, fresh)?.1.clone())
    }

    fn signals_at(&self, time: f64) -> Vec<f64> {
        let value = |piece: &Piece| piece.value(time - piece.start);
        self.pieces.iter().map(value).collect()
    }

    /// `target += scale · u`, for given values of the signals.
    fn add_input(&self, scale: f64, signals: impl IntoIterator<Item = f64>, target: &mut [f64]) {
        axpy(scale, &self.system.imbalance, target);
        for (input, signal) in self.system.inputs.iter().zip(signals) {
            input.add_to(scale * signal, target);
        }
    }

    fn input(&self, signals: Vec<f64>) -> Vec<f64> {
        let mut input = vec![0.0; self.system.size()];
        self.add_input(1.0, signals, &mut input);
        input
    }

    /// Algebraic unknowns jump with a source, and at index 2 with its slope. The trapezoidal rule
    /// would carry the mismatch on for ever as a zigzag, so they are settled first.
    fn restart(&mut self, interval: Interval) -> Result<(), Diagnostic> {
        let inputs = self.system.inputs.iter();
        self.pieces = inputs
            .map(|input| input.signal.piece_after(interval.start))
            .map(|piece| piece.restarted(interval.start))
            .collect();
        let after = self.signals_at(interval.start);
        let jumps =
            |(before, after): (&f64, &f64)| (after - before).abs() > JUMP * after.abs().max(1.0);
        let unsettled = self.system.index_two || self.signals.iter().zip(&after).any(jumps);
        self.signals = after;
        if unsettled {
            self.settle(interval.length)?;
        }
        Ok(())
    }

    /// Moves the deviation to its limit just after the corner, by very short backward Euler steps.
    fn settle(&mut self, length: f64) -> Result<(), Diagnostic> {
        // A power of ten lets steps of similar lengths share the factors.
        let short = self.factor(10f64.powf((SETTLING * length).log10().round()))?;
        let input = |elapsed| self.input(self.pieces.iter().map(|p| p.value(elapsed)).collect());
        let factors = (short.factors(), short.gamma());
        let change = limit_after(&self.system, factors, &self.deviation, &input, 1);
        axpy(1.0, &change, &mut self.deviation);
        Ok(())
    }

    /// `C x' + G x − u` on the step's straight line, at the end where the rule does not force it
    /// to zero: the later one for the trapezoidal rule, the earlier one for backward Euler.
    fn residual(&self, interval: Interval) -> Vec<f64> {
        let (time, deviation) = match self.rule {
            Rule::Trapezoidal => (interval.end, &self.deviation),
            Rule::BackwardEuler => (interval.start, &self.previous),
        };
        let mut change = self.deviation.clone();
        axpy(-1.0, &self.previous, &mut change);
        let mut residual = self.system.g.mul(deviation);
        axpy(
            1.0 / interval.length,
            &self.system.c.mul(&change),
            &mut residual,
        );
        self.add_input(-1.0, self.signals_at(time), &mut residual);
        residual
    }

    fn readings(&self, interval: Interval, time: f64) -> Vec<f64> {
        let behind = ((interval.end - time) / interval.length).max(0.0);
        let outputs = self.system.outputs.iter();
        outputs
            .map(|output| (output.read(&self.previous), output.read(&self.deviation)))
            .map(|(before, now)| now + behind * (before - now))
            .collect()
    }
}

impl Stepper for ThetaMethod {
    fn step(
        &mut self,
        interval: Interval,
        times: &[f64],
        recording: &Recording,
        envelope: Option<&mut Envelope>,
    ) -> Result<StepOutcome, Diagnostic> {
        if interval.after_corner || self.unsettled_steps == MAX_UNSETTLED_STEPS {
            self.restart(interval)?;
            self.unsettled_steps = 0;
        }
        self.unsettled_steps += usize::from(self.system.index_two);
        let theta = self.rule.theta();
        let operator = self.factor(theta * interval.length)?;
        let shift = operator.gamma();
        let at_end = self.signals_at(interval.end);
        let blend = |(start, end): (&f64, &f64)| (1.0 - theta) * start + theta * end;

        let mut charge = std::mem::take(&mut self.previous);
        self.system.c.mul_into(&self.deviation, &mut charge);
        self.add_input(
            shift,
            self.signals.iter().zip(&at_end).map(blend),
            &mut charge,
        );
        let next = self.rule.step(&operator, charge, &self.deviation);
        self.previous = std::mem::replace(&mut self.deviation, next);
        self.signals = at_end;
        if let Some(envelope) = envelope {
            let readings = |time| self.readings(interval, time);
            envelope.scan_step(interval, std::iter::empty(), 0, &readings);
        }

        Ok(StepOutcome {
            readings: times.iter().map(|&t| self.readings(interval, t)).collect(),
            residual: if recording.residuals {
                self.residual(interval)
            } else {
                Vec::new()
            },
            ..StepOutcome::default()
        })
    }

    fn deviation(&self) -> &[f64] {
        &self.deviation
    }
}
