//! The verdict against what runs really do.

use crate::common::random::Random;
use crate::{assert_near, common, linked, results_of, sallen_key, scenario_of, sweep_size};
use arnoldi_explorer::engine::Product;
use arnoldi_explorer::engine::results::{Stability, Verdict};
use arnoldi_explorer::scenario::presets::{EXPERIMENTS, OPENING};
use arnoldi_explorer::scenario::{Method, PRESETS, Phi, Scenario};
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{
    Ending, Recording, Reference, Settings, run_fixed, swing, waveform_error,
};

fn judged(scenario: &Scenario) -> Verdict {
    results_of(scenario, &[Product::Verdict]).verdict.unwrap()
}

#[test]
fn growth_is_judged_before_it_shows() {
    for (gamma, growth, stop) in [("600p", 1.174, 1e-7..4e-7), ("750p", 1.022, 7e-7..3e-6)] {
        let verdict = judged(&linked(&format!("method=plain&gamma={gamma}")));
        println!("{}", verdict.sentence);
        assert!(verdict.stability == Stability::Unstable && verdict.waveform_error.unwrap() < 1e-6);
        assert_near(verdict.growth.unwrap(), growth, 1e-3);
        assert!(stop.contains(&verdict.longer_stop.unwrap()), "{verdict:?}");
        let later = Scenario {
            stop: verdict.longer_stop,
            ..linked(&format!("method=plain&gamma={gamma}"))
        };
        assert!(judged(&later).waveform_error.unwrap() > 0.01);
    }
    // Even a hundred times the run is too short to show this one.
    assert_eq!(
        judged(&linked("method=plain&gamma=777p")).stability,
        Stability::Unstable
    );
    assert_eq!(
        judged(&linked("method=plain&gamma=782p")).stability,
        Stability::Stable
    );
}

#[test]
fn the_four_outcomes_are_told_apart() {
    let oscillator = linked("circuit=active-filter").deck.text.clone();
    let gain = oscillator
        .lines()
        .find(|line| line.starts_with("E1"))
        .unwrap();
    let oscillator = oscillator.replace(gain, &format!("{} 3.5", gain.rsplit_once(' ').unwrap().0));
    for (scenario, stability, words) in [
        (linked(""), Stability::Stable, "Stable"),
        (
            linked("circuit=active-filter"),
            Stability::Stable,
            "as observed",
        ),
        (
            linked("method=trapezoidal"),
            Stability::Inaccurate,
            "% of the swing",
        ),
        (
            linked("method=backward-euler&h=0.1p&stop=2n"),
            Stability::Stable,
            "drains",
        ),
        (
            linked("method=backward-euler&h=2p&stop=2n"),
            Stability::Inaccurate,
            "Drifting",
        ),
        (
            linked("circuit=ladder&phi=2&h=1n&m=1&stop=200n"),
            Stability::Unstable,
            "φ₂",
        ),
        (
            linked("method=plain&m=3"),
            Stability::Overflowed,
            "Ritz value",
        ),
        (
            Scenario {
                h: 1e-4,
                gamma: 5e-5,
                ..scenario_of(&oscillator)
            },
            Stability::Growing,
            "circuit itself",
        ),
    ] {
        let verdict = judged(&scenario);
        println!("{}", verdict.sentence);
        assert!(
            verdict.stability == stability && verdict.sentence.contains(words),
            "{verdict:?}"
        );
    }
}

#[test]
fn a_growing_circuit_is_not_blamed_for_the_methods_blow_up() {
    assert_eq!(judged(&sallen_key(3.01)).stability, Stability::Growing);
    let verdict = judged(&Scenario {
        method: Method::Plain,
        m: 3,
        ..sallen_key(3.01)
    });
    println!("{}", verdict.sentence);
    assert!(
        matches!(
            verdict.stability,
            Stability::Unstable | Stability::Overflowed
        ),
        "{verdict:?}"
    );
    assert!(verdict.cause.is_some() && verdict.sentence.contains("doubles every 14 ms"));
    // Here it is the circuit that overflows.
    assert_eq!(
        judged(&Scenario {
            stop: Some(1.0),
            ..sallen_key(4.0)
        })
        .stability,
        Stability::Growing
    );
}

