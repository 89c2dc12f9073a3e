//! The paper's two error bounds, the cheap estimate and the model E(γ), each divided by
//! `‖x(h) − x₀‖_C` as the study's error is.
//!
//! In every φ form the residual is a fixed vector times the scalar `β(t)`:
//!
//! ```text
//! β(t)          (h_{m+1,m}/γ) ‖v‖ e_mᵀ H_m⁻¹ t^k φ_k(−tA_m) e₁
//! estimate      h |β(h)| ‖w_{m+1}‖_C
//! a posteriori  h φ₁(−hω) ‖(I + γA) w_{m+1}‖_C max |β(t)|,  over 0 ≤ t ≤ h
//! a priori      h^k ‖v‖_C M(r) · 4 max(r, 1)/(r − ρ₀) · (ρ₀/r)^m
//! ```
//!
//! On a stiff circuit `|β|` peaks near 0, so the a-posteriori bound hardly falls with m.
//!
//! `D(c₀, ρ₀)` is the disk around the outer polygon of `F_C(S)` with the least `ρ₀/c₀`, `M(r)` is
//! the peak of `|f|` on the circle of radius r about c₀, and the best r in `(ρ₀, c₀]` is found by
//! search. The a-priori bound needs a strictly damped circuit, ω > 0. If some state drives no
//! current through any resistor, `F_C(B)` touches 0 and the bound is withheld, even at a γ for
//! which a disk around `F_C(S)` is clear of 0.
//!
//! Both theorems assume exact arithmetic, so each bound gets an empirical allowance for rounding,
//! at which it levels off.

use super::range::{Enclosure, EnergyBasis, Range, least_real_part, minimize};
use super::{Exact, OrWhyNot, Study};
use crate::krylov::{Approximation, Arnoldi, Form, Phi, Step};
use crate::linalg::{Complex, Lu, Sparse, axpy, max_abs, norm, phi};
use crate::transient::{Method, Settings};

/// Each bound is raised by this fraction of the terms that the step sums. Splitting H_m into blocks
/// may cost four of the sixteen digits.
const ROUNDING_ALLOWANCE: f64 = 1e-12;
/// The error that a step's solves may leave in the state, in roundings of the largest unknown
/// (empirical).
const SOLVE_ROUNDINGS: f64 = 16.0;
/// The limit for tracing F_C(S) exactly, where each support point costs O(n³).
const MAX_ENCLOSED_STATES: usize = 150;
/// A mode that has decayed by e^−25 no longer shapes β.
const DECAYED_EXPONENT: f64 = 25.0;
/// β is sampled at least every tenth of a period of each mode that has not decayed.
const RADIANS_PER_SAMPLE: f64 = 0.6;
/// The gap between two samples of β is at most this fraction of the time so far.
const GROWTH_PER_SAMPLE: f64 = 0.2;
/// A peak between such samples tops them by less than 1 − cos(0.3), which is 4.5%.
const SAMPLING_MARGIN: f64 = 1.05;
const MAX_SAMPLES: usize = 1000;

#[derive(Clone, Copy, Debug)]
pub struct PriorBound {
    pub bound: f64,
    pub disk: Enclosure,
    pub contour_radius: f64,
}

pub(super) const NOT_PASSIVE: &str = "The circuit is not passive, so no bound applies.";
const INDEX_TWO: &str =
    "The circuit has index 2, so it has no matrix A and the paper's bounds do not apply.";
pub(super) const NOT_KRYLOV: &str = "The bounds are for Krylov methods.";

impl Study {
    /// ω, the least real part in F_C(A), less its rounding. Zero unless the circuit is strictly
    /// damped.
    pub fn damping(&self) -> OrWhyNot<f64> {
        let system = &self.system;
        if !system.passive {
            return Err(NOT_PASSIVE.into());
        }
        if system.index_two {
            return Err(INDEX_TWO.into());
        }
        self.reference()?;
        Ok(*self.shared.damping.get_or_init(|| {
            let a = EnergyBasis::new(system).matrix_of(|x| self.times_a(x));
            let largest = max_abs(a.as_slice());
            if !(system.has_dc_inverse && largest.is_normal()) {
                return 0.0;
            }
            let rounding = 4.0 * f64::EPSILON * a.nrows() as f64;
            largest * (least_real_part(&(a / largest)) - rounding).max(0.0)
        }))
    }

