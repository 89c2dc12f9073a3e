//! Changing one value in a deck's text.

use crate::support::*;
use arnoldi_explorer::netlist::{Editable, editable_values, include_from, set_value};

fn listed(text: &str) -> Vec<Editable> {
    editable_values(text, &mut include_from(&[])).unwrap()
}

#[track_caller]
fn assert_edit(before: &str, (element, part): (&str, &str), value: f64, after: &str) {
    let before = text(before);
    let editables = listed(&before);
    let editable = editables
        .iter()
        .find(|e| e.element == element && e.part == part);
    assert_eq!(
        set_value(&before, editable.unwrap(), value).unwrap(),
        text(after)
    );
}

#[test]
fn only_the_value_changes() {
    assert_edit(
        "Rµ  a\u{a0}0 1kΩ ; Load\r",
        ("rµ", ""),
        4700.0,
        "Rµ  a\u{a0}0 4.7k ; Load\r",
    );
    assert_edit(
        "C1 a 0 | * µ | + {1n * | + 2} Rser=1",
        ("c1", ""),
        1e-12,
        "C1 a 0 | * µ | + 1p Rser=1",
    );
    assert_edit(
        "L1 a 0 1u Rser=‘1+1’",
        ("l1", "rser"),
        2e6,
        "L1 a 0 1u Rser=2meg",
    );
    assert_edit(
        "V1 a 0 DC 0 SIN(0,1,1k)",
        ("v1", ""),
        -2.5,
        "V1 a 0 DC 0 SIN(0,-2.5,1k)",
    );
    assert_edit(
        "I1 a 0 PWL(0 0 1p 1m)",
        ("i1", "point 2"),
        0.5,
        "I1 a 0 PWL(0 0 1p 0.5)",
    );
    assert_edit(
        "L1 a 0 1 | L2 b 0 1 | K1 L1 L2 1",
        ("k1", ""),
        0.25,
        "L1 a 0 1 | L2 b 0 1 | K1 L1 L2 0.25",
    );
}

#[test]
fn instances_share_a_value() {
    let editables = listed(&text(
        ".subckt s a r=1 | R1 a 0 {r} | .ends | X1 n s | X2 n s r=2",
    ));
    let seen: Vec<_> = editables
        .iter()
        .map(|e| (&*e.element, e.value, e.uses, e.place.line))
        .collect();
    assert_eq!(seen, [("x1.r1", 1.0, 2, 3), ("x2.r1", 2.0, 2, 3)]);
}

#[test]
fn every_value_of_every_small_preset_can_be_set() {
    for text in presets().iter().filter(|text| text.len() < 2000) {
        let before = listed(text);
        for (index, editable) in before.iter().enumerate() {
            let mut expected: Vec<f64> = before.iter().map(|e| e.value).collect();
            expected[index] *= 0.875;
            let after = listed(&set_value(text, editable, expected[index]).unwrap());
            assert_eq!(after.iter().map(|e| e.value).collect::<Vec<_>>(), expected);
        }
        assert!(set_value(text, &before[0], f64::NAN).is_err());
    }
}