#[test]
fn an_inaccurate_run_links_to_the_short_edge_that_spoilt_it() {
    let text = "edge\nV1 in 0 PULSE(0 1 0 10u 10u 1 2)\nR1 in a 10\nL1 a b 10m\nC1 b 0 10u\nR2 b c 100\n\
                C2 c 0 4.7u\nL2 c d 22m\nR3 d 0 220\n.tran 100u 20m\n.print tran v(b) v(d)\n";
    let verdict = judged(&Scenario {
        h: 4e-4,
        gamma: 2e-4,
        m: 2,
        ..scenario_of(text)
    });
    assert_eq!(
        (verdict.stability, verdict.cause),
        (Stability::Inaccurate, Some(1))
    );
}

#[test]
fn a_deck_for_ac_alone_has_that_analysis_probes_and_no_advice_on_transients() {
    let text = "ac\nV1 in 0 AC 1\nR1 in b 50\nC1 b 0 100n\n.ac dec 20 100 1meg\n.print ac vdb(b)\n";
    let results = results_of(&scenario_of(text), &[Product::Circuit, Product::Verdict]);
    let circuit = results.circuit.unwrap();
    assert_eq!(
        (circuit.probes, circuit.notices),
        (vec!["v(b)".into()], vec![])
    );
    assert!(
        results
            .verdict
            .unwrap()
            .sentence
            .contains("frequency response")
    );
}

#[test]
fn the_references_rounding_is_not_blamed_on_the_method() {
    let (mut hidden, mut covered) = (0, 0);
    for seed in 0..6 {
        let mut random = Random(seed);
        let mut text = "wide\nI1 0 n1 PWL(0 0 1u 1m)\nR0 n1 0 1k\n.tran 10u 1m\n".to_owned();
        for k in 1..36 {
            let [ohms, farads] = [random.between(1e-3, 1e4), random.between(1e-15, 1e-6)];
            text += &format!("R{k} n{k} n{} {ohms:e}\nC{k} n{k} 0 {farads:e}\n", k + 1);
        }
        let system = common::system(&(text.clone() + ".print tran v(n1) v(n20)\n"));
        let (double, wide) = (
            Reference::new(&system).unwrap(),
            Reference::with_double_double_limit(&system, 99).unwrap(),
        );
        let [rough, exact] = [&double, &wide].map(|it| it.waveforms(&system, &system.span.times()));
        let floor = double
            .waveform_floors(&system)
            .iter()
            .zip(&exact.columns)
            .map(|(floor, column)| floor / swing(column))
            .fold(0.0, f64::max);
        let error = waveform_error(&rough, &exact);
        let verdict = judged(&Scenario {
            adaptive: true,
            tolerance: 1e-12,
            ..scenario_of(&(text + ".print tran v(n1) v(n20)\n"))
        });
        println!("{error:e} {floor:e} {}", verdict.sentence);
        covered += usize::from(error <= floor && floor < 1e4 * error);
        hidden += usize::from(verdict.sentence.contains("reference's rounding"));
    }
    assert!(covered == 6 && hidden >= 4, "{covered}, {hidden}");
}

