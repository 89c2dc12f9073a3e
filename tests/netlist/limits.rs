//! Without its limit, each of these decks would exhaust time, memory or the stack.

use crate::support::*;
use arnoldi_explorer::netlist::{self, include_from, limits::*};

/// `levels` subcircuits, each with `fan` instances of the one before, and the card on line 2.
fn nested_subcircuits(levels: usize, fan_out: usize, leaf: &str) -> String {
    let mut cards = format!("X0 n s{levels} | .subckt s0 a | {leaf} | .ends");
    for level in 1..=levels {
        let instances: String = (0..fan_out)
            .map(|i| format!("X{i} a s{} | ", level - 1))
            .collect();
        cards += &format!(" | .subckt s{level} a | {instances}.ends");
    }
    cards
}

#[track_caller]
fn assert_past_limit(cards: &str, limit: impl ToString) {
    let errors = netlist::read(&text(cards)).expect_err("accepted");
    let message = &errors[0].message;
    assert!(
        message.contains("limit") && message.contains(&limit.to_string()),
        "{message}"
    );
}

#[test]
fn expansion_is_counted_before_it_is_done() {
    assert_past_limit(&nested_subcircuits(60, 10, "R1 a 0 1"), MAX_ELEMENTS);
    assert_past_limit(&nested_subcircuits(60, 10, "* nothing"), MAX_ELEMENTS);
    let long_source = format!("I1 a 0 PWL({})", "0 0 ".repeat(10_000));
    assert_past_limit(&nested_subcircuits(5, 10, &long_source), "128 MiB");
    let names: String = (0..3000).map(|i| format!("L{i} ")).collect();
    assert_past_limit(&format!("K1 {names} 0.1"), MAX_ELEMENTS);
    assert_eq!(
        circuit(&nested_subcircuits(4, 10, "R1 a 0 1"))
            .elements
            .len(),
        10_000
    );
}

#[test]
fn nesting() {
    assert_eq!(
        circuit(&nested_subcircuits(MAX_NESTING - 1, 1, "R1 a 0 1"))
            .elements
            .len(),
        1
    );
    assert_past_limit(&nested_subcircuits(10_000, 1, "R1 a 0 1"), MAX_NESTING);
    assert_past_limit(&".subckt s a | ".repeat(10_000), MAX_NESTING);
    for opening in ["(", "-", "abs(", "1?"] {
        assert_past_limit(
            &format!("R1 a 0 {{{}1}}", opening.repeat(100_000)),
            MAX_NESTING,
        );
    }
}

#[test]
fn long_chains_and_sums_are_within_the_limits() {
    let chain: String = (0..20_000)
        .map(|i| format!(".param p{i}={{p{}+1}} | ", i + 1))
        .collect();
    assert_eq!(
        value(&format!("{chain}.param p20000=0 | R1 a 0 {{p0}}"), "r1"),
        20_000.0
    );
    assert_eq!(
        value(&format!("R1 a 0 {{{}0}}", "1+".repeat(50_000)), "r1"),
        50_000.0
    );
}

#[test]
fn controls_of_one_expression() {
    assert_past_limit(&format!("B1 a 0 V={}0", "v(b)+".repeat(2000)), MAX_CONTROLS);
}

#[test]
fn functions_that_double() {
    let functions: String = (1..45)
        .map(|i| format!(".func f{i}(x) {{f{0}(x)+f{0}(x)}} | ", i - 1))
        .collect();
    assert_past_limit(
        &format!(".func f0(x) {{x}} | {functions}R1 a 0 {{f44(1)}}"),
        MAX_FUNCTION_BYTES,
    );
}

#[test]
fn includes_that_double() {
    let mut files: Vec<_> = (0..40)
        .map(|i| (format!("f{i}"), format!(".inc f{0}\n.inc f{0}", i + 1)))
        .collect();
    files.push(("f40".into(), String::new()));
    let errors = netlist::read_with("Title\n.inc f0", &mut include_from(&files)).unwrap_err();
    assert!(errors[0].message.contains(&MAX_INCLUDES.to_string()));
}

#[test]
fn rows_and_corners() {
    assert_past_limit("R1 a 0 1 | .tran 1f 1", MAX_ROWS);
    assert_past_limit("V1 a 0 PULSE(0 1 0 1p 1p 1p 4p) | .tran 1", MAX_CORNERS);
    assert_past_limit("V1 a 0 PWL(0 0 1p 1 2p 0) r=0 | .tran 1", MAX_CORNERS);
    // Loads with one timing share their corners.
    let loads: String = (0..1000)
        .map(|i| format!("I{i} a 0 PULSE(0 {i} 0 1n 1n 1n 10n) | "))
        .collect();
    assert_eq!(circuit(&format!("{loads}.tran 1m")).elements.len(), 1000);
}

#[test]
fn file_size() {
    let error = netlist::decode(&vec![0; MAX_BYTES + 1]).unwrap_err();
    assert!(error.message.contains("128 MiB"));
}

#[test]
fn messages_stay_few() {
    let cards = |value: &str| {
        (0..500)
            .map(|i| format!("R{i} a 0 {value} | "))
            .collect::<String>()
    };
    assert_eq!(deck(&cards("1M")).notices.len(), 10);
    assert_eq!(netlist::read(&text(&cards("1,5"))).unwrap_err().len(), 20);
}
