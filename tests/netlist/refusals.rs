//! Faulty and unsupported cards are refused, with their line and their cause.

use crate::support::*;
use arnoldi_explorer::netlist;

/// Each card is tried on line 3 of a sound deck, and must be refused by name.
#[track_caller]
fn assert_cards_refused(cards: &[&str], cause: &str) {
    for card in cards {
        let name = card.split(' ').next().filter(|name| !name.starts_with('.'));
        let deck = format!("R9 a 0 1 | {card} | L1 a 0 1 | L2 b 0 1");
        assert_refused(&deck, 3, &[name.unwrap_or(""), cause]);
    }
}

#[test]
fn a_card_that_lacks_its_dot() {
    let cards = [
        "tran 1u 1m",
        "AC dec 10 1 1",
        "print v(a)",
        "param r=1",
        "ic v(a)=1",
        "end",
    ];
    assert_cards_refused(&cards, "dot");
}

#[test]
fn a_faulty_sweep_stops_no_transient_and_says_why_in_both_analyses() {
    for (sweep, cause) in [
        ("dce 10 1 1k", "`dec`"),
        ("dec 10 1", "a stop"),
        ("dec 10 0 1k", "above 0"),
        ("dec 10 1k 1", "no lower"),
    ] {
        let read = deck(&format!("V1 a 0 AC 1 | R1 a 0 1 | .ac {sweep}"));
        assert_says(&read.notices, 4, &[cause]);
        assert_says(&read.circuit.ac.unwrap().notices, 4, &[cause]);
    }
}

#[test]
fn nonlinear_devices() {
    assert_cards_refused(
        &[
            "D1 a 0 1N4148",
            "Q1 a b 0 npn",
            "M1 a b 0 0 nmos",
            "S1 a 0 b 0 sw",
            "B1 a 0 V=v(b)*v(b)",
            "B1 a 0 I=tanh(v(b))",
            "E1 a 0 POLY(1) b 0 0 1 2",
            "G1 a 0 TABLE {v(b)} = (0,0) (1,1)",
            "R1 a 0 R={1+v(a)}",
            "C1 a 0 Q=1n*x",
            "K1 L1 L2 1 core | .model core core(ms=1)",
        ],
        "nonlinear",
    );
}

#[test]
fn what_could_change_the_waveforms_is_never_skipped() {
    assert_cards_refused(
        &[
            "R1 a 0 1k w=2u",
            "C1 a 0 1n esr=1",
            "V1 a 0 TRNOISE(1m 1n)",
            "I1 a 0 1 load",
            "E1 a 0 b 0 2 max=1",
            "E1 a 0 LAPLACE {v(b)} {1/s}",
            "T1 a 0 b 0 z0=50 td=1n",
            "V1 a 0 PWL 0 0 file=x.txt",
            "B1 a 0 V=ddt(time)",
            ".if (1)",
            ".connect a b",
            ".tran 1m startup",
            ".options rseries=1m",
        ],
        "support",
    );
    assert_cards_refused(
        &[
            "R1 a 0 10 k",
            "R1 a 0 1k 2k",
            "R1 a 0 1k * 2",
            "V1 a 0 1 2",
            "V1 a 0 PULSE(0 1 0 1 1 1) 5",
            "V1 a 0 AC 1 0 5",
            "V1 a 0 SIN(0 1 1k) PULSE(0 1)",
            "V1 a 0 SIN(0 (1+2)-1 1k)",
        ],
        "not expected",
    );
    assert_refused(".param scale=2 | R1 a 0 1k * scale", 3, &["not expected"]);
}

#[test]
fn missing_and_overflowing_values() {
    assert_cards_refused(
        &[
            "R1 a 0",
            "R1 a 1k",
            "C1 a 0 IC=1",
            "L3 a",
            "V1 a 0",
            "I1 a 0",
            "V1 a 0 DC",
            "E1 a 0 b 0",
            "F1 a 0 R9",
            "K1 L1 L2",
            "V1 a 0 PULSE(0,1,,1n)",
        ],
        "missing",
    );
    assert_cards_refused(
        &[
            "R1 a 0 1e999",
            "C1 a 0 1e308meg",
            "R1 a 0 1e-999",
            "R1 a 0 {1/0}",
            "R1 a 0 {sqrt(-1)}",
            "C1 a 0 1e300 m=1e300",
            "V1 a 0 PWL(0 1e400)",
        ],
        "overflows",
    );
    assert_cards_refused(
        &[
            "R1 a 0 1.2.3",
            "R1 a 0 {1+}",
            "R1 a 0 {1",
            "C1 a 0 1\u{fffd}",
        ],
        "neither a number",
    );
}

#[test]
fn decimal_commas() {
    assert_cards_refused(
        &[
            "R1 a 0 4,7k",
            "C1 a 0 C=0,1u",
            "V1 a 0 1,5",
            "V1 a 0 DC -1,5",
            "V1 a 0 SIN(0 0,5 1k)",
            "V1 a 0 PWL(0 0 1,5 2,5)",
            "E1 a 0 b 0 1,5",
            "K1 L1 L2 0,9",
            "R1 a 0 {2*4,7k}",
            ".param r=4,7k",
            ".tran 0,1m 5m",
            ".ic v(a)=1,5",
        ],
        "decimal comma",
    );
    assert_notice("V1 a 0 SIN(0, 0,5, 1k)", 2, &["`0,5`", "two values"]);
}