/// The waveform error of the run continued a hundred times as long, on a grid of its own.
fn error_much_later(scenario: &Scenario) -> f64 {
    let mut circuit = common::circuit(&scenario.deck.text);
    if !scenario.probes.is_empty() {
        circuit.probes = scenario
            .probes
            .iter()
            .map(|it| arnoldi_explorer::netlist::parse_probe(it, &circuit).unwrap())
            .collect();
    }
    let stop = 100.0
        * scenario
            .stop
            .unwrap_or_else(|| System::new(&circuit).unwrap().span.stop);
    circuit.set_stop(stop).unwrap();
    let system = System::new(&circuit).unwrap();
    let times = Vec::from_iter((1..=700).map(|k| stop * (f64::from(k) / 700.0).powi(2)));
    let &Scenario {
        method,
        h,
        gamma,
        m,
        phi,
        prune,
        ..
    } = scenario;
    let run = run_fixed(
        &system,
        &Settings {
            method,
            h,
            gamma,
            m,
            phi,
            prune,
        },
        &times,
        &Recording::WAVEFORMS,
        &mut |_| true,
    )
    .unwrap();
    match run.ending {
        Ending::Finished => waveform_error(
            &run.waveforms,
            &Reference::new(&system).unwrap().waveforms(&system, &times),
        ),
        _ => f64::INFINITY,
    }
}

#[test]
fn on_a_sweep_no_stable_run_fails_later_and_no_sound_one_is_blamed() {
    let methods = [
        Method::Plain,
        Method::Plain,
        Method::Regularized,
        Method::Regularized,
        Method::Structured,
        Method::Trapezoidal,
        Method::BackwardEuler,
    ];
    let presets = Vec::from_iter(PRESETS.iter().filter(|it| it.name != "mesh507"));
    let (mut counts, mut faults) = (std::collections::BTreeMap::<String, u64>::new(), Vec::new());
    for seed in 0..sweep_size(70) {
        let mut random = Random(seed);
        let preset = presets[random.below(presets.len())];
        let usual = preset.scenario_of_size(3);
        let h = usual.h * random.between(0.5, 8.0);
        let scenario = Scenario {
            method: methods[random.below(methods.len())],
            h,
            gamma: h * random.between(0.05, 4.0),
            m: 1 + random.below(usual.m + 3),
            phi: Phi::ALL[random.below(5).saturating_sub(2)],
            prune: random.chance(0.2),
            ..usual
        };
        let (verdict, later) = (judged(&scenario), error_much_later(&scenario));
        *counts
            .entry(format!("{:?}", verdict.stability))
            .or_default() += 1;
        let is_true = match verdict.stability {
            Stability::Stable => later < 0.3,
            Stability::Inaccurate => later < 30.0,
            Stability::Unstable | Stability::Overflowed => {
                later > 0.01 || verdict.growth.is_some_and(|it| it > 1.0)
            }
            Stability::Unproved => true,
            Stability::Growing => false,
        };
        let &Scenario {
            method,
            gamma,
            m,
            phi,
            prune,
            ..
        } = &scenario;
        let line = format!(
            "{seed} {} {method:?} h={h:.3e} γ={gamma:.3e} m={m} {phi:?} {prune} later {later:.1e}: {}",
            preset.name, verdict.sentence
        );
        println!("{line}");
        faults.extend((!is_true).then_some(line));
    }
    println!("{counts:?}");
    assert_eq!(faults, [""; 0]);
    assert!(counts["Stable"] > 10 && counts["Unstable"] > 2 && counts["Inaccurate"] > 15);
}

#[test]
fn the_opening_circuit_is_sound_and_each_experiment_spoils_it() {
    let opening = arnoldi_explorer::scenario::link::read("").unwrap().state;
    assert_eq!(
        (opening.preset.name, judged(&opening.scenario).stability),
        (OPENING, Stability::Stable)
    );
    let outcomes = EXPERIMENTS
        .map(|(_, keys)| judged(&linked(&format!("circuit={OPENING}&{keys}"))).stability);
    assert_eq!(outcomes[0], Stability::Inaccurate);
    assert!(
        outcomes[1..]
            .iter()
            .all(|it| matches!(it, Stability::Unstable | Stability::Overflowed)),
        "{outcomes:?}"
    );
}

