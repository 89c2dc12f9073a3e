//! The study of one step: what the exact step does from a state, and what each method does.

use super::range::{Enclosure, OuterPolygon, Range, TimeConstants};
use super::{OrWhyNot, sentence};
use crate::krylov::StepPolynomial;
use crate::krylov::{Approximation, Phi, Ritz, ShiftInvert, Step, Variant};
use crate::linalg::LruCache;
use crate::linalg::{Complex, axpy, eigenvalues, max_abs};
use crate::transient::{Gains, StepStart, holding_input};
use crate::transient::{Reference, Rule, Settings, reference::Ramp};
use crate::{krylov::Drive, system::System};
use nalgebra::DMatrix;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// More than the points of a sweep, so that a sweep repeated at another m needs no new factors.
const CACHE_CAPACITY: usize = 64;
/// A circuit with more unknowns than this has no sweeps, and its factors are large.
const MAX_SWEPT_UNKNOWNS: usize = 1200;
/// The caches of a larger circuit hold one entry for each Arnoldi method.
const CACHE_CAPACITY_WHEN_LARGE: usize = 3;

/// With fewer than two digits of a step's change known, no error is measured against it.
const MAX_FLOOR: f64 = 1e-2;

fn capacity(system: &System) -> usize {
    match system.size() <= MAX_SWEPT_UNKNOWNS {
        true => CACHE_CAPACITY,
        false => CACHE_CAPACITY_WHEN_LARGE,
    }
}

/// The factors of `C + γG` for the shifts last used.
pub struct Operators {
    system: System,
    cache: RefCell<LruCache<f64, OrWhyNot<ShiftInvert>>>,
}

impl Operators {
    pub fn new(system: &System) -> Self {
        Self {
            system: system.clone(),
            cache: RefCell::new(LruCache::new(capacity(system))),
        }
    }

    pub fn at(&self, gamma: f64) -> OrWhyNot<ShiftInvert> {
        let factor = || {
            self.system
                .operator(gamma)
                .map_err(|error| sentence(&error))
        };
        self.cache.borrow_mut().get_or_insert(gamma, factor)
    }
}

/// What the reference does in a step.
pub struct Exact {
    pub(super) increment: Vec<f64>,
    /// `‖x(h) − x₀‖_C`, which errors are divided by.
    pub scale: f64,
    /// The reference's rounding, as a fraction of `scale`.
    pub floor: f64,
}

/// A method's relative error in one step, and its number of spurious Ritz values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    /// Infinite after an overflow.
    pub error: f64,
    pub spurious: usize,
}

/// `H_m` of a Krylov step, and what follows from it.
pub struct Projected {
    pub hessenberg: DMatrix<f64>,
    pub subdiagonal: f64,
    pub ritz: Vec<Ritz>,
    pub polynomial: Option<StepPolynomial>,
    pub gains: Gains,
}

type SharedStep = Rc<RefCell<Step>>;

/// What the studies of one circuit's steps share.
pub(super) struct Shared {
    /// The most states for which dense matrices are formed.
    max_states: usize,
    reference: OnceCell<OrWhyNot<Rc<Reference>>>,
    rates: OnceCell<OrWhyNot<Vec<Complex>>>,
    range_b: OnceCell<Option<RefCell<Range>>>,
    pub(super) damping: OnceCell<f64>,
    pub(super) enclosures: RefCell<LruCache<f64, Option<Enclosure>>>,
    pub(super) outer_polygons: RefCell<LruCache<f64, Option<Rc<RefCell<OuterPolygon>>>>>,
}

/// One step from one state. It caches whatever another choice of h, γ or m can use again.
pub struct Study {
    pub system: System,
    pub operators: Rc<Operators>,
    pub(super) shared: Rc<Shared>,
    start: OnceCell<(Vec<f64>, Drive)>,
    /// What the plain method starts from, where that is not the deviation.
    plain_start: Option<(Vec<f64>, Drive)>,
    ramp: OnceCell<Ramp>,
    exact: RefCell<LruCache<f64, Rc<Exact>>>,
    pub(super) scales: RefCell<LruCache<f64, OrWhyNot<Rc<Exact>>>>,
    steps: RefCell<LruCache<(Variant, Phi, f64), SharedStep>>,
}

impl Study {
    /// The trial step: from where a source first changes, with the sources' slopes held.
    pub fn new(system: &System, max_states: usize) -> Self {
        let shared = Shared {
            max_states,
            reference: OnceCell::new(),
            rates: OnceCell::new(),
            range_b: OnceCell::new(),
            damping: OnceCell::new(),
            enclosures: RefCell::new(LruCache::new(CACHE_CAPACITY)),
            outer_polygons: RefCell::new(LruCache::new(CACHE_CAPACITY)),
        };
        Self::sharing(system, Rc::new(Operators::new(system)), Rc::new(shared))
    }

