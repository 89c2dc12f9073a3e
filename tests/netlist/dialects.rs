//! What simulators read differently, and what their decks bring along.

use crate::support::*;
use arnoldi_explorer::{Circuit, Solver, netlist};

fn messages(cards: &str) -> Vec<String> {
    deck(cards)
        .notices
        .into_iter()
        .map(|notice| notice.message)
        .collect()
}

#[track_caller]
fn assert_silent_on(cards: &str, word: &str) {
    assert!(
        !messages(cards).concat().contains(word),
        "{cards}: {:?}",
        messages(cards)
    );
}

fn first_row(cards: &str, probe: &str) -> f64 {
    let mut circuit = Circuit::parse(&text(cards)).unwrap();
    circuit.set_probes([probe]).unwrap();
    circuit
        .run(&Solver::default())
        .unwrap()
        .probe(probe)
        .unwrap()[0]
}

/// The ways in which a number can reach the `#` of a card.
fn routes(card: &str, number: &str) -> [String; 6] {
    let with = |value: &str| card.replace('#', value);
    [
        with(number),
        with(&format!("{{{number}}}")),
        with(&format!("'{number}'")),
        format!("{} | .param p={number}", with("{p}")),
        format!(
            "{} | .param q={{id(p)}} p={number} | .func id(x) {{x}}",
            with("q")
        ),
        format!(
            ".subckt s a p=1 | {} | .ends | X1 a s p={{g}} | .param g={number}",
            with("{p}")
        ),
    ]
}

#[test]
fn a_value_means_the_same_by_every_route() {
    for (card, number, meant, notice) in [
        ("C1 a 0 #", "800a", "8e-16", None),
        ("C1 a 0 #", "800aF", "8e-16", None),
        ("L1 a 0 #", "5AH", "5e-18", None),
        ("L1 a 0 1 Cpar=#", "2A", "2e-18", None),
        ("I1 a 0 #", "2a", "2", None),
        ("R1 a 0 #", "10M", "0.01", Some("milli")),
        ("C1 a 0 1 Rpar=#", "10Mohm", "0.01", Some("milli")),
        ("V1 a 0 SIN(0 1 #)", "4M", "0.004", Some("milli")),
        ("L1 a 0 #", "10M", "0.01", None),
        ("R1 a 0 #", "10m", "0.01", None),
        ("C1 a 0 #", "1F", "1e-15", Some("femto")),
        ("C1 a 0 #", "1fF", "1e-15", None),
    ] {
        for (cards, plain) in routes(card, number).iter().zip(routes(card, meant)) {
            let [cards, plain] = [cards, &plain].map(|it| format!("R9 a 0 1 | {it}"));
            assert_same(&cards, &plain);
            match (notice, &messages(&cards)[..]) {
                (None, []) => {}
                (Some(word), [only]) if only.contains(word) => {}
                (_, found) => panic!("{cards}: {found:?}"),
            }
        }
    }
}

#[test]
fn atto_and_amperes_in_arithmetic() {
    let cards =
        ".param u=50a i=2A | C1 a 0 {4*u+1e-16} | C2 a 0 {i*1m/0.5} | I1 a 0 {i} | L1 a 0 {1u/i}";
    for (name, expected) in [("c1", 3e-16), ("c2", 4e-3), ("l1", 5e-7)] {
        assert!((value(cards, name) / expected - 1.0).abs() < 1e-15);
    }
    assert_notice(cards, 3, &["50a", "atto"]);
    assert_notice(cards, 4, &["2A", "amperes"]);
}

#[test]
fn an_initial_current_holds_without_uic() {
    for (cards, probe, expected) in [
        ("R1 a 0 8 | L1 a 0 4m | .ic i(L1)=1.5", "v(a)", -12.0),
        (
            "V1 s 0 6 | R1 s a 2 | L1 a 0 1m | C1 a 0 1u | .ic i(L1)=1",
            "v(a)",
            4.0,
        ),
        ("L1 a 0 1m | C1 a 0 1u | .ic i(L1)=2", "i(l1)", 2.0),
        ("L1 a 0 1m | C1 a 0 1u | .ic i(L1)=2", "v(a)", 0.0),
        ("L1 a 0 1m | C1 a 0 1u | .ic i(L1)=2 v(a)=3", "v(a)", 3.0),
        ("V1 a 0 1 | L1 a 0 1m | .ic i(L1)=2", "i(l1)", 2.0),
        (
            "V1 s 0 5 | L1 s a 1m | L2 a b 1m | R1 b 0 1 | .ic i(L1)=2 i(L2)=2",
            "v(b)",
            2.0,
        ),
        ("I1 0 a 3 | L1 a b 1m | R1 b 0 1 | .ic i(L1)=2", "v(b)", 3.0),
    ] {
        let found = first_row(&format!("{cards} | .tran 1m"), probe);
        assert!((found - expected).abs() < 1e-9, "{cards}: {found}");
    }
}

