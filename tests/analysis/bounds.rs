//! The bounds hold wherever they are reported, and the model has the shape that is claimed for it.

use crate::common::random::{self, Family, Random};
use crate::{assert_near, common, settings, study_of, sweep_size};
use arnoldi_explorer::analysis::range::Enclosure;
use arnoldi_explorer::analysis::{Study, model, optimal_shift};
use arnoldi_explorer::krylov::Phi;
use arnoldi_explorer::transient::{FixedRun, Method, Recording, Settings};

fn random_settings(random: &mut Random) -> Settings {
    let h = random.between(1e-14, 1e-6);
    Settings {
        method: if random.chance(0.75) {
            Method::Structured
        } else {
            Method::Regularized
        },
        h,
        gamma: h * random.between(1e-2, 1e2),
        m: 1 + random.below(10),
        phi: Phi::ALL[random.below(3)],
        prune: random.chance(0.3),
    }
}

#[test]
fn both_bounds_hold_on_random_passive_circuits() {
    // How often each was reported, and how often it came within a factor of 10 and 10⁴.
    let (mut posterior_counts, mut prior_counts) = ([0; 2], [0; 2]);
    for seed in 0..120 {
        let family = [Family::Damped, Family::Passive, Family::Singular][seed as usize % 3];
        let text = random::netlist(seed, family, 3 + seed as usize % 11);
        let (study, mut random) = (study_of(&text), Random(seed));
        for _ in 0..25 {
            let settings = random_settings(&mut random);
            let Ok(measured) = study.measure(&settings) else {
                continue;
            };
            let prior = study.prior_bound(&settings).map(|it| it.bound);
            if family == Family::Damped && settings.method == Method::Structured {
                assert!(prior.is_ok(), "{prior:?} {settings:?}\n{text}");
            }
            let posterior = study.posterior_bound(&settings);
            for (bound, counts, near) in [
                (posterior, &mut posterior_counts, 10.0),
                (prior, &mut prior_counts, 1e4),
            ] {
                let Ok(bound) = bound else { continue };
                assert!(
                    measured.error <= bound,
                    "{measured:?} > {bound:e} {settings:?}\n{text}"
                );
                counts[0] += 1;
                counts[1] += usize::from(bound < near * measured.error);
            }
        }
    }
    assert!(
        posterior_counts[0] > 1800 && posterior_counts[1] > 200,
        "{posterior_counts:?}"
    );
    assert!(
        prior_counts[0] > 700 && prior_counts[1] > 100,
        "{prior_counts:?}"
    );
}

#[test]
fn the_posterior_bound_uses_the_true_peak_of_the_residual() {
    let mut checked = 0;
    for seed in 0..30 {
        let study = study_of(&random::netlist(seed, Family::Passive, 10));
        let settings = Settings {
            method: Method::Structured,
            m: 1 + seed as usize % 4,
            ..random_settings(&mut Random(seed))
        };
        let Ok(bound) = study.posterior_bound(&settings) else {
            continue;
        };
        let (h, step) = (settings.h, study.step(&settings).unwrap().unwrap());
        let step = step.borrow();
        let approximation = step.approximate(settings.m, settings.prune);
        let times = (0..=4000).flat_map(|k| [k as f64 / 4000.0, 0.99f64.powi(k)]);
        let peak = times
            .map(|s| approximation.residual_factor(h * s).abs())
            .fold(0.0, f64::max);
        // ‖(I + γA) w‖ is at least 1, as A is accretive.
        let damping = study.damping().unwrap() * h;
        let decay = if damping > 0.0 {
            -(-damping).exp_m1() / damping
        } else {
            1.0
        };
        assert!(
            bound * study.exact(h).unwrap().scale >= h * decay * peak,
            "seed {seed}"
        );
        checked += 1;
    }
    assert!(checked >= 25, "only {checked} seeds gave a bound");
}

