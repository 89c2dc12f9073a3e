//! The disk for the step in focus: its modes, its Ritz values, the ranges and the background.

use super::background::{self, StepFunction};
use super::focus::Focus;
use super::planes::{known_rates, refine_and_show, sketch, time_constants};
use crate::analysis::{Study, Weights, range::Range};
use crate::engine::cache::SharedRange;
use crate::engine::job::Job;
use crate::engine::results::{Content, Disk, OrWhyNot, PriorDisk, Projection};
use crate::krylov::{Ritz, StepPolynomial};
use crate::linalg::Complex;
use crate::scenario::Method;
use crate::transient::{Gains, Settings};
use std::{cell::RefCell, rc::Rc};

/// What one method's H_m gives for the step in focus.
struct MethodProjection {
    method: Method,
    ritz: Vec<Ritz>,
    range: SharedRange,
    polynomial: Option<StepPolynomial>,
    gains: Gains,
}

fn method_projection(focus: &Focus, method: Method) -> OrWhyNot<MethodProjection> {
    let shared = |hessenberg| Rc::new(RefCell::new(Range::of_hessenberg(hessenberg)));
    if let Some(hessenberg) = focus
        .adaptive_step
        .as_ref()
        .and_then(|it| it.hessenberg.as_deref())
    {
        let passive = focus.probed.system.passive;
        return Ok(MethodProjection {
            method,
            ritz: Ritz::of_structured(hessenberg, focus.settings.gamma, passive),
            range: shared(hessenberg.clone()),
            polynomial: None,
            gains: Gains::default(),
        });
    }
    let projected = focus.study().projected(&focus.settings_for(method))?;
    // H_m depends on neither h nor pruning.
    let key = Settings {
        h: 0.0,
        prune: false,
        ..focus.settings_for(method)
    };
    Ok(MethodProjection {
        method,
        range: focus
            .study_cache
            .range_h
            .borrow_mut()
            .get_or_insert(key, || shared(projected.hessenberg)),
        ritz: projected.ritz,
        polynomial: projected.polynomial,
        gains: projected.gains,
    })
}

fn step_function(focus: &Focus, own: Option<&MethodProjection>) -> OrWhyNot<StepFunction> {
    let Settings {
        method, h, gamma, ..
    } = focus.settings;
    if let Some(rule) = method.rule() {
        return Ok(StepFunction::Rule(rule, h / gamma));
    }
    let reason = match own.and_then(|it| it.polynomial.as_ref()) {
        Some(polynomial) if polynomial.p(Complex::ONE).is_finite() => {
            return Ok(StepFunction::Krylov(polynomial.clone()));
        }
        Some(_) => "This step overflows, so it has no region to draw.",
        None if focus.adaptive_step.is_some() => {
            "An adaptive step has no one polynomial, so the ranges are drawn instead."
        }
        None if own.is_some_and(|it| it.ritz.is_empty()) => {
            "Nothing moves in this step, so Arnoldi builds no basis."
        }
        None => "This step has no φ form, so no one polynomial stands for it.",
    };
    Err(reason.into())
}

/// The eigenvalues of S, once the rates are known.
fn modes(study: &Study, gamma: f64) -> Vec<Complex> {
    let rates = known_rates(study);
    let mut modes = Vec::from_iter(rates.iter().map(|rate| (1.0 + gamma * rate).finv()));
    if study.has_rates() && study.rates().is_ok() {
        modes.resize(
            study.system.projector.rank().max(rates.len()),
            Complex::ZERO,
        );
    }
    modes
}

fn weights(focus: &Focus, modes: &[Complex]) -> Option<Weights> {
    (!modes.is_empty() && focus.adaptive_step.is_none()).then_some(())?;
    let key = (
        Settings {
            h: 0.0,
            m: 0,
            prune: false,
            ..focus.settings
        },
        modes.len(),
    );
    let find = || focus.study().weights(&focus.settings, modes);
    focus
        .study_cache
        .weights
        .borrow_mut()
        .get_or_insert(key, find)
        .ok()
}