#[test]
fn nodeset_gives_the_start_with_uic() {
    let rc = "R1 a 0 2k | C1 a 0 470n";
    for (cards, expected) in [
        (".nodeset v(a)=3.3 | .tran 4m uic", 3.3),
        (
            ".nodeset v(a)=1 v(nowhere)=2 | .nodeset v(a)=3.3 | .tran 4m uic",
            3.3,
        ),
        (".ic v(a)=1 | .nodeset v(a)=3.3 | .tran 4m uic", 1.0),
        (".nodeset v(a)=3.3 | .tran 4m", 0.0),
    ] {
        assert_eq!(first_row(&format!("{rc} | {cards}"), "v(a)"), expected);
    }
    assert_silent_on(&format!("{rc} | .nodeset v(a)=1 | .tran 1 uic"), "skipped");
}

#[test]
fn a_faulty_part_stops_only_a_deck_that_uses_it() {
    for (part, word) in [
        (
            ".subckt s a | .if (1) | R1 a 0 1 | .else | R1 a 0 2 | .endif | .ends",
            ".if",
        ),
        (".subckt s a | .connect a 0 | .ends", ".connect"),
        (".subckt s a a | .ends", "duplicate port"),
        (
            ".subckt s a | .ends | .subckt s a | .ends",
            "duplicate name",
        ),
        (".subckt s a params: k | R1 a 0 {k} | .ends", "no value"),
        (".subckt s a | .param 2x=1 | .ends", "not expected"),
        (".subckt s a | .include absent.lib | .ends", "absent.lib"),
        (".subckt s a | .tran 1 | .ends", ".tran"),
        (
            ".subckt t a | .if (1) | .ends | .subckt s a | X1 a t | .ends",
            ".if",
        ),
        (".param k | .subckt s a | R1 a 0 {k} | .ends", "no value"),
        (
            ".param k=1,5 | .ends | .subckt s a | R1 a 0 {k} | .ends",
            "unknown parameter",
        ),
    ] {
        let files = [("parts.lib".to_owned(), text(part).replace("Title", "*"))];
        let read = |cards| netlist::read_with(&text(cards), &mut netlist::include_from(&files));
        let unused =
            read(".include parts.lib | R1 a 0 1").unwrap_or_else(|e| panic!("{part}: {e:?}"));
        assert_eq!(meaning(&unused.circuit), meaning(&circuit("R1 a 0 1")));
        let errors = read(".include parts.lib | R1 a 0 1 | X1 a s").unwrap_err();
        assert!(errors[0].message.contains(word), "{part}: {errors:?}");
    }
    assert_eq!(
        value(".subckt s a k j=2 | R1 a 0 {j} | .ends | X1 a b s", "x1.r1"),
        2.0
    );
    assert_eq!(
        value(
            ".subckt s a params: k j=2 | R1 a 0 {k*j} | .ends | X1 a s k=3",
            "x1.r1"
        ),
        6.0
    );
}

#[test]
fn what_other_programs_write() {
    for (cards, plain) in [
        (
            "V1 a 0 DC 0 SIN(0 1 2K 0 0 0) AC 1 ACPHASE 0",
            "V1 a 0 SIN(0 1 2k)",
        ),
        (
            "V1 a 0 1 | .INCLUDE \"/usr/share/qucs-s/include/ngspice_mathfunc.inc\"",
            "V1 a 0 1",
        ),
        ("V1 a 0 1 | .tran 10u 1m -0.1m", "V1 a 0 1 | .tran 10u 1m"),
        ("V1 a 0 1 | .TR 50n 10u", "V1 a 0 1 | .tran 50n 10u"),
    ] {
        assert_same(cards, plain);
    }
}

