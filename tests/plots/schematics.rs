//! Every drawing is read back from its geometry, and compared with its netlist.
//! `fixtures/drawings.cir` holds classic bridges and filters for these tests.

use crate::common::{
    circuit, deck,
    random::{Family, Random, netlist},
};
use crate::read_back::{collisions, connection_errors, connection_errors_by};
use arnoldi_explorer::{
    netlist::{self, Circuit},
    scenario::PRESETS,
    schematic::{
        PAGE, Picture, SIDEBAR, Subject, file,
        geometry::{Part, Point, Schematic, midpoint},
    },
};
use std::{fmt::Write, fs, path::Path};

/// Classic bridges and filters, each with its name as its title.
const CLASSICS: &str = include_str!("../fixtures/drawings.cir");

fn classic(name: &str) -> &'static str {
    let mut decks = CLASSICS.split_inclusive(".end\n");
    decks.find(|it| it.lines().next() == Some(name)).unwrap()
}

fn subject(text: &str) -> Subject {
    let circuit = netlist::read(text).ok().map(|deck| deck.circuit);
    Subject::new(text, circuit, Subject::default())
}

fn drawn(subject: &Subject, room: Point) -> Schematic {
    match subject.picture(room) {
        Some(Picture::Schematic(sheet)) => sheet,
        _ => panic!("no schematic for {:?}", subject.circuit),
    }
}

fn schematic(text: &str) -> Schematic {
    drawn(&subject(text), PAGE)
}

fn part<'a>(sheet: &'a Schematic, name: &str) -> &'a Part {
    sheet.parts.iter().find(|it| it.name == name).unwrap()
}

fn centre(sheet: &Schematic, name: &str) -> Point {
    midpoint(part(sheet, name).ends)
}

fn crossings(sheet: &Schematic) -> usize {
    let spans = |wire: &[Point; 2], axis: usize, at: i32| {
        (wire[0][axis] - at).signum() * (wire[1][axis] - at).signum() < 0
    };
    let pairs = sheet
        .wires
        .iter()
        .flat_map(|a| sheet.wires.iter().map(move |b| (a, b)));
    pairs
        .filter(|(a, b)| spans(a, 0, b[0][0]) && spans(b, 1, a[0][1]))
        .count()
}

/// Asserts that the wires alone give the netlist, that nothing overlaps, and that each node is
/// named once.
fn assert_faithful(text: &str) {
    let subject = subject(text);
    let circuit: &Circuit = subject.circuit.as_ref().expect(text);
    for sheet in [SIDEBAR, PAGE].map(|room| drawn(&subject, room)) {
        assert_eq!(connection_errors(&sheet, circuit), [""; 0], "{text}");
        assert_eq!(collisions(&sheet), [""; 0], "{text}");
        for (node, name) in circuit.nodes.iter().enumerate().skip(1) {
            let is_wired = circuit.elements.iter().any(|it| it.nodes.contains(&node));
            let is_inside =
                name.contains(' ') || (circuit.elements.len() > 60 && name.contains('.'));
            let marks = sheet.node_markers.iter().filter(|it| it.node == Some(node));
            assert_eq!(
                marks.count(),
                usize::from(is_wired && !is_inside),
                "{name} in {text}"
            );
        }
    }
}

#[test]
fn every_preset_is_drawn_truly_and_legibly() {
    for preset in &PRESETS {
        let text = preset.text(5);
        match subject(&text).picture(SIDEBAR).unwrap() {
            Picture::Map(mesh) => {
                let size = (preset.name, mesh.rows, mesh.columns);
                assert!(matches!(size, ("mesh507", 10, 16) | ("grid", 5, 5)));
            }
            Picture::Schematic(sheet) => {
                assert_faithful(&text);
                assert_eq!(crossings(&sheet), 0, "{}", preset.name);
                // Its type is at least 8 px in the sidebar's 300 by 250.
                let [width, height] = sheet.bounds().size();
                assert!(
                    width <= 375 && height <= 300,
                    "{}: {width} by {height}",
                    preset.name
                );
            }
        }
    }
}

#[test]
fn the_classics_are_drawn_truly_with_no_crossing() {
    for text in CLASSICS.split_inclusive(".end\n") {
        assert_faithful(text);
        assert_eq!(crossings(&schematic(text)), 0, "{text}");
    }
}