    fn times_a(&self, x: &[f64]) -> Vec<f64> {
        match self.system.derivative(x, &vec![0.0; x.len()]) {
            Some(derivative) => derivative.velocity.iter().map(|x| -x).collect(),
            None => vec![f64::NAN; x.len()],
        }
    }

    /// The error estimate `h |β(h)| ‖w_{m+1}‖_C`. The last factor is 1 for the structured method.
    pub fn estimate(&self, settings: &Settings) -> Option<f64> {
        let (exact, step) = (self.exact(settings.h).ok()?, self.step(settings).ok()??);
        let step = step.borrow();
        let beta = step
            .approximate(settings.m, settings.prune)
            .residual_factor(settings.h);
        let next = self
            .system
            .state_norm(next_vector(step.arnoldi(), settings.m));
        let estimate = settings.h * beta.abs() * next / exact.scale;
        (step.form() != Form::Driven && estimate.is_normal()).then_some(estimate)
    }

    /// `h φ₁(−hω) ‖(I + γA) w_{m+1}‖_C max |β(s)|`, over `0 <= s <= h`.
    pub fn posterior_bound(&self, settings: &Settings) -> OrWhyNot<f64> {
        let Settings { h, gamma, m, .. } = *settings;
        let step = self.step(settings)?.ok_or(NOT_KRYLOV)?;
        if settings.method == Method::Plain {
            return Err("The plain method fails by rounding, which no bound covers.".into());
        }
        let (damping, exact, step) = (self.damping()?, self.exact(h)?, step.borrow());
        let order = form_of(&step)?.order();
        let approximation = step.approximate(m, settings.prune);
        if approximation.ritz().iter().any(|ritz| ritz.pruned) {
            return Err("Pruning changed H_m, so no bound applies.".into());
        }
        let next = next_vector(step.arnoldi(), m);
        let mut direction = next.to_vec();
        axpy(gamma, &self.times_a(next), &mut direction);

        let peak = match step.arnoldi().subdiagonal(m) {
            0.0 => Some(0.0),
            _ => sampled_peak(&approximation, h, gamma),
        };
        let peak = peak
            .or_else(|| contraction_peak(step.arnoldi(), settings, order))
            .ok_or("The residual rings too fast to find its peak, which the bound needs.")?;
        let decay = phi(1, Complex::from(-h * damping)).re;
        let bound = h * decay * self.system.state_norm(&direction) * peak;
        let bound = bound / exact.scale + self.rounding_allowance(&step, settings, order, &exact);
        finite(bound, "The a-posteriori bound overflows.")
    }

    /// Whether F_C(B) keeps clear of the imaginary axis, as the a-priori bound and E(γ) assume.
    pub fn require_strict_damping(&self) -> OrWhyNot<()> {
        let damping = self.damping()?;
        self.time_constants()?;
        match damping > 0.0 {
            true => Ok(()),
            false => Err(
                "The circuit is not strictly damped: F_C(B) touches the imaginary \
                          axis, so the a-priori bound and E(γ) say nothing."
                    .into(),
            ),
        }
    }

    /// `‖v‖_C h^k max |f| · 4/(r − ρ₀) · (ρ₀/r)^m`, at the best radius r of the contour.
    pub fn prior_bound(&self, settings: &Settings) -> OrWhyNot<PriorBound> {
        let Settings { h, gamma, m, .. } = *settings;
        let step = self.step(settings)?.ok_or(NOT_KRYLOV)?;
        self.require_strict_damping()?;
        if settings.method != Method::Structured {
            return Err("The a-priori bound holds only for the structured method.".into());
        }
        let (disk, exact, step) = (self.enclosure_of_s(gamma)?, self.exact(h)?, step.borrow());
        let order = form_of(&step)?.order();
        let (centre, radius) = (disk.centre(), disk.radius());
        // `gap` is r − ρ₀. On the contour |f| is greatest where it crosses the axis at c₀ + r.
        let logarithm = |gap: f64| {
            let contour = radius + gap;
            let exponent = h / gamma * (1.0 - 1.0 / (centre + contour));
            // Cauchy's estimate has a factor r, which can be dropped only while r <= 1.
            let constant = 4.0 * contour.max(1.0) / gap;
            ln_phi(order, exponent) + constant.ln() + m as f64 * (radius / contour).ln()
        };
        let gap = |shrinkage: f64| disk.left * (-shrinkage).exp();
        let gap = gap(minimize(
            |it| logarithm(gap(it)),
            0.0,
            -f64::EPSILON.ln(),
            40,
        ));
        let bound = self.term_size(&step, h, order) * logarithm(gap).exp() / exact.scale;
        Ok(PriorBound {
            bound: bound + self.rounding_allowance(&step, settings, order, &exact),
            disk,
            contour_radius: radius + gap,
        })
    }

