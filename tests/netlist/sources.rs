//! The waveforms of independent sources, and their defaults.

use crate::support::*;
use arnoldi_explorer::netlist::{Circuit, ElementKind, Exp, Pulse, Waveform};

fn waveform_of(circuit: &Circuit) -> Waveform {
    match &circuit.elements[0].kind {
        ElementKind::VoltageSource(waveform) => waveform.clone(),
        other => panic!("{other:?}"),
    }
}

fn waveform(cards: &str) -> Waveform {
    waveform_of(&circuit(&format!("V1 a 0 {cards}")))
}

fn pulse(cards: &str) -> Pulse {
    match waveform(cards) {
        Waveform::Pulse(pulse) => pulse,
        other => panic!("{other:?}"),
    }
}

fn pwl(points: &[(i32, i32)]) -> Waveform {
    Waveform::Pwl(points.iter().map(|&(t, v)| (t.into(), v.into())).collect())
}

#[test]
fn levels() {
    for text in [
        "5",
        "DC 5",
        "dc=5V",
        "5Vdc",
        "DC 5 AC 1 90",
        "AC 1 DC {2+3}",
        "5 ac",
    ] {
        assert_eq!(waveform(text), Waveform::Dc(5.0), "{text}");
    }
    assert_eq!(waveform("AC 1"), Waveform::Dc(0.0));
    assert_notice("V1 a 0 1 | Vsense a b", 3, &["Vsense", "no value"]);
}

#[test]
fn parentheses_commas_and_other_parts_change_nothing() {
    for text in [
        "SINE(1 2 3k)",
        "sin 1 2 3k",
        "SIN (1, 2, 3k)",
        "sin(1,2,3k)",
        "DC 7 SIN( 1 2 3k 0 0 0 ) AC 1",
        "7 AC 1 0 sin 1 2 3k",
        "sin 1 2 3k ac 1",
        "dc sin(1 2 3k)",
        "SIN(1V {1 + 1} | + 3kHz) Rser=0",
    ] {
        assert_eq!(waveform(text), waveform("SIN(1 2 3k)"), "{text}");
    }
    for text in [
        "PWL(0 0 1 5)",
        "pwl 0 0 1 5",
        "PWL (0 0) (1 5)",
        "PWL(0,0 1,5)",
        "PWL(0,0,1,5)",
        "PWL((0,0),(1,5))",
        "PWL(0,0)(1,5)",
        "pwl(0 0 1 5) r=-1",
    ] {
        assert_eq!(waveform(text), pwl(&[(0, 0), (1, 5)]), "{text}");
    }
}

#[test]
fn pulse_defaults() {
    let step = Pulse {
        initial: 0.0,
        pulsed: 1.0,
        delay: 0.0,
        rise: 0.5,
        fall: 0.5,
        width: f64::INFINITY,
        period: None,
        count: None,
    };
    assert_eq!(pulse("PULSE(0 1) | .tran 0.5 10"), step);
    assert_eq!(
        pulse("PULSE(0 1 0 0 0 2 0) | .tran 0.5 10"),
        Pulse { width: 2.0, ..step }
    );
    assert_eq!(
        pulse("PULSE(0 1)"),
        Pulse {
            rise: 0.0,
            fall: 0.0,
            ..step
        }
    );
    assert_eq!(
        pulse("PULSE(0 1 0 .5 .5 0 4 3)"),
        Pulse {
            width: 0.0,
            period: Some(4.0),
            count: Some(3),
            ..step
        }
    );
    assert_notice(
        "V1 a 0 PULSE(0 1) | .tran 0.5 10",
        2,
        &["V1", "edge", "0.5s"],
    );
    assert_notice("V1 a 0 PULSE(0 1 0 1 1 5 4)", 2, &["cuts it off"]);
    // A thousandth of the stop time would be longer than the whole period.
    assert_eq!(pulse("PULSE(0 1 0 0 0 10 20) | .tran 50k").rise, 1.0);
}

#[test]
fn sine_and_exp_defaults() {
    assert_eq!(waveform("SIN(0 1) | .tran 4"), waveform("SIN(0 1 0.25)"));
    let Waveform::Sine(sine) = waveform("SIN(0 1 1 0 0 180)") else {
        panic!()
    };
    assert_eq!(sine.phase, std::f64::consts::PI);
    let exp = Exp {
        initial: 0.0,
        pulsed: 1.0,
        rise_delay: 0.0,
        rise_tau: 2.0,
        fall_delay: 0.5,
        fall_tau: 0.5,
    };
    assert_eq!(waveform("EXP(0 1 0 2) | .tran 0.5 9"), Waveform::Exp(exp));
}

#[test]
fn pwl_extensions() {
    assert_eq!(
        waveform("PWL(1 0 +2 1 +1 0)"),
        pwl(&[(1, 0), (3, 1), (4, 0)])
    );
    assert_eq!(waveform("PWL(0 0 1 5) td=2"), pwl(&[(2, 0), (3, 5)]));
    assert_eq!(
        waveform("PWL TIME_SCALE_FACTOR=2 VALUE_SCALE_FACTOR=3 (1,1)"),
        pwl(&[(2, 3)])
    );
    let twice = pwl(&[(0, 0), (1, 5), (2, 0), (3, 5), (4, 0)]);
    assert_eq!(waveform("PWL REPEAT FOR 2 (0 0 1 5 2 0) ENDREPEAT"), twice);
    for text in [
        "PWL(0 0 1 5 2 0) r=0",
        "PWL(0 0 1 5 2 0 R)",
        "PWL repeat forever 0 0 1 5 2 0 endrepeat",
    ] {
        assert_eq!(waveform(&format!("{text} | .tran 3")), twice, "{text}");
    }
    assert_eq!(
        waveform("PWL(0 9 1 0 2 5) r=1 | .tran 2.5"),
        pwl(&[(0, 9), (1, 0), (2, 5), (2, 0), (3, 5)])
    );
}

#[test]
fn a_new_stop_time_extends_a_repeat() {
    let mut circuit = circuit("V1 a 0 PWL(0 0 1 5 2 0) r=0 | .tran 3");
    circuit.set_stop(9.0).unwrap();
    assert_eq!(
        waveform_of(&circuit),
        waveform("PWL(0 0 1 5 2 0) r=0 | .tran 9")
    );
    assert!(
        circuit
            .set_stop(1e9)
            .unwrap_err()
            .message
            .contains("corners")
    );
}
