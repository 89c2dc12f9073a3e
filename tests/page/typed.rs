//! A box reads what a card would, and a click on the drawing leads to the value that is drawn.

use arnoldi_explorer::{
    netlist::{self, read_probes, read_value},
    scenario::{Deck, ElementValues},
    schematic::parts::part,
};
use std::sync::Arc;

fn deck(cards: &str) -> Arc<Deck> {
    Arc::new(Deck {
        text: format!("Title\n.param big=5k\nR9 a 0 1\nI9 0 a 1\n{cards}\n.tran 1 9\n"),
        ..Deck::default()
    })
}

fn values(cards: &str) -> ElementValues {
    let mut values = ElementValues::default();
    values.update(&deck(cards));
    values
}

#[test]
fn a_typed_value_gets_the_reading_and_the_notices_of_its_card() {
    for (card, key, typed, expected, notice) in [
        ("R1 a 0 #", "r1", "2 MΩ", 2e-3, "M is milli"),
        ("R1 a 0 #", "r1", "2meg", 2e6, ""),
        ("R1 a 0 #", "r1", "{2*big}", 1e4, ""),
        ("R1 a 0 #", "r1", "10q", 10.0, "no known unit"),
        ("C1 a 0 #", "c1", "1F", 1e-15, "F is femto"),
        ("C1 a 0 #", "c1", "500a", 5e-16, ""),
        ("L1 a 0 1 Rser=#", "l1:rser", "1M", 1e-3, "M is milli"),
        (
            "V1 a 0 SIN(0 1 #)",
            "v1:frequency",
            "1 MHz",
            1e-3,
            "M is milli",
        ),
    ] {
        let mut values = values(&card.replace('#', "3"));
        let (changed, notices) = values.set_typed(key, typed).unwrap();
        assert_eq!(values.find(key).unwrap().value, expected, "{typed}");
        assert_eq!(notices.len(), usize::from(!notice.is_empty()), "{typed}");
        assert!(notices.concat().contains(notice), "{notices:?}");

        let written = deck(&card.replace('#', &typed.replace(' ', "")));
        for text in [&written.text, &changed.text] {
            let read = netlist::read(text).unwrap();
            assert_eq!(read.circuit, written.circuit().unwrap(), "{text}");
            let messages = read.notices.into_iter().map(|it| it.message);
            assert_eq!(Vec::from_iter(messages), notices);
        }
    }
}

#[test]
fn a_text_that_its_card_would_be_refused_for_changes_nothing() {
    let cards = "L1 a 0 1\nL2 a 0 1\nK1 L1 L2 0.5";
    for (key, typed, cause) in [
        ("k1", "2", "at most 1"),
        ("l1", "4,7u", "decimal"),
        ("l1", "{small}", "small"),
        ("l1", "2 Rser=5", "single value"),
        ("l1", "2;5", "single value"),
        ("l1", "", "not a number"),
    ] {
        let mut values = values(cards);
        let problem = values.set_typed(key, typed).unwrap_err();
        assert!(problem.contains(cause), "{typed}: {problem}");
        assert!(values.is_current_for(&deck(cards)));
    }
}

#[test]
fn a_box_with_no_card_reads_as_a_card_would() {
    let reading = read_value("1 MHz", "Hz").unwrap();
    assert!(reading.value == 1e-3 && reading.notices[0].contains("write MEG"));
    assert_eq!(read_value("{1/4k}", "s").unwrap().value, 2.5e-4);
    for text in [
        "", "soon", "1 2", "1,5", "1\n2", "{", "time", "{v(a)}", "1;2",
    ] {
        assert!(read_value(text, "s").is_err(), "{text}");
    }

    let circuit = deck("V1 b 0 1\nR1 a b 1").circuit().unwrap();
    let labels = read_probes("A V(a, b) v1#branch", &circuit).unwrap();
    assert_eq!(labels, ["v(a)", "v(a,b)", "i(v1)"]);
    assert!(
        read_probes("v(a) v(c)", &circuit)
            .unwrap_err()
            .contains("no node `c`")
    );
}

#[test]
fn a_drawn_value_is_the_one_that_a_click_changes() {
    let cards = "L1 a 0 1m Rser=2 Cpar=3p\nC1 a 0 4n Lser=5n\nI1 a 0 PULSE(-1 1 1)\n\
        I2 a 0 PULSE(5 0 1)\nI3 a 0 PWL(0 0 1 6 2 0)\nI4 a 0 AC 7\nI5 a 0 DC 0 AC 8\n\
        I6 a 0 AC 1 SIN(0 9 1)\nI7 a 0 EXP(-3 2 1 1 2 1)\nG1 a 0 POLY(2) a 0 0 a 1.5 2.5 3.5";
    let (mut values, circuit) = (values(cards), deck(cards).circuit().unwrap());
    for id in 0..circuit.elements.len() {
        if circuit.elements[id].name.ends_with("(terminal)") {
            continue;
        }
        let key = part(&circuit, id).key;
        let changed = values.set(&key, 0.125).expect(&key).circuit().unwrap();
        let drawn = part(&changed, id).value;
        assert!(drawn.contains("125"), "{key}: {drawn}");
    }
    let id = circuit.elements.iter().position(|it| it.name == "i1");
    assert_eq!(part(&circuit, id.unwrap()).value, "−1 A to 1 A");
}