    /// A disk around F_C(S) itself: g's image of a disk around F_C(B) need not hold it.
    fn enclosure_of_s(&self, gamma: f64) -> OrWhyNot<Enclosure> {
        if self.system.projector.rank() > MAX_ENCLOSED_STATES {
            return Err(format!(
                "The a-priori bound needs F_C(S) exactly, which is done up to \
                 {MAX_ENCLOSED_STATES} states."
            ));
        }
        let operator = self.operators.at(gamma)?;
        let enclose = || {
            let s = EnergyBasis::new(&self.system).matrix_of(|x| operator.apply(x));
            Range::exact(s).sketched().enclosure()
        };
        let disk = self
            .shared
            .enclosures
            .borrow_mut()
            .get_or_insert(gamma, enclose);
        disk.ok_or_else(|| "At this γ, F_C(S) touches 0 to within rounding.".to_owned())
    }

    /// The disk over [μ₁, μ₂] around F_C(B), which must have been traced to the end.
    pub fn enclosure_of_b(&self) -> OrWhyNot<Enclosure> {
        let disk = self.range_b()?.borrow().enclosure();
        disk.ok_or_else(|| {
            "F_C(B) reaches the imaginary axis, so no disk clear of 0 holds it.".into()
        })
    }

    /// The exponent −k/2 of the rate at which the error of φ_k falls with m.
    pub fn convergence_order(&self, settings: &Settings) -> OrWhyNot<f64> {
        let step = self.step(settings)?.ok_or(NOT_KRYLOV)?;
        self.damping()?;
        let form = form_of(&step.borrow())?;
        match (settings.method, form) {
            (Method::Structured, Phi::One | Phi::Two) => Ok(-(form.order() as f64) / 2.0),
            _ => {
                Err("A rate in m is promised only for the structured method with φ₁ or φ₂.".into())
            }
        }
    }

    /// `‖v‖_C E(γ)`, for the disk around F_C(B).
    pub fn model(&self, settings: &Settings, disk: Enclosure) -> Option<f64> {
        let (exact, step) = (self.exact(settings.h).ok()?, self.step(settings).ok()??);
        let step = step.borrow();
        let settings = Settings {
            phi: form_of(&step).ok()?,
            ..*settings
        };
        let value = self.term_size(&step, settings.h, 0) * model(&settings, disk) / exact.scale;
        value.is_normal().then_some(value)
    }

    /// `h^k ‖v‖_C`.
    pub(super) fn term_size(&self, step: &Step, h: f64, order: usize) -> f64 {
        let arnoldi = step.arnoldi();
        h.powi(order as i32) * arnoldi.start_norm() * self.system.state_norm(arnoldi.vector(0))
    }

    /// What each bound adds for rounding, on the scale of the relative error. The terms include the
    /// steady response to each sine or exponential source, which a short step almost cancels.
    pub(super) fn rounding_allowance(
        &self,
        step: &Step,
        settings: &Settings,
        order: usize,
        exact: &Exact,
    ) -> f64 {
        // The exponent is (h/γ)(H⁻¹ − I), which magnifies the rounding of H.
        let term = self.term_size(step, settings.h, order) * (1.0 + settings.h / settings.gamma);
        // A solve's rounding follows its largest unknown, which may be an algebraic one.
        let largest_weight = self
            .system
            .weight
            .entries()
            .map(|entry| entry.2)
            .fold(0.0, f64::max);
        let mut largest = max_abs(&exact.increment);
        let mut summed = exact.scale + self.start_norm() + term;
        for (part, factor) in step.oscillations(settings.h) {
            largest += factor * max_abs(part);
            summed += factor * self.system.state_norm(part);
        }
        let solve_error = SOLVE_ROUNDINGS * f64::EPSILON * largest_weight.sqrt() * largest;
        exact.floor + (ROUNDING_ALLOWANCE * summed + solve_error) / exact.scale
    }
}