#[test]
fn omega_is_the_least_rate_of_loss() {
    // The capacitor loses at 1/RC = 1e8/s and the inductor at R/L = 5e9/s.
    let study = study_of(
        "t\nC1 a 0 1n\nR1 a 0 10\nR2 a b 5\nL1 b 0 1n\nI1 0 a PWL(0 0 1n 1)\n.tran 1n 9n\n",
    );
    assert_near(study.damping().unwrap(), 1e8, 1e-10);
    for name in ["tank", "lossless", "mesh507"] {
        assert_eq!(study_of(&common::deck(name)).damping(), Ok(0.0), "{name}");
    }
}

#[test]
fn on_the_mesh_the_estimate_follows_the_error_and_the_bound_does_not() {
    let study = study_of(&common::deck("mesh507"));
    for m in [10, 14, 18, 22] {
        let settings = settings(1e-10, m);
        let error = study.measure(&settings).unwrap().error;
        let (estimate, bound) = (study.estimate(&settings), study.posterior_bound(&settings));
        assert!((estimate.unwrap() / error).log10().abs() < 0.7);
        assert!((0.05..0.1).contains(&bound.unwrap()));
    }
}

#[test]
fn the_model_is_a_cap_for_phi_zero_and_rises_for_the_others() {
    let disk = Enclosure {
        left: 1e-12,
        right: 1e-9,
    };
    let at = |phi, gamma: f64| {
        model(
            &Settings {
                phi,
                gamma,
                ..settings(4.0 * gamma, 8)
            },
            disk,
        )
    };
    let shifts: Vec<f64> = (-15..=-7).map(|decade| 10f64.powi(decade)).collect();
    let rises: Vec<bool> = shifts
        .windows(2)
        .map(|it| at(Phi::Zero, it[1]) > at(Phi::Zero, it[0]))
        .collect();
    assert!(
        rises[0] && !rises[rises.len() - 1] && rises.is_sorted_by(|a, b| a >= b),
        "{rises:?}"
    );
    for phi in [Phi::One, Phi::Two] {
        for pair in shifts.windows(2) {
            let slope = (at(phi, pair[1]) / at(phi, pair[0])).log10();
            assert!(slope > phi.order() as f64 + 1.0, "{slope} at {pair:?}");
        }
    }
    // At γ*, c₀ = 1/2 and ρ/c₀ has a closed form.
    let (low, high) = (disk.left.sqrt(), disk.right.sqrt());
    let ratio = (high - low) / (high + low);
    assert_near(
        at(Phi::Zero, optimal_shift(disk)),
        ratio.powi(8) / (0.5 - 0.5 * ratio),
        1e-12,
    );
}

#[test]
fn the_posterior_bound_still_holds_when_the_residual_rings_too_fast_to_sample() {
    // Over a thousand periods in one step, and half the dimensions that they need.
    let study = study_of(&common::deck("lossless"));
    for phi in Phi::ALL {
        let settings = Settings {
            phi,
            gamma: 3e-8,
            ..settings(3e-4, 2)
        };
        let (measured, bound) = (study.measure(&settings), study.posterior_bound(&settings));
        assert!(measured.unwrap().error < bound.unwrap());
        let unstructured = Settings {
            method: Method::Regularized,
            ..settings
        };
        let other = study.posterior_bound(&unstructured);
        assert!(other.is_err() || study.measure(&unstructured).unwrap().error < other.unwrap());
    }
}

/// Asserts all four bounds in the run's first steps, and returns how many there were.
#[track_caller]
fn count_bounds_that_hold(text: &str, settings: &Settings, steps: usize) -> usize {
    let system = common::system(text);
    let (trial, stop) = (Study::new(&system, usize::MAX), [system.span.stop]);
    let mut run = FixedRun::new(&system, settings, None, &stop, &Recording::WAVEFORMS).unwrap();
    let mut count = 0;
    for start in std::iter::from_fn(|| run.step().unwrap()).take(steps) {
        let study = trial.of_step(&system, &start);
        let settings = &Settings {
            h: start.interval.length,
            ..*settings
        };
        let Ok(measured) = study.measure(settings) else {
            continue;
        };
        let bounds = [
            study.posterior_bound(settings),
            study.prior_bound(settings).map(|it| it.bound),
            study.disk_bound(settings),
            study.range_bound(settings),
        ];
        for bound in bounds.into_iter().flatten() {
            assert!(
                measured.error <= bound,
                "step {}: {measured:?} > {bound:e} {settings:?}\n{text}",
                start.number
            );
            count += 1;
        }
    }
    count
}