#[test]
fn random_circuits_are_drawn_truly() {
    for seed in 0..60 {
        let text = netlist(seed, Family::Any, 2 + seed as usize % 18);
        if circuit(&text).elements.len() <= 60 {
            assert_faithful(&text);
        }
    }
}

/// Any wiring at all: dense, loose, in pieces, with parts that have both ends on one node.
#[test]
fn random_wirings_are_drawn_truly() {
    for seed in 0..150 {
        let random = &mut Random(seed);
        let count = if seed % 15 == 0 {
            59
        } else {
            1 + random.below(14)
        };
        let nodes = 2 + random.below(count);
        let (mut text, mut coils) = ("any\nRg 0 0 1\n".to_owned(), Vec::new());
        for index in 0..count {
            let [a, b, c] = [(); 3].map(|()| match random.below(nodes) {
                1 => "out".into(),
                2 => "a_rather_long_name".into(),
                node => node.to_string(),
            });
            let letter = ["R", "R", "C", "C", "L", "L", "V", "I", "G"][random.below(9)];
            let value = match letter {
                "G" => format!("{a} {c} 1m"),
                "V" => "SIN(0 1 1k)".into(),
                _ => format!("{:.2e}", random.between(1e-9, 1e3)),
            };
            writeln!(text, "{letter}{index} {a} {b} {value}").unwrap();
            coils.extend((letter == "L").then_some(index));
        }
        for pair in coils.chunks_exact(2) {
            writeln!(text, "K{0} L{0} L{1} 0.5", pair[0], pair[1]).unwrap();
        }
        assert_faithful(&text);
    }
}

#[test]
fn the_extremes_of_sixty_elements_are_drawn() {
    let shapes: [fn(usize) -> [usize; 2]; 5] = [
        |n| [n + 1, n + 2],
        |n| [1, n + 2],
        |_| [1, 0],
        |_| [1, 2],
        |n| [1 + n % 11, 1 + (n % 11 + 1 + n / 11) % 11],
    ];
    for shape in shapes {
        let card = |n| format!("R{n} {} {} 1\n", shape(n)[0], shape(n)[1]);
        assert_faithful(&format!(
            "extreme\nV1 1 0 1\n{}",
            String::from_iter((0..59).map(card))
        ));
    }
}

#[test]
fn a_wrong_drawing_is_found_out() {
    let (tank, text) = (circuit(&deck("tank")), deck("tank"));
    let miswired: [fn(&mut Schematic); 5] = [
        |sheet| sheet.parts[0].ends.reverse(),
        |sheet| sheet.parts.truncate(5),
        |sheet| sheet.grounds[0] = sheet.node_markers[0].at,
        |sheet| sheet.wires.push(sheet.parts[1].ends),
        |sheet| sheet.wires.truncate(3),
    ];
    for spoil in miswired {
        let mut sheet = schematic(&text);
        spoil(&mut sheet);
        assert!(!connection_errors(&sheet, &tank).is_empty());
    }
    let crowded: [fn(&mut Schematic); 3] = [
        |sheet| sheet.parts[0].label = sheet.parts[1].label,
        |sheet| sheet.node_markers[0].label.at = sheet.node_markers[0].at,
        |sheet| sheet.parts[0].ends = sheet.parts[1].ends,
    ];
    for spoil in crowded {
        let mut sheet = schematic(&text);
        spoil(&mut sheet);
        assert!(!collisions(&sheet).is_empty());
    }
}

