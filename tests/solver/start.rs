use crate::common::{circuit, system};
use crate::{adaptive, assert_matches, closed_form};
use arnoldi_explorer::system::{Span, System};

/// The probes at time 0, and the notices.
fn start(cards: &str) -> (Vec<f64>, String) {
    let system = system(&format!("title\n{cards}"));
    (
        system.read(&system.start),
        system.notices.iter().map(ToString::to_string).collect(),
    )
}

#[track_caller]
fn assert_starts(cards: &str, exact: &[f64], notice: &str) {
    let (values, notices) = start(cards);
    assert_eq!(values.len(), exact.len());
    assert!(
        values
            .iter()
            .zip(exact)
            .all(|(got, exact)| (got - exact).abs() < 1e-9),
        "{values:?}"
    );
    assert!(
        notices.contains(notice) && notice.is_empty() == notices.is_empty(),
        "{notices}"
    );
}

fn refusal(cards: &str) -> String {
    System::new(&circuit(&format!("title\n{cards}\n.tran 1 10")))
        .unwrap_err()
        .to_string()
}

#[test]
fn capacitors_in_series_start_with_no_net_charge() {
    let cards = "V1 in 0 3\nR1 in a 1k\nC1 a m 1u\nC2 m 0 2u\n.tran 1m 1\n.print tran v(m)";
    assert_starts(
        cards,
        &[1.0],
        "line 4: the operating point leaves v(m) open",
    );
}

#[test]
fn parallel_inductors_share_a_current_by_flux() {
    assert_starts(
        "I1 0 a 3\nL1 a 0 1m\nL2 0 a 2m\n.tran 1m 1\n.print tran i(l1) i(l2)",
        &[2.0, -1.0],
        "no net flux",
    );
}

#[test]
fn a_source_straight_across_an_inductor_ramps_its_current() {
    let system = system("t\nV1 a 0 2\nL1 a 0 4\n.tran 0.1 1\n.print tran i(l1)");
    assert_matches(
        &adaptive(&system, 1e-9),
        &closed_form(&system, |t| t / 2.0),
        1e-12,
        "",
    );
}

#[test]
fn ic_holds_a_node_during_the_operating_point() {
    let cards = "V1 in 0 4\nR1 in a 1\nR2 a b 1\nC1 a 0 1\nC2 b 0 1\n.ic v(b)=2\n.tran 1 9\n.print tran v(a) v(b)";
    assert_starts(cards, &[3.0, 2.0], "");
    assert_starts(
        &cards.replace("v(b)=2", "v(in)=2"),
        &[4.0, 4.0],
        "no effect on node in",
    );
    assert_starts(
        "L1 a 0 1\nC1 a 0 1\n.ic v(a)=1\n.tran 1 9\n.print tran v(a) i(l1)",
        &[1.0, 0.0],
        "no net flux",
    );
}

#[test]
fn uic_makes_the_algebraic_unknowns_consistent() {
    let cards = "V1 in 0 5\nR1 in a 1\nC1 a b 1 IC=1\nR2 b 0 3\n.tran 1 9 uic\n.print tran v(a) v(b) i(c1) i(r2)";
    assert_starts(cards, &[4.0, 3.0, 1.0, 1.0], "");
    let series = "V1 in 0 5\nL1 in m 1\nL2 m 0 4\n.tran 1 9 uic\n.print tran v(m) i(l1)";
    assert_starts(series, &[4.0, 0.0], "");
}

#[test]
fn initial_conditions_that_contradict_a_source_jump() {
    assert_starts(
        "V1 a 0 3\nC1 a m 1\nC2 m 0 2\nR1 m 0 1\n.tran 1 9 uic\n.print tran v(m) i(v1)",
        &[1.0, -1.0 / 3.0],
        "jumps",
    );
}