const SINE: &str =
    "t\nI1 0 a SIN(0 1m 1k)\nR1 a 0 1k\nC1 a 0 100n\nL1 a b 10m\nC2 b 0 100n\nR2 b 0 1k\n";

#[test]
fn the_bounds_allow_for_the_steady_sine_that_a_short_step_cancels() {
    for phi in Phi::ALL {
        for h in [1e-10, 1e-9, 1e-7, 1e-5] {
            let settings = Settings {
                phi,
                ..settings(h, 3)
            };
            let text = format!("{SINE}.tran 1u 1m\n");
            assert_eq!(count_bounds_that_hold(&text, &settings, 2), 6);
        }
    }
}

#[test]
fn a_run_that_is_lost_in_the_rounding_of_a_steady_sine_says_so() {
    let notices = |h: f64| {
        let system = common::system(&format!("{SINE}.tran {h:e} {:e}\n", 10.0 * h));
        let settings = Settings {
            phi: Phi::Two,
            ..settings(h, 3)
        };
        let stop = [system.span.stop];
        let mut run =
            FixedRun::new(&system, &settings, None, &stop, &Recording::WAVEFORMS).unwrap();
        while run.step().unwrap().is_some() {}
        run.finish().notices
    };
    assert!(notices(1e-12)[0].message.contains("steady response"));
    assert_eq!(notices(1e-6), []);
}

/// A source's waveform with no corner after time 0, on a time scale of its own.
fn smooth_source(random: &mut Random) -> String {
    let (time, size) = (random.between(1e-11, 1e-4), random.between(1e-3, 1e2));
    let (hertz, phase) = (1.0 / time, 90 * random.below(3));
    match random.below(7) {
        0 | 1 => format!("sin(0 {size:e} {hertz:e} 0 0 {phase})"),
        2 => format!(
            "sin(1 {size:e} {hertz:e} 0 {:e} 30)",
            hertz * random.signed().max(0.0)
        ),
        3 => format!("exp(0 {size:e} 0 {time:e} 1 1)"),
        4 => format!(
            "sffm(0 {size:e} {:e} 2 {:e})",
            hertz.min(1e9),
            hertz.min(1e9) / 7.0
        ),
        5 => format!("{{{size:e}*sin({hertz:e}*time)**3}}"),
        _ => format!("{{{size:e}*tanh({hertz:e}*time-1)}}"),
    }
}

#[test]
fn every_bound_holds_in_the_steps_of_a_run_with_smooth_sources() {
    let (seeds, mut count) = (sweep_size(90), 0);
    for seed in 0..seeds {
        let family = [Family::Damped, Family::Passive, Family::Singular][seed as usize % 3];
        let (mut random, mut text) = (Random(seed), String::new());
        for line in random::netlist(seed, family, 2 + seed as usize % 5).lines() {
            let card = Vec::from_iter(line.split(' ').take(3)).join(" ");
            text += &match line.starts_with(['i', 'v']) {
                true if line.starts_with('v') && random.chance(0.5) => format!("{card} 1\n"),
                true => format!("{card} {}\n", smooth_source(&mut random)),
                false => format!("{line}\n"),
            };
        }
        let solvable = arnoldi_explorer::netlist::read(&text).unwrap().circuit;
        if arnoldi_explorer::system::System::new(&solvable).is_ok() {
            for _ in 0..3 {
                count += count_bounds_that_hold(&text, &random_settings(&mut random), 2);
            }
        }
    }
    assert!(count as u64 > 8 * seeds, "{count}");
}