#[test]
fn duplicate_names() {
    assert_refused("R1 a 0 1 | r1 a 0 2", 3, &["r1", "duplicate", "line 2"]);
    assert_refused(
        ".subckt s a | .ends | X1 a s | X1 a s",
        5,
        &["X1", "duplicate", "line 4"],
    );
    assert_refused(
        ".subckt s a | .ends | .subckt S b | .ends | X1 a s",
        4,
        &["duplicate", "line 2"],
    );
    assert_refused(".subckt s a a | .ends | X1 a a s", 2, &["duplicate port"]);
}

#[test]
fn no_ground_or_no_circuit() {
    assert_refused("V1 a b 1 | R1 a b 1", 2, &["no ground", "`a`"]);
    assert_refused(".subckt s a | R1 a 0 1 | .ends", 0, &["no elements"]);
    assert!(netlist::read("").is_err());
    assert_says(
        &netlist::read("Version 4\nSHEET 1 880 680\n").unwrap_err(),
        0,
        &["schematic"],
    );
}

#[test]
fn unknown_and_circular_parameters() {
    assert_refused(
        "R1 a 0 | + {2*load}",
        3,
        &["R1", "unknown parameter `load`"],
    );
    assert_refused(".param a={b} b={a+1} | R1 n 0 {a}", 2, &["circular"]);
    assert_refused("R1 n 0 1 | .param a={a}", 3, &["`a`", "circular"]);
    assert_refused(".func f(x) {f(x)} | R1 n 0 {f(1)}", 2, &["R1", "circular"]);
    assert_refused("R1 n 0 {f(1)}", 2, &["no function `f`"]);
}

#[test]
fn faulty_subcircuits() {
    assert_refused(
        ".subckt a n | X1 n b | .ends | .subckt b n | X2 n a | .ends | X3 0 a",
        6,
        &["X2", "`a`", "recursive"],
    );
    assert_refused("X1 a 0 amp", 2, &["X1", "unknown subcircuit `amp`"]);
    assert_refused(
        ".subckt s a b | .ends | X1 a s",
        4,
        &["X1", "2 nodes, not 1"],
    );
    assert_refused(".subckt s a | R1 a 0 1", 2, &["no `.ends`"]);
    assert_refused(
        ".subckt s a | R1 a 0 | .ends | X1 n s",
        3,
        &["R1 in x1", "missing"],
    );
}

#[test]
fn impossible_couplings() {
    assert_cards_refused(
        &[
            "K1 L1 L2 1.01",
            "K1 L1 L2 L3 -0.9 | L3 c 0 1",
            "K1 L1 L3 .5 | L3 c 0 -1",
        ],
        "impossible",
    );
    assert_cards_refused(&["K1 L1 L7 0.5"], "`L7` is not an inductor");
    assert_cards_refused(&["K1 L1 L1 0.5"], "itself");
    assert_cards_refused(&["K1 L1 R9 0.5", "K1 L1 0.5"], "two inductors");
    let inductors = "L1 a 0 1 | L2 b 0 1 | L3 c 0 1";
    assert_refused(
        &format!("{inductors} | K1 L1 L2 .9 | K2 L2 L3 .9"),
        6,
        &["k2", "impossible", "l1, l2, l3"],
    );
    assert_refused(
        &format!("{inductors} | K1 L1 L2 .1 | K2 L2 L1 .1"),
        6,
        &["k2", "already coupled by k1"],
    );
}

#[test]
fn faulty_waveforms_and_spans() {
    assert_refused(
        "V1 a 0 PWL(0 0 | + 2m 1 | + 1m 0)",
        4,
        &["V1", "run back", "`1m`"],
    );
    assert_cards_refused(&["V1 a 0 PWL(0 0 1)", "V1 a 0 PWL()"], "pairs");
    assert_cards_refused(
        &["V1 a 0 PULSE(0 1 0 -1n)", "V1 a 0 EXP(0 1 0 -1)"],
        "negative",
    );
    assert_cards_refused(
        &["V1 a 0 PULSE(1)", "V1 a 0 SIN(0 1 2 3 4 5 6 7)"],
        "takes 2 to",
    );
    assert_cards_refused(&[".tran 1 0", ".tran 1 5 6", ".tran -1 5", ".tran"], "stop");
    assert_cards_refused(&[".ic v(z)=1"], "no node `z`");
    assert_refused("F1 a 0 Vx 2", 2, &["f1", "`Vx`"]);
}

#[test]
fn several_faults_are_reported_together() {
    let errors = netlist::read(&text("R1 a 0 | R2 a 0 1 | D1 a 0 d")).unwrap_err();
    assert_eq!(errors.len(), 2);
}