#[test]
fn the_classics_have_their_customary_shapes() {
    for name in ["wheatstone", "lattice", "floating-bridge"] {
        let is_slanted = |it: &&Part| (0..2).all(|i| it.ends[0][i] != it.ends[1][i]);
        assert_eq!(
            schematic(classic(name))
                .parts
                .iter()
                .filter(is_slanted)
                .count(),
            4,
            "{name}"
        );
    }
    let sallen_key = deck("active-filter");
    // Parts in one row from left to right, parts in another, and one that lies above the first.
    for (text, top, bottom, above) in [
        (classic("pi"), "RS L1", "V1 C1 C2 RL", ""),
        (classic("t"), "RS L1 L2", "V1 C1 RL", ""),
        (classic("open-twin-t"), "R1 R2", "V1 C3", "C1"),
        (classic("bridged-t"), "R1 R2", "V1 C1 RL", "C2"),
        (classic("lesson-one"), "R1 L1", "Ibias R2 C1 Is", "C2"),
        (&sallen_key, "R1 R2", "V1 C2 E1 R3", "C1"),
    ] {
        let sheet = schematic(text);
        let [top, bottom] =
            [top, bottom].map(|row| Vec::from_iter(row.split(' ').map(|it| centre(&sheet, it))));
        for pair in top.windows(2).chain(bottom.windows(2)) {
            assert!(
                pair[0][0] < pair[1][0] && pair[0][1] == pair[1][1],
                "{text}"
            );
        }
        assert!(top[0][1] < bottom[0][1] && bottom[0][1] < sheet.grounds[0][1]);
        assert!(above.is_empty() || centre(&sheet, above)[1] < top[0][1]);
    }
    let wien = schematic(classic("wien"));
    let [left, across, right] = ["R1", "RD", "R3"].map(|it| centre(&wien, it)[0]);
    assert!(left < across && across < right);
    assert_eq!([left, right], ["R2", "R4"].map(|it| centre(&wien, it)[0]));
}

#[test]
fn coupling_and_control_are_shown() {
    let sheet = schematic(&deck("transformer"));
    let ([primary, secondary], core) = (
        ["L1", "L2"].map(|it| centre(&sheet, it)),
        &sheet.couplings[0],
    );
    assert!(core.is_core && core.text == "K1: 0.95");
    assert!(primary[0] < core.lines[0][0][0] && core.lines[1][0][0] < secondary[0]);
    assert!(!schematic(classic("t-coil")).couplings[0].lines.is_empty());

    let sheet = schematic(classic("current-control"));
    assert_eq!(part(&sheet, "F1").value, "100 i(Vsense)");
    assert!(part(&sheet, "Vsense").is_sensed);
    assert_eq!(
        part(&schematic("ac\nV1 a 0 AC 2\nR1 a 0 1\n"), "V1").value,
        "AC 2 V"
    );
}

#[test]
fn a_large_circuit_has_its_subcircuits_as_boxes() {
    let sheet = schematic(classic("sections"));
    let mut boxes = Vec::from_iter(
        sheet
            .blocks
            .iter()
            .map(|it| (it.frame.low[0], it.name.as_str())),
    );
    boxes.sort_unstable();
    assert_eq!(
        Vec::from_iter(boxes.iter().map(|it| it.1)),
        ["X1", "X2", "Xamp", "X3"]
    );
}

#[test]
fn random_boxes_are_drawn_truly() {
    let mut drawn = 0;
    for seed in 0..24 {
        let (random, mut text) = (&mut Random(seed), "boxes\nV1 1 0 1\n".to_owned());
        for index in 0..2 + random.below(6) {
            let ports = &["a", "b", "output"][..1 + random.below(3)];
            let first = random.below(5);
            let nodes = (0..ports.len()).map(|it| format!(" {}", 1 + (first + it) % 5));
            writeln!(text, "R{index} {} {} 1", random.below(6), 1 + first).unwrap();
            writeln!(
                text,
                "X{index}{} s{index}\n.subckt s{index} {}",
                String::from_iter(nodes),
                ports.join(" ")
            )
            .unwrap();
            for part in 0..31 {
                writeln!(text, "R{part} {} inner 1", ports[part % ports.len()]).unwrap();
            }
            text += if random.chance(0.7) {
                "C1 inner 0 1p\n.ends\n"
            } else {
                ".ends\n"
            };
        }
        // Where a wire would have to pass behind a box, there is an overview.
        if let Some(Picture::Schematic(_)) = subject(&text).picture(PAGE) {
            assert_faithful(&text);
            drawn += 1;
        }
    }
    assert!(drawn >= 22, "{drawn}");
}