#[test]
fn a_gross_error_is_not_green_for_want_of_a_reference() {
    let verdict = judged(&linked("circuit=grid&size=27&m=1&stop=1n"));
    assert!(
        verdict.stability == Stability::Inaccurate && verdict.sentence.contains("adaptive run"),
        "{verdict:?}"
    );
}

#[test]
fn a_failure_after_the_stop_is_studied_under_the_sources_of_its_time() {
    let text = "two tanks\nIbias 0 1 DC 1meg\nR2 1 0 1u\nR1 1 2 100u\nL1 2 3 0.5n\nC1 3 0 0.5n\n\
                R3 3 4 1\nC2 4 0 1n\nL2 4 5 1n\nR5 5 0 10\nIs 3 0 PULSE(0 1m 5n 1n 1n 2n 8n)\n\
                .tran 10p 4n\n.print tran v(3)\n";
    let short = Scenario {
        method: Method::Plain,
        m: 4,
        gamma: 1e-10,
        h: 1e-9,
        ..scenario_of(text)
    };
    let sentence = judged(&short).sentence;
    assert!(sentence.contains("a Ritz value"), "{sentence}");
    assert_eq!(
        sentence,
        judged(&Scenario {
            stop: Some(4e-7),
            ..short
        })
        .sentence
    );
}

/// The verdict, and the notes below the waveforms, of an RC filter with 200 ms of this source.
fn capped(source: &str, start: &str, h: f64) -> (Verdict, String) {
    let text = format!(
        "filter\nV1 in 0 {source}\nR1 in out 1k\nC1 out 0 10u\n.tran 100u 200m {start}\n.print tran v(out)\n"
    );
    let scenario = Scenario {
        h,
        gamma: 2e-3,
        m: 1,
        ..scenario_of(&text)
    };
    let results = results_of(&scenario, &[Product::Verdict, Product::Waveforms]);
    let notes = results.waveforms.unwrap().notes.join(" ");
    (results.verdict.unwrap(), notes)
}

/// Four corners in each 10 µs, so 20,000 steps reach 50 ms at most.
const PWM: &str = "PULSE(0 5 0 10n 10n 2.49u 10u)";
const RAMP: &str = "PWL(0 0 1 5)";

#[test]
fn a_run_that_ends_before_its_rows_claims_no_error() {
    for (source, h, end, choices) in [
        (PWM, 1e-3, "50 ms", "Adaptive"),
        (RAMP, 1e-6, "20 ms", "a larger h, Adaptive"),
    ] {
        let (verdict, _) = capped(source, "199.95m", h);
        let sentence = format!(
            "Nothing to show: the limit of 20000 steps ends the run at {end}, before the rows \
             start at 199.95 ms. Choose {choices} or an earlier start in the .tran card."
        );
        assert_eq!(verdict.sentence, sentence);
        assert_eq!(verdict.stability, Stability::Unproved);
        assert_eq!(verdict.waveform_error.or(verdict.trapezoidal_error), None);
    }
}

#[test]
fn the_limit_on_steps_is_blamed_on_h_only_if_a_larger_one_would_do() {
    let (_, notes) = capped(PWM, "0", 1e-3);
    assert!(
        notes.contains("first 50 ms. No h reaches the stop time"),
        "{notes}"
    );
    let (_, notes) = capped(RAMP, "0", 1e-6);
    assert_eq!(
        notes,
        "At this h the limit of 20000 steps covers only the first 20 ms."
    );
}

#[test]
fn a_run_that_is_cut_short_says_how_far_its_error_was_measured() {
    let sentence = capped(PWM, "40m", 1e-3).0.sentence;
    assert!(
        sentence.contains("from 40 ms to 50 ms, where"),
        "{sentence}"
    );
    let sentence = capped(RAMP, "0", 1e-12).0.sentence;
    assert!(
        sentence.ends_with("ends the run at 20 ns, too soon to measure its error."),
        "{sentence}"
    );
}