#[test]
fn a_nested_include_may_start_from_the_deck() {
    let mut include = |path: &str| match path {
        "parts/all.inc" => Ok(b".include parts/values.inc".to_vec()),
        "parts/values.inc" => Ok(b".param r=5".to_vec()),
        _ => Err("no such file".to_owned()),
    };
    let found = netlist::read_with(&text(".include parts/all.inc | R1 a 0 {r}"), &mut include);
    assert_eq!(
        meaning(&found.unwrap().circuit),
        meaning(&circuit("R1 a 0 5"))
    );
}

#[test]
fn a_disagreement_gets_a_notice_unless_the_deck_settles_it() {
    let clash = ".param r=200 | .subckt s p r=50 | R1 p 0 'r' | .ends | X1 a s";
    let warm = "R1 a 0 100 tc1=0.01 | .temp 37";
    for (cards, element, expected, line, word, settled_by) in [
        (clash, "x1.r1", 50.0, 3, "HSPICE", ".option parhier=local"),
        ("R1 a 0 {log(exp(2))}", "r1", 2.0, 2, "Xyce", ".backanno"),
        ("R1 a 0 {(-2)**3}", "r1", -8.0, 2, "ngspice", ".backanno"),
        (warm, "r1", 110.0, 2, "25 °C", ".options tnom=27"),
    ] {
        let settled = format!("{cards} | {settled_by}");
        assert!(
            [cards, &settled]
                .iter()
                .all(|it| (value(it, element) - expected).abs() < 1e-12)
        );
        assert_notice(cards, line, &[word]);
        assert_silent_on(&settled, word);
    }
    assert_silent_on(&clash.replace("r=50", "r={r}"), "HSPICE");
    assert_silent_on("R1 a 0 100 tc1=0.01 dtemp=5", "HSPICE");
    assert_eq!(
        value("R1 a 0 {log(100)} | .options timeint reltol=1u", "r1"),
        2.0
    );
    for order in ["temp=37 dtemp=20", "dtemp=20 temp=37"] {
        let cards = format!("R1 a 0 100 tc1=0.01 {order}");
        assert!((value(&cards, "r1") - 110.0).abs() < 1e-12);
        assert_notice(&cards, 2, &["dtemp", "ignored"]);
    }
    assert_notice("E1 a 0 POLY(1) b 0 5", 2, &["gain", "constant"]);
    assert_notice("R1 a 0 {2^3} | .backanno", 2, &["exclusive or"]);
    assert_notice("Vtri a 0 PULSE(0 1 1m 2m 2m)", 2, &["Vtri", "width"]);
    let port = ".subckt s p gnd | R1 p gnd 1k | .ends | R2 b 0 1";
    assert_notice(&format!("{port} | X1 a b s"), 6, &["gnd", "ngspice"]);
    assert_silent_on(&format!("{port} | X1 b 0 s"), "ngspice");
}

#[test]
fn a_refusal_names_the_real_cause() {
    for (card, words) in [
        ("Designed for the second lab", &["comment"][..]),
        ("Created by Ann on 3 May", &["comment"]),
        ("Low-pass filter, first order", &["comment"]),
        ("Measure a and b", &["comment"]),
        ("R1 a 2.2k", &["node", "2.2k"]),
        ("C1 a {c} IC=1", &["node"]),
        ("E1 a 0 b 10", &["node", "10"]),
        ("V1 a SIN(0 1 1k)", &["node"]),
        ("V1 a 5", &["node"]),
        (
            "W1 a 0 b 0 N=1 L=0.1 RLGCMODEL=trace",
            &["W1", "transmission"],
        ),
        ("S1 a b 0 MNAME=channel", &["S1", "S-parameters"]),
        ("W1 a 0 V9 relay", &["switch"]),
        ("Dclamp a b dmod", &["diode"]),
        ("C1 b 0 10 uF", &["10uF", "space"]),
        ("V1 a 0 SIN(0 1 50 Hz)", &["50Hz", "space"]),
        (".param c=4.7 n", &["4.7n", "space"]),
        (".tran 5 ms", &["5ms", "space"]),
    ] {
        assert_refused(&format!("R9 a b 1 | {card} | R8 b 0 1"), 3, words);
    }
}
