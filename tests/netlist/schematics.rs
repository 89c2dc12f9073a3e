//! LTspice schematics.
//!
//! Eight schematics by other people, which are not part of this repository, come with the netlist that
//! LTspice wrote from each. Every voltage and current must agree between the two within 1e-7 of its
//! peak, and unlabelled nets must get LTspice's numbers:
//!
//! ```sh
//! ARNOLDI_SHARED=/folder/that/holds/public-schematics cargo test --test netlist public_schematics -- --include-ignored
//! ```

use crate::{resaved::encodings, support::*};
use arnoldi_explorer::{
    Circuit, Solver,
    netlist::{self, SymbolKind, decode, editable_values, include_from, read, set_value, sheet},
    scenario::Deck,
};
use std::{fs, path::Path};

pub const LOW_PASS: &str = "Version 4
SHEET 1 880 680
WIRE 96 0 0 0
WIRE 256 0 176 0
WIRE 0 32 0 0
WIRE 256 48 256 0
WIRE 256 160 256 112
WIRE 0 160 0 112
WIRE 256 160 0 160
FLAG 0 160 0
FLAG 256 0 Out
SYMBOL voltage 0 16 R0
WINDOW 3 24 96 Left 2
SYMATTR Value2 AC 1
SYMATTR InstName V1
SYMATTR Value PULSE(0 1 0 1n)
SYMBOL res 192 -16 R90
SYMATTR InstName RL
SYMATTR Value {r}
SYMBOL cap 240 48 R0
SYMATTR InstName Tank
SYMATTR SpiceLine Rser=2
SYMATTR Value 1µ
TEXT 0 200 Left 2 !.param r=1k\\nR9 out 0 1meg\\n.tran 5m
TEXT 0 240 Left 2 ;A low-pass filter
";

fn asc(lines: &str) -> String {
    format!(
        "Version 4\nSHEET 1 880 680\n{}\n",
        lines.replace(" | ", "\n")
    )
}

#[track_caller]
fn assert_is(schematic: &str, cards: &str) {
    let found = read(schematic).unwrap_or_else(|errors| panic!("{schematic}: {errors:?}"));
    assert_eq!(
        meaning(&found.circuit),
        meaning(&circuit(cards)),
        "{schematic}"
    );
}

#[test]
fn a_schematic_is_its_cards_in_every_encoding() {
    let cards = "V1 n001 0 PULSE(0 1 0 1n) AC 1 | RL out n001 1k | C§Tank out 0 1u Rser=2 \
                 | R9 out 0 1meg | .tran 5m";
    for text in [
        LOW_PASS.to_owned(),
        LOW_PASS.replace('\n', "\r\n"),
        LOW_PASS.replace('\n', "\r"),
        format!(
            "\n{}",
            LOW_PASS.replace(' ', " \t").replace('\n', " \n\n  ")
        ),
        LOW_PASS.to_lowercase(),
    ] {
        for bytes in encodings(&text) {
            assert_is(&decode(&bytes).unwrap(), cards);
        }
    }
    let circuit = read(LOW_PASS).unwrap().circuit;
    assert_eq!(circuit.elements[1].written, "RL");
    assert_eq!(circuit.elements[3].written, "C§Tank (rser)");
    assert!(netlist::parse_probe("I(Tank)", &circuit).is_ok());
    assert!(!netlist::is_schematic("Version 2\nR1 a 0 1\n"));
}

