use crate::common::DECKS;
use crate::{fixture, preset, system};
use arnoldi_explorer::scenario::PRESETS;
use arnoldi_explorer::transient::reference::{Crossings, MAX_UNKNOWNS, Reference};
use arnoldi_explorer::transient::waveform_error;

/// The tank's 2 mV swing sits on 1 V in a file of 16 digits.
const FIXTURE_ERROR: f64 = 1e-11;

/// The tests of accuracy go through `DECKS`, so a preset that it lacks would go unchecked.
#[test]
fn every_preset_has_a_fixture() {
    // The grid has no deck in `www/presets`: its netlist is generated, at any size.
    let presets = PRESETS.iter().map(|it| it.name);
    for name in presets.filter(|&name| name != "grid") {
        assert!(
            DECKS.contains(&name),
            "run `scripts/fixtures {name}`, and add the name to DECKS"
        );
        assert_eq!(fixture(name).columns.len(), preset(name).outputs.len());
    }
}

#[test]
fn both_precisions_match_every_fixture() {
    for name in DECKS {
        let (system, expected) = (preset(name), fixture(name));
        for reference in [
            Reference::new(&system),
            Reference::with_double_double_limit(&system, 0),
        ] {
            let got = reference.unwrap().waveforms(&system, &expected.times);
            let error = waveform_error(&got, &expected);
            println!("{name}: {error:.1e}");
            assert!(error < FIXTURE_ERROR, "{name}: {error:e}");
        }
    }
}

#[test]
fn uneven_times_reach_the_same_values() {
    let (system, expected) = (preset("index-two"), fixture("index-two"));
    let with_a_detour = |&time: &f64| [(time - 3.7e-8).max(0.0), time];
    let times: Vec<f64> = expected.times.iter().flat_map(with_a_detour).collect();
    let mut got = Reference::new(&system).unwrap().waveforms(&system, &times);
    for values in got.columns.iter_mut().chain([&mut got.times]) {
        *values = values.iter().copied().skip(1).step_by(2).collect();
    }
    assert!(waveform_error(&got, &expected) < FIXTURE_ERROR);
}

#[test]
fn preparing_takes_one_squaring_a_call() {
    let system = preset("ladder");
    let reference = Reference::new(&system).unwrap();
    while !reference.prepare(system.span.step, Crossings::Many) {}
    let calls = (1..).find(|_| reference.prepare(1024.0 * system.span.step, Crossings::Many));
    assert_eq!(calls, Some(10));
}

#[test]
fn a_single_long_step_of_a_large_circuit_needs_no_more_squarings() {
    let system = preset("mesh507");
    let reference = Reference::new(&system).unwrap();
    while !reference.prepare(system.span.step, Crossings::Many) {}
    let long = 32.0 * system.span.step;
    assert!(reference.prepare(long, Crossings::One));
    let calls = (1..).find(|_| reference.prepare(long, Crossings::Many));
    assert_eq!(calls, Some(5));
}

#[test]
fn other_probes_keep_the_reference_and_other_values_do_not() {
    let deck = |ohms: &str, probe: &str| {
        system(&format!(
            "rc\nV1 a 0 PWL(0 0 1 1)\nR1 a b {ohms}\nC1 b 0 1\n.tran 1 2\n.print tran {probe}\n"
        ))
    };
    let reference = Reference::new(&deck("1", "v(a)")).unwrap();
    assert!(reference.serves(&deck("1", "v(b)")));
    assert!(!reference.serves(&deck("2", "v(a)")));
}

#[test]
fn a_circuit_past_the_limit_is_refused() {
    let cards = (0..=MAX_UNKNOWNS).map(|k| format!("R{k} n{k} 0 1\n"));
    let system = system(&format!("many\n{}.tran 1 2\n", cards.collect::<String>()));
    let message = Reference::new(&system).err().unwrap().message;
    assert!(
        message.contains("1200") && message.contains("1201"),
        "{message}"
    );
}