/// E(γ), which explains the shape of the error against γ at a fixed `δ = h/γ`, and bounds nothing.
/// With the `disk` over `[μ₁, μ₂]` around F_C(B), and `c₀, ρ = (g(μ₂) ± g(μ₁))/2`:
///
/// ```text
/// φ₀:   E = exp(δ(1 − 1/(2c₀))) (ρ/c₀)^m / (c₀ − ρ)     ∩-shaped in log γ
/// φ_k:  E = h^k (ρ/c₀)^m / (c₀ − ρ)                      rises faster than γ^{k+1}
/// ```
pub fn model(settings: &Settings, disk: Enclosure) -> f64 {
    let Settings { h, gamma, m, .. } = *settings;
    let (mu1, mu2) = (disk.left, disk.right);
    let (left, right) = (mu1 / (mu1 + gamma), mu2 / (mu2 + gamma));
    let width = gamma * (mu2 - mu1) / ((mu1 + gamma) * (mu2 + gamma));
    let factor = match settings.phi {
        Phi::Zero => (h / gamma * (1.0 - 1.0 / (left + right))).exp(),
        phi => h.powi(phi.order() as i32),
    };
    factor * (width / (left + right)).powi(m as i32) / left
}

/// γ* = √(μ₁μ₂), at which the disk's image is centred on 1/2.
pub fn optimal_shift(disk: Enclosure) -> f64 {
    (disk.left * disk.right).sqrt()
}

pub(super) fn form_of(step: &Step) -> OrWhyNot<Phi> {
    match step.form() {
        Form::Phi(phi) => Ok(phi),
        Form::Driven => Err("The chosen φ form does not exist here, so no bound applies.".into()),
    }
}

/// `w_{m+1}`.
pub(super) fn next_vector(arnoldi: &Arnoldi, m: usize) -> &[f64] {
    arnoldi.vector(m.min(arnoldi.len()))
}

pub(super) fn finite(value: f64, otherwise: &str) -> OrWhyNot<f64> {
    match value.is_finite() {
        true => Ok(value),
        false => Err(otherwise.into()),
    }
}

/// `ln φ_k(x)`, without overflow or underflow. For large x it errs upwards.
fn ln_phi(order: usize, x: f64) -> f64 {
    const NEAR_OVERFLOW: f64 = 700.0;
    match order == 0 || x > NEAR_OVERFLOW {
        true => x,
        false => phi(order, x.into()).re.ln(),
    }
}

/// The peak of |β| over the step, from samples that begin at 0 and resolve every mode until it has
/// decayed. `None` if that takes too many.
fn sampled_peak(approximation: &Approximation, h: f64, gamma: f64) -> Option<f64> {
    let rates = approximation.ritz().iter();
    let rates: Vec<Complex> = rates
        .map(|it| (1.0 - it.value) / (it.value * gamma))
        .collect();
    let fastest = rates.iter().map(|rate| rate.norm()).fold(1.0 / h, f64::max);
    let mut times = vec![0.0];
    let mut time = 0.0;
    while time < h {
        let undecayed = rates
            .iter()
            .filter(|rate| rate.re * time < DECAYED_EXPONENT);
        let frequency = undecayed.map(|rate| rate.im.abs()).fold(0.0, f64::max);
        time += (GROWTH_PER_SAMPLE * time.max(1.0 / fastest)).min(RADIANS_PER_SAMPLE / frequency);
        times.push(time.min(h));
        if times.len() > MAX_SAMPLES {
            return None;
        }
    }
    let values: Vec<f64> = times
        .iter()
        .map(|&s| approximation.residual_factor(s))
        .collect();
    Some(SAMPLING_MARGIN * max_abs(&values))
}

/// An upper bound on |β| that needs no samples: the structured `exp(−sA_m)` is a contraction, so
/// the
/// coordinates stay within `‖v‖ s^k/k!`.
fn contraction_peak(arnoldi: &Arnoldi, settings: &Settings, order: usize) -> Option<f64> {
    (settings.method == Method::Structured).then_some(())?;
    let hessenberg = arnoldi.hessenberg(settings.m);
    let size = hessenberg.nrows();
    let entries = hessenberg.iter().enumerate();
    let terms: Vec<_> = entries
        .map(|(k, &value)| (k % size, k / size, value))
        .collect();
    let mut last_row: Vec<f64> = (1..=size).map(|k| f64::from(k == size)).collect();
    Lu::new(&Sparse::from_terms(size, &terms))
        .ok()?
        .solve_transposed(&mut last_row);
    let reach = settings.h.powi(order as i32) / order.max(1) as f64;
    let coupling = arnoldi.subdiagonal(settings.m) / settings.gamma;
    Some(coupling * norm(&last_row) * arnoldi.start_norm() * reach)
}