#[test]
fn every_symbol_in_every_orientation() {
    type Turn = fn(i32, i32) -> (i32, i32);
    let turns: [(&str, Turn); 8] = [
        ("R0", |x, y| (x, y)),
        ("R90", |x, y| (-y, x)),
        ("R180", |x, y| (-x, -y)),
        ("R270", |x, y| (y, -x)),
        ("M0", |x, y| (-x, y)),
        ("M90", |x, y| (y, x)),
        ("M180", |x, y| (x, -y)),
        ("M270", |x, y| (-y, -x)),
    ];
    let symbols: [(&str, &str, &[i32]); 19] = [
        ("res Misc\\\\EuropeanResistor", "R1 2", &[16, 16, 16, 96]),
        ("cap polcap Misc\\\\EuropeanCap", "C1 2", &[16, 0, 16, 64]),
        ("res2", "R1 2", &[16, 0, 16, 64]),
        ("ind ind2", "L1 2 Rser=1", &[16, 16, 16, 96]),
        (
            "voltage Misc\\\\signal misc\\battery",
            "V1 2",
            &[0, 16, 0, 96],
        ),
        ("Misc\\\\cell", "V1 2", &[0, 0, 0, 64]),
        ("current load2", "I1 2", &[0, 0, 0, 80]),
        ("load", "I1 2", &[16, 0, 16, 64]),
        ("e", "E1 2", &[0, 16, 0, 96, -48, 32, -48, 80]),
        ("e2", "E1 2", &[0, 16, 0, 96, -48, 80, -48, 32]),
        ("g", "G1 2", &[0, 96, 0, 16, -48, 32, -48, 80]),
        ("g2", "G1 2", &[0, 96, 0, 16, -48, 80, -48, 32]),
        ("f", "F1 V9 2", &[0, 0, 0, 80]),
        ("h", "H1 V9 2", &[0, 16, 0, 96]),
        ("bv", "B1 V=2*V(a)", &[0, 16, 0, 96]),
        ("bi", "B1 I=2*V(a)", &[0, 0, 0, 80]),
        ("bi2", "B1 I=2*V(a)", &[0, 80, 0, 0]),
        ("RES", "R1 2", &[16, 16, 16, 96]),
        ("Misc\\\\EuropeanPolcap", "C1 2", &[16, 0, 16, 64]),
    ];
    for (names, card, pins) in symbols {
        let (name, value) = card.split_once(' ').unwrap();
        for (symbol, (orientation, turn)) in
            names.split(' ').flat_map(|it| turns.map(|turn| (it, turn)))
        {
            let mut lines = format!(
                "SYMBOL {symbol} 320 -48 {orientation} | SYMATTR InstName {name} \
                 | SYMATTR Value {value} | TEXT 0 0 Left 2 !V9 a 0 1"
            );
            let nodes = &["a", "b", "c", "d"][..pins.len() / 2];
            for (pin, node) in pins.chunks(2).zip(nodes) {
                let (x, y) = turn(pin[0], pin[1]);
                lines += &format!(" | FLAG {} {} {node}", x + 320, y - 48);
            }
            assert_is(
                &asc(&lines),
                &format!("{name} {} {value} | V9 a 0 1", nodes.join(" ")),
            );
        }
    }
}

#[test]
fn what_touches_is_joined_and_what_crosses_is_not() {
    let resistor = "SYMBOL res -16 -16 R0 | SYMATTR InstName R1 | SYMATTR Value 1 | FLAG 0 80 0";
    for (lines, node) in [
        ("WIRE 0 0 64 0 | FLAG 64 0 a", "a"),
        ("WIRE -64 0 64 0 | FLAG 32 0 a", "a"),
        ("WIRE -32 -64 32 64 | FLAG 16 32 a", "a"),
        ("WIRE 0 0 64 0 | WIRE 32 0 32 32 | FLAG 32 32 a", "a"),
        ("WIRE 0 0 64 0 | WIRE 32 -32 32 32 | FLAG 32 32 a", "n001"),
        ("WIRE 0 0 64 0 | FLAG 80 0 N001", "n002"),
        ("SYMBOL Misc\\\\jumper 32 -64 R0 | FLAG 64 0 a", "a"),
        ("FLAG 0 0 a | FLAG 500 0 A | FLAG 500 0 GND", "0"),
        ("LINE Normal 0 0 64 0 | FLAG 64 0 a", "nc_01"),
    ] {
        let circuit = read(&asc(&format!("{resistor} | {lines}")))
            .unwrap()
            .circuit;
        assert_eq!(circuit.nodes[circuit.elements[0].nodes[0]], node, "{lines}");
    }
    let twice = format!("{resistor} | FLAG 0 0 a | FLAG 0 0 b | TEXT 0 0 Left 2 !I1 0 b 1");
    let circuit = read(&asc(&twice)).unwrap().circuit;
    assert_eq!(circuit.nodes, ["0", "a"]);
    assert!(netlist::parse_probe("v(b)", &circuit).is_ok());
}

#[test]
fn values_change_in_the_file() {
    let values = editable_values(LOW_PASS, &mut include_from(&[])).unwrap();
    for (element, part, line, old, new) in [
        ("rl", "", 19, "Value {r}", "Value 47"),
        ("c§tank", "", 23, "1µ", "47"),
        ("c§tank", "rser", 22, "Rser=2", "Rser=47"),
        ("v1", "rise", 16, "1n)", "47)"),
        ("r9", "", 24, "1meg", "47"),
    ] {
        let value = (values
            .iter()
            .find(|it| it.element == element && it.part == part))
        .unwrap();
        assert_eq!(value.place.line, line);
        assert_eq!(
            set_value(LOW_PASS, value, 47.0).unwrap(),
            LOW_PASS.replace(old, new)
        );
    }
    // A default stands nowhere in the file.
    let signal = asc("SYMBOL Misc\\\\signal 0 0 R0 | SYMATTR InstName V1 | FLAG 0 96 0");
    assert_is(&signal, "V1 nc_01 0 SIN(0 1 1k)");
    assert_eq!(
        editable_values(&signal, &mut include_from(&[])).unwrap(),
        []
    );
}