fn notes(study: &Study, has_range_b: bool, has_range_s: bool) -> Vec<String> {
    let mut notes = Vec::new();
    if !study.system.passive {
        notes.push("The circuit is not passive, so nothing promises the disk.".to_owned());
    }
    notes.extend(study.time_constants().err());
    let too_large = [
        ("F_C(B)", !has_range_b && study.system.has_dc_inverse),
        ("F_C(S)", !has_range_s),
        ("the eigenvalues", study.reference().is_err()),
    ];
    let missing: Vec<&str> = too_large.iter().filter(|it| it.1).map(|it| it.0).collect();
    if !missing.is_empty() {
        notes.push(format!(
            "The circuit is too large to draw {}.",
            missing.join(" or ")
        ));
    }
    notes
}

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let focus = Focus::of(job).await?;
    let (
        study,
        Settings {
            method, h, gamma, ..
        },
    ) = (focus.study(), focus.settings);
    let operator = study.operators.at(gamma)?;
    let range_of_s = |is_euclidean: bool| {
        let range = || match is_euclidean {
            true => Some(Range::of_shift_invert_euclidean(&operator)),
            false => Range::of_shift_invert(&operator),
        };
        let cache = &mut focus.probed.cache.range_s.borrow_mut();
        (!job.workspace.is_large()).then(|| {
            cache.get_or_insert((gamma, is_euclidean), || {
                range().map(|it| Rc::new(RefCell::new(it)))
            })
        })?
    };
    let (range_b, range_s) = (study.range_b().ok(), range_of_s(false));
    let euclidean = (method == Method::Regularized)
        .then(|| range_of_s(true))
        .flatten();
    let mut methods = focus.methods(job);
    methods.retain(|it| it.variant().is_some() && (focus.adaptive_step.is_none() || *it == method));
    let by_method: Vec<MethodProjection> = methods
        .into_iter()
        .map(|it| method_projection(&focus, it))
        .collect::<OrWhyNot<_>>()?;
    let own = by_method.first().filter(|it| it.method == method);
    let prior = study
        .prior_bound(&focus.settings_for(Method::Structured))
        .map(|it| PriorDisk {
            centre: it.disk.centre(),
            radius: it.disk.radius(),
            contour_radius: it.contour_radius,
        });
    let step_function = step_function(&focus, own);
    let marks = Vec::from_iter(own.iter().flat_map(|it| &it.ritz).map(|ritz| ritz.value));
    let levels = RefCell::new(background::levels(job, &focus, &step_function, &marks, false).await);

    // Eigenvalues lie in their operator's range, and the structured F(H_m) in F_C(S). Adding them
    // sharpens an inner polygon just where a reader looks closest.
    let picture = || {
        let eigenvalues = modes(study, gamma);
        let (mut in_range_s, mut projections) = (eigenvalues.clone(), Vec::new());
        for MethodProjection {
            method,
            ritz,
            range,
            ..
        } in &by_method
        {
            let values: Vec<Complex> = ritz.iter().map(|ritz| ritz.value).collect();
            let range_h = range.borrow().inner_with(&values);
            if *method == Method::Structured {
                in_range_s.extend(&range_h);
            }
            projections.push(Projection {
                method: *method,
                range_h,
                ritz: ritz.clone(),
            });
        }
        let outline = |range: Option<&RefCell<Range>>, members: &[Complex]| {
            range.map_or_else(Vec::new, |range| range.borrow().inner_with(members))
        };
        let mut notes = notes(study, range_b.is_some(), range_s.is_some());
        notes.extend(levels.borrow().as_ref().err().cloned());
        let weights = weights(&focus, &eigenvalues);
        let multipliers = step_function
            .iter()
            .flat_map(|step_function| eigenvalues.iter().map(|&it| step_function.multiplier(it)));
        Content::Disk(Disk {
            gamma,
            method,
            step: focus.step,
            ratio: h / gamma,
            gains: own.map(|it| it.gains).unwrap_or_default(),
            background: job.request.background,
            levels: levels
                .borrow()
                .as_ref()
                .map_or_else(|_| Vec::new(), |it| it.0.clone()),
            range_b: outline(range_b, &time_constants(study, known_rates(study))),
            range_s: outline(range_s.as_deref(), &in_range_s),
            range_s_euclidean: outline(euclidean.as_deref(), &[&eigenvalues[..], &marks].concat()),
            weights_are_estimates: weights.as_ref().is_some_and(|it| it.are_estimates),
            weights: weights.map_or_else(Vec::new, |it| it.values),
            multipliers: multipliers.collect(),
            eigenvalues,
            projections,
            prior: prior.clone(),
            is_passive: study.system.passive,
            notes,
        })
    };
    let ranges = by_method.iter().map(|it| &*it.range);
    let ranges = Vec::from_iter(
        ranges
            .chain(range_s.as_deref())
            .chain(euclidean.as_deref())
            .chain(range_b),
    );
    let is_coarse = matches!(*levels.borrow(), Ok((_, true)));
    if is_coarse {
        sketch(job, study, &ranges).await;
        job.show(picture()).await;
        let fine = background::levels(job, &focus, &step_function, &marks, true).await;
        *levels.borrow_mut() = fine;
    }
    Ok(refine_and_show(job, study, &ranges, &picture).await)
}