    fn sharing(system: &System, operators: Rc<Operators>, shared: Rc<Shared>) -> Self {
        Self {
            system: system.clone(),
            operators,
            shared,
            start: OnceCell::new(),
            plain_start: None,
            ramp: OnceCell::new(),
            exact: RefCell::new(LruCache::new(2 * CACHE_CAPACITY)),
            scales: RefCell::new(LruCache::new(CACHE_CAPACITY)),
            steps: RefCell::new(LruCache::new(capacity(system))),
        }
    }

    /// A step of a run of the same circuit, from the state that the run reached. The sources are
    /// those of `driven`, which may run for longer than this study's system.
    pub fn of_step(&self, driven: &System, start: &StepStart) -> Self {
        let (system, deviation) = (&self.system, start.deviation.clone());
        let drive = driven.drive(start.interval.start);
        let mut plain_drive = drive.clone();
        let plain_state = match &start.whole {
            Some(whole) => {
                axpy(1.0, &holding_input(system), &mut plain_drive.level);
                Some(whole.clone())
            }
            // The other methods leave out the algebraic unknowns, which the plain one carries.
            None => system
                .derivative(&deviation, &drive.at(0.0))
                .map(|it| it.solution),
        };
        Self {
            start: OnceCell::from((deviation, drive)),
            plain_start: plain_state.map(|state| (state, plain_drive)),
            ..Self::sharing(system, Rc::clone(&self.operators), Rc::clone(&self.shared))
        }
    }

    pub fn reference(&self) -> OrWhyNot<Rc<Reference>> {
        let build = || {
            let (states, limit) = (self.system.projector.rank(), self.shared.max_states);
            if states > limit {
                return Err(format!(
                    "This needs dense matrices, which serve up to {limit} states here; \
                     the circuit has {states}."
                ));
            }
            let reference = Reference::new(&self.system);
            reference.map(Rc::new).map_err(|error| sentence(&error))
        };
        self.shared.reference.get_or_init(build).clone()
    }

    /// The state at the start of the step, and the input from there on.
    fn start(&self) -> &(Vec<f64>, Drive) {
        self.start.get_or_init(|| {
            let mut time = self.system.first_change();
            let mut state = vec![0.0; self.system.size()];
            if time > 0.0 && self.system.imbalance.iter().any(|&it| it != 0.0) {
                match self.reference() {
                    Ok(reference) => state = reference.state_at(time),
                    // The initial conditions set the circuit moving, and that state is known.
                    Err(_) => time = 0.0,
                }
            }
            (state, self.system.drive(time).linearized())
        })
    }

    pub fn exact(&self, h: f64) -> OrWhyNot<Rc<Exact>> {
        let reference = self.reference()?;
        let (state, drive) = self.start();
        let ramp = || reference.ramp(state, &drive.level, &drive.slope, &drive.modes);
        let exact = self.exact.borrow_mut().get_or_insert(h, || {
            let change = self.ramp.get_or_init(ramp).change(h);
            let scale = self.system.state_norm(&change.increment);
            let rounding = change.floor + self.leakage(&change.increment, scale);
            Rc::new(Exact {
                scale,
                floor: rounding / scale,
                increment: change.increment,
            })
        });
        let cause = match exact.scale {
            scale if scale.is_normal() && exact.floor < MAX_FLOOR => return Ok(exact),
            scale if !scale.is_finite() => "The circuit's own solution overflows within this step",
            _ if self.system.projector.rank() == 0 => "Nothing in this circuit stores energy",
            _ => "The circuit's state does not change in this step",
        };
        Err(format!("{cause}, so there is no error to measure."))
    }

    /// The error that rounding in the whole `increment` leaves in its state, whose C-norm is
    /// `scale`. Where C is not diagonal the state is a difference of unknowns that may each be
    /// large; and a source that moves only algebraic unknowns leaves a trace even in double-double.
    fn leakage(&self, increment: &[f64], scale: f64) -> f64 {
        const DOUBLE_DOUBLE_LEAKAGE: f64 = 1e-26;
        let trace = DOUBLE_DOUBLE_LEAKAGE * max_abs(increment);
        let diagonal = self.system.weight.entries().filter(|&(i, j, _)| i == j);
        let leaks = diagonal.map(|(i, _, weight)| {
            let excess = weight.sqrt() * increment[i].abs() - scale;
            f64::EPSILON * excess.max(0.0) + weight.sqrt() * trace
        });
        leaks.fold(0.0, f64::max)
    }

    pub(super) fn start_norm(&self) -> f64 {
        self.system.state_norm(&self.start().0)
    }