#[test]
fn capacitors_that_hang_between_inductors_keep_their_charge() {
    // The source's 1 A must flow through L1 and L2 at once; after that nothing is left to jump.
    let cards = "L1 a 0 1\nL2 b a 0.5\nL3 c a 1\nL4 d c 1\nC1 e d 0.5\nC2 b e 1 IC=2\nI1 b 0 1\n\
                 .tran 1 8 uic\n.print tran v(b,e) v(e,d) i(l1) i(l2) i(l4)";
    assert_starts(cards, &[2.0, 0.0, -1.0, -0.8, -0.2], "jumps");
    let cards = "L1 a 0 0.5\nC1 b a 1 IC=-1\nC2 c 0 1\nL2 d a 1\nL3 e c 1\nV1 e a 0\nL4 b d 1\n\
                 R1 d c 1\n.tran 0.5 8 uic\n.print tran v(a) v(b,a) v(c)";
    // The rates of the four currents that leave a and b sum to zero: 2a + a + a + (a − 1).
    assert_starts(cards, &[0.2, -1.0, 0.0], "");
}

#[test]
fn the_first_row_of_a_stiff_circuit_of_index_two_comes_before_its_fast_modes() {
    let cards = "V1 a 0 0\nC1 a 0 100n\nR1 a b 0.1\nC2 b 0 1p IC=1\n.tran 10u 1m uic\n.print tran v(b) i(v1)";
    assert_starts(cards, &[1.0, 10.0], "");
}

#[test]
fn shorts_are_merged_unless_their_current_is_wanted() {
    let cards = |probes| {
        format!("t\nV1 a 0 2\nR0 a b 0\nVm b c 0\nR1 c 0 4\n.tran 1 9\n.print tran {probes}")
    };
    assert_eq!(system(&cards("v(c)")).size(), 2);
    let probed = system(&cards("i(r0) i(vm) i(v1)"));
    assert_eq!(probed.read(&probed.start), [0.5, 0.5, -0.5]);
}

#[test]
fn an_ideal_transformer_has_one_state() {
    let system = system(
        "t\nV1 in 0 1\nR1 in a 1\nL1 a 0 1\nL2 b 0 4\nK1 L1 L2 1\nR2 b 0 4\n.tran 0.1 5 uic\n.print tran v(b)",
    );
    assert_eq!(system.projector.rank(), 1);
    assert_matches(
        &adaptive(&system, 1e-9),
        &closed_form(&system, |t| (-t / 2.0).exp()),
        1e-12,
        "",
    );
}

#[test]
fn capacitors_on_an_ideal_transformer_share_their_charge() {
    let cards = "L1 a 0 1n\nL2 b 0 4n\nK1 L1 L2 1\nC1 a 0 1n IC=1\nC2 b 0 1n\n.tran 50p 10n uic\n.print tran v(a) v(b)";
    assert_starts(cards, &[0.2, 0.4], "jumps");
}

#[test]
fn unsolvable_circuits_are_refused_by_name_and_line() {
    let conflict = refusal("V1 a 0 1\nR1 a 0 1\nR0 a b 0\nV2 b 0 2");
    assert!(
        conflict.starts_with("line 5: conflicting voltage sources: v2"),
        "{conflict}"
    );
    assert!(
        conflict.contains("v1 (line 2)") && conflict.contains("r0 (line 4)"),
        "{conflict}"
    );
    assert!(
        refusal("V1 a 0 1\nR1 a 0 1\nR2 x y 1")
            .starts_with("line 4: node x has no path to the ground")
    );
    assert!(refusal("R1 a 0 1\nI1 a b 1").starts_with("line 3: node b"));
    assert!(refusal("I1 0 a 1\nR1 a 0 1\nR2 a 0 -1").contains("v(a) is not determined"));
    assert!(refusal("V1 a 0 1\nR1 a 0 1e-200").starts_with("line 3: the value of r1"));
}

#[test]
fn a_deck_without_tran_gets_a_span_from_its_time_constant() {
    let system = system("t\nV1 in 0 PWL(0 0 1n 1)\nR1 in a 1k\nC1 a 0 1u");
    assert_eq!(
        system.span,
        Span {
            start: 0.0,
            step: 5e-6,
            stop: 5e-3
        }
    );
}

#[test]
fn rows_fall_on_decimal_times_and_end_at_the_stop() {
    assert_eq!(
        Span {
            start: 0.0,
            step: 1e-11,
            stop: 4.5e-11
        }
        .times(),
        [0.0, 1e-11, 2e-11, 3e-11, 4e-11, 4.5e-11]
    );
    assert_eq!(
        Span {
            start: 0.1,
            step: 0.1,
            stop: 0.3
        }
        .times(),
        [0.1, 0.2, 0.3]
    );
}