#[test]
fn a_new_value_keeps_the_layout_and_a_new_wire_does_not() {
    let text = classic("twin-t");
    let edited = |from, to| {
        let new = text.replace(from, to);
        let subject = Subject::new(&new, Some(circuit(&new)), subject(text));
        (drawn(&subject, PAGE), circuit(&new))
    };
    let (revalued, _) = edited("20n", "33p");
    assert_eq!(revalued.wires, schematic(text).wires);
    assert!(revalued.markup(None).contains(">33\u{2009}pF<"));
    for (from, to) in [
        ("C3 a 0", "C3 a b"),
        ("R3 b 0", "R3 0 b"),
        (".end", "R9 a b 1\n.end"),
    ] {
        let (rewired, circuit) = edited(from, to);
        assert_eq!(connection_errors(&rewired, &circuit), [""; 0]);
    }
}

#[test]
fn markup_in_names_stays_text() {
    let mut tank = circuit(&deck("tank"));
    let hostile = || "\"><img>".to_owned();
    (tank.title, tank.nodes[1]) = (hostile(), hostile());
    (tank.elements[0].name, tank.elements[0].written) = (hostile(), hostile());
    let subject = Subject::new("", Some(tank.clone()), Subject::default());
    let markup = drawn(&subject, PAGE).markup(Some(&tank));
    assert!(markup.contains(r#"data-probe="v(&quot;&gt;&lt;img&gt;)""#));
    assert!(!(markup + &file::svg(&subject, &subject.picture(PAGE).unwrap())).contains("<img"));
}

const LOW_PASS: &str = "Version 4
SHEET 1 880 680
WIRE 0 16 0 0
WIRE 0 0 96 0
WIRE 176 0 960 0
FLAG 0 96 0
FLAG 960 64 0
FLAG 960 0 Out
SYMBOL voltage 0 0 R0
SYMATTR InstName V1
SYMATTR Value 1
SYMBOL res 192 -16 R90
SYMATTR InstName Rin
SYMATTR Value 1k
SYMBOL cap 944 0 R0
SYMATTR InstName C1
SYMATTR Value 1u
";

#[test]
fn a_schematic_file_keeps_its_layout_and_is_tightened_to_fit() {
    let subject = subject(LOW_PASS);
    let (circuit, sheet) = (subject.circuit.as_ref().unwrap(), drawn(&subject, PAGE));
    assert_eq!(
        ["V1", "Rin", "C1"].map(|it| centre(&sheet, it)),
        [[0, 28], [68, 0], [480, 16]]
    );
    assert!(sheet.markup(Some(circuit)).contains(r#"data-edit="rin""#));
    let tight = drawn(&subject, SIDEBAR);
    assert!(tight.bounds().size()[0] < SIDEBAR[0]);
    for sheet in [sheet, tight] {
        assert_eq!(connection_errors_by(&sheet, circuit, true), [""; 0]);
        assert_eq!(collisions(&sheet), [""; 0]);
    }
}

#[test]
fn an_unsupported_symbol_is_marked_in_a_refused_schematic() {
    let text = LOW_PASS
        .replace("SYMBOL cap", "SYMBOL diode")
        .replace("C1", "D1");
    let subject = subject(&text);
    let sheet = drawn(&subject, SIDEBAR);
    assert!(subject.circuit.is_none() && sheet.parts.len() == 2);
    let [mark] = &sheet.blocks[..] else {
        panic!("{:?}", sheet.blocks)
    };
    assert!(mark.is_refused && mark.name == "D1");
    assert!((mark.frame.low[0]..mark.frame.high[0]).contains(&480));
}

#[test]
#[ignore = "needs ARNOLDI_SHARED"]
fn other_peoples_schematics_are_drawn_truly() {
    let shared = std::env::var_os("ARNOLDI_SHARED")
        .expect("set ARNOLDI_SHARED to the folder that holds public-schematics/");
    let folder = fs::read_dir(Path::new(&shared).join("public-schematics")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let paths = Vec::from_iter(paths.filter(|it| it.extension().is_some_and(|it| it == "asc")));
    assert!(!paths.is_empty());
    for path in paths {
        let subject = subject(&netlist::decode(&fs::read(&path).unwrap()).unwrap());
        for sheet in [SIDEBAR, PAGE].map(|room| drawn(&subject, room)) {
            let faults = connection_errors_by(&sheet, subject.circuit.as_ref().unwrap(), true);
            assert_eq!([faults, collisions(&sheet)].concat(), [""; 0], "{path:?}");
        }
    }
}