#[test]
fn faults_are_named_on_their_lines() {
    for (old, new, line, words) in [
        (
            "SYMBOL cap",
            "SYMBOL diode",
            20,
            &["Tank", "diode", "nonlinear"][..],
        ),
        ("SYMBOL cap", "SYMBOL tline", 20, &["Tank", "transmission"]),
        (
            "SYMBOL cap",
            "SYMBOL Mine\\\\cap",
            20,
            &["Tank", "`Mine\\cap`"],
        ),
        ("Value 1µ", "Value 1,5µ", 23, &["Tank", "comma"]),
        ("SYMATTR Value {r}\n", "", 17, &["RL", "value is missing"]),
        ("SYMATTR InstName RL\n", "", 17, &["InstName"]),
        ("SYMBOL res 192 -16 R90\n", "", 17, &["second InstName"]),
        (".tran", ".trance", 24, &[".trance"]),
        ("R90", "R45", 17, &["orientation"]),
        ("WIRE 96 0 0 0", "WIRE 96 0 0", 3, &["missing"]),
        ("WIRE 96 0 0 0", "WIRE 96 0 0 99999999", 3, &["limit"]),
        ("WIRE 96", "WYRE 96", 3, &["wyre"]),
        ("0 Out", "0 Out;put", 11, &["Out;put"]),
        ("0 Out", "0 D[0:3]", 11, &["buses"]),
    ] {
        assert_says(&read(&LOW_PASS.replace(old, new)).unwrap_err(), line, words);
    }
    let numbered = read(&LOW_PASS.replace("R9 out", "R9 N001")).unwrap();
    assert_says(&numbered.notices, 24, &["n001", "label"]);
    let large = asc(&"WIRE 0 0 16 0\n".repeat(20_001));
    assert_says(&read(&large).unwrap_err(), 20_003, &["limit of 20000"]);
}

#[test]
fn a_refused_schematic_keeps_its_drawing() {
    let sheet = sheet(&LOW_PASS.replace("SYMBOL cap", "SYMBOL diode")).unwrap();
    let [source, resistor, diode] = &sheet.symbols[..] else {
        panic!("{sheet:?}");
    };
    assert_eq!(
        (diode.kind, diode.name.as_str()),
        (SymbolKind::Unsupported, "Tank")
    );
    assert_eq!(source.value, "PULSE(0 1 0 1n) AC 1");
    assert_eq!(source.value_anchor.as_ref().unwrap().at, [24, 112]);
    assert_eq!(
        (resistor.name.as_str(), resistor.element.as_str()),
        ("RL", "rl")
    );
    assert_eq!(
        [resistor.pins[0].at, resistor.pins[1].at],
        [[176, 0], [96, 0]]
    );
    assert_eq!(sheet.nets[resistor.pins[0].net], "out");
    assert_eq!((sheet.wires.len(), sheet.notes[0].lines.len()), (7, 3));
}

#[test]
fn a_schematic_is_opened_with_the_files_that_it_includes() {
    let text = LOW_PASS.replace(".param r=1k", "* values\\n.inc C:\\\\new\\\\values.txt");
    let files = [("values.txt", ".param r=5"), ("filter.asc", &text)];
    let opened = (Deck::default().open(files.map(|(a, b)| (a.into(), b.into())).into())).unwrap();
    assert_eq!(opened.deck.text, text);
    assert!(opened.unused.is_empty() && opened.deck.circuit().is_some());
}

/// LTspice wrote each `.net` file from the schematic beside it.
#[test]
#[ignore = "needs ARNOLDI_SHARED"]
fn public_schematics_give_the_waveforms_of_their_netlists() {
    let shared = std::env::var_os("ARNOLDI_SHARED")
        .expect("set ARNOLDI_SHARED to the folder that holds public-schematics/");
    let mut count = 0;
    for entry in fs::read_dir(Path::new(&shared).join("public-schematics")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|it| it != "asc") {
            continue;
        }
        count += 1;
        let [drawn, listed] = [path.clone(), path.with_extension("net")].map(|path| {
            let text = decode(&fs::read(&path).unwrap()).unwrap().into_owned();
            let flat = read(&text).unwrap().circuit;
            let mut labels = Vec::from_iter(flat.probes.iter().map(|it| it.label.clone()));
            let names = flat.elements.iter().map(|element| &element.name);
            labels.extend(
                names
                    .filter(|name| !netlist::is_internal(name))
                    .map(|name| format!("i({name})")),
            );
            (Circuit::open(path).unwrap(), labels)
        });
        assert_eq!(drawn.1.len(), listed.1.len(), "{path:?}");
        let [ours, theirs] = [drawn.0, listed.0].map(|mut circuit| {
            circuit
                .set_probes(&listed.1)
                .unwrap_or_else(|error| panic!("{path:?}: {error}"));
            circuit.run(&Solver::adaptive(1e-8)).unwrap()
        });
        assert_eq!(ours.times(), theirs.times());
        for ((label, ours), (_, theirs)) in ours.probes().zip(theirs.probes()) {
            let size = theirs
                .iter()
                .fold(1e-9, |size, value| value.abs().max(size));
            let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-7 * size;
            assert!(ours.iter().zip(theirs).all(agree), "{path:?}: {label}");
        }
    }
    assert!(count >= 8);
}