    /// A new step, outside the cache and with no basis yet.
    pub fn new_step(&self, operator: &ShiftInvert, variant: Variant, phi: Phi) -> Step {
        let plain = self
            .plain_start
            .as_ref()
            .filter(|_| variant == Variant::Plain);
        let (state, drive) = plain.unwrap_or_else(|| self.start());
        Step::new(operator, variant, phi, state, drive)
    }

    /// A step with at least `settings.m` vectors, or `None` for a time-stepping rule.
    pub fn step(&self, settings: &Settings) -> OrWhyNot<Option<SharedStep>> {
        let Some(variant) = settings.method.variant() else {
            return Ok(None);
        };
        let operator = self.operators.at(settings.gamma)?;
        let build = || {
            Rc::new(RefCell::new(self.new_step(
                &operator,
                variant,
                settings.phi,
            )))
        };
        let key = (variant, settings.phi, settings.gamma);
        let step = self.steps.borrow_mut().get_or_insert(key, build);
        step.borrow_mut().grow(settings.m);
        Ok(Some(step))
    }

    pub(super) fn krylov_step(&self, settings: &Settings) -> OrWhyNot<SharedStep> {
        Ok(self
            .step(settings)?
            .ok_or("A time-stepping rule builds no Krylov space.")?)
    }

    pub fn projected(&self, settings: &Settings) -> OrWhyNot<Projected> {
        let step = self.krylov_step(settings)?;
        let step = step.borrow();
        let (h, approximation) = (settings.h, step.approximate(settings.m, settings.prune));
        Ok(Projected {
            hessenberg: step.arnoldi().hessenberg(settings.m),
            subdiagonal: step.arnoldi().subdiagonal(settings.m),
            ritz: approximation.ritz().to_vec(),
            polynomial: approximation.polynomial(h),
            gains: Gains::of(&step, &approximation, h, &approximation.state(h)),
        })
    }

    pub fn measure(&self, settings: &Settings) -> OrWhyNot<Measured> {
        let exact = self.exact(settings.h)?;
        if let Some(rule) = settings.method.rule() {
            let increment = self.increment_by_rule(rule, settings.h)?;
            return Ok(Measured {
                error: self.error_of(increment, &exact),
                spurious: 0,
            });
        }
        let step = self.krylov_step(settings)?;
        let step = step.borrow();
        Ok(self.measure_approximation(
            &step.approximate(settings.m, settings.prune),
            settings.h,
            &exact,
        ))
    }

    /// Compares an approximation's increment over `h` with the exact one.
    pub fn measure_approximation(
        &self,
        approximation: &Approximation,
        h: f64,
        exact: &Exact,
    ) -> Measured {
        Measured {
            error: self.error_of(approximation.increment(h), exact),
            spurious: approximation.spurious(),
        }
    }

    fn error_of(&self, mut increment: Vec<f64>, exact: &Exact) -> f64 {
        axpy(-1.0, &exact.increment, &mut increment);
        let error = self.system.state_norm(&increment) / exact.scale;
        if error.is_nan() { f64::INFINITY } else { error }
    }

    /// `x(h) − x₀` by one step of a θ-method, applied to the increment, which starts from zero.
    fn increment_by_rule(&self, rule: Rule, h: f64) -> OrWhyNot<Vec<f64>> {
        let ((state, drive), shift) = (self.start(), rule.theta() * h);
        let mut input = drive.at(0.0);
        input.iter_mut().for_each(|u| *u *= 1.0 - rule.theta());
        axpy(rule.theta(), &drive.at(h), &mut input);
        let mut charge = self.system.g.residual(&input, state);
        charge.iter_mut().for_each(|entry| *entry *= shift);
        Ok(rule.step(&self.operators.at(shift)?, charge, &vec![0.0; state.len()]))
    }

    /// The eigenvalues of A, which are the decay rates. Modes of index 2 have none.
    pub fn rates(&self) -> OrWhyNot<&[Complex]> {
        let rates = self.shared.rates.get_or_init(|| {
            eigenvalues(&self.reference()?.state_matrix())
                .ok_or_else(|| "The eigenvalues did not converge.".to_owned())
        });
        rates.as_deref().map_err(String::clone)
    }

    pub fn has_rates(&self) -> bool {
        self.shared.rates.get().is_some()
    }

    pub fn time_constants(&self) -> OrWhyNot<TimeConstants> {
        TimeConstants::new(&self.system)
            .ok_or_else(|| "G is singular, so B = G⁻¹C does not exist.".to_owned())
    }

    /// F_C(B), as far as it has been traced. It does not depend on γ.
    pub fn range_b(&self) -> OrWhyNot<&RefCell<Range>> {
        let b = self.time_constants()?;
        let range = self
            .shared
            .range_b
            .get_or_init(|| Range::of_time_constants(&b).map(RefCell::new));
        range
            .as_ref()
            .ok_or_else(|| "This circuit is too large to trace F_C(B).".to_owned())
    }
}
