use crate::common::{
    circuit, deck,
    random::{Family, netlist},
    seeded,
};
use arnoldi_explorer::{
    netlist::Circuit,
    plot::circuit::{
        Picture, WIDTH,
        mesh::Mesh,
        schematic::Schematic,
        voltages::{Colouring, History},
    },
    scenario::{PRESETS, results::NodeVoltages},
};
use proptest::prelude::*;

fn schematic(circuit: &Circuit) -> Schematic {
    match Picture::of(circuit) {
        Some(Picture::Schematic(schematic)) => schematic,
        _ => panic!("no schematic for {}", circuit.title),
    }
}

/// The wiring is right, every node can be clicked, and all lies on the sheet.
fn assert_faithful(circuit: &Circuit) {
    let sheet = schematic(circuit);
    assert!(sheet.depicts(circuit), "{circuit:?}");
    for node in 1..circuit.nodes.len() {
        let is_wired = circuit.elements.iter().any(|it| it.nodes.contains(&node));
        assert_eq!(sheet.terminals.iter().any(|it| it.node == node), is_wired);
    }
    let ends = sheet.parts.iter().flat_map(|part| &part.ends);
    for [x, y] in ends.chain(sheet.wires.iter().flatten()) {
        assert!((0..=WIDTH).contains(x) && (0..=sheet.height).contains(y));
    }
}

#[test]
fn every_preset_has_a_true_picture() {
    for preset in &PRESETS {
        let circuit = circuit(&preset.text(5));
        let size = Mesh::find(&circuit).map(|mesh| (mesh.rows, mesh.columns));
        match preset.name {
            "mesh507" => assert_eq!(size, Some((10, 16))),
            "grid" => assert_eq!(size, Some((5, 5))),
            _ => assert_faithful(&circuit),
        }
    }
}

#[test]
fn a_wrong_drawing_is_found_out() {
    let tank = circuit(&deck("tank"));
    let spoiled: [fn(&mut Schematic); 4] = [
        |sheet| sheet.parts[0].ends.reverse(),
        |sheet| sheet.parts.truncate(5),
        |sheet| sheet.grounds.clear(),
        |sheet| sheet.wires.push(sheet.parts[1].ends.into()),
    ];
    for spoil in spoiled {
        let mut sheet = schematic(&tank);
        spoil(&mut sheet);
        assert!(!sheet.depicts(&tank));
    }
}

#[test]
fn a_new_value_keeps_the_drawing_and_a_new_wire_does_not() {
    let text = deck("transformer");
    let original = schematic(&circuit(&text));
    assert_eq!(original.cores.len(), 1);

    let revalued = circuit(&text.replace("4.7n", "33p"));
    assert_eq!(schematic(&revalued), original);
    assert!(original.markup(&revalued).contains(">33\u{2009}pF<"));

    for (from, to) in [
        ("C1 b 0", "C1 b a"),
        ("L2 b 0", "L2 0 b"),
        (".tran", "R9 a b 1\n.tran"),
    ] {
        let rewired = circuit(&text.replace(from, to));
        assert!(schematic(&rewired).cores.is_empty());
        assert_faithful(&rewired);
    }
}

#[test]
fn markup_in_names_stays_text() {
    let mut tank = circuit(&deck("tank"));
    tank.nodes[1] = "\"><img>".into();
    tank.elements[0].name = "i\"><img>".into();
    let markup = schematic(&tank).markup(&tank);
    assert!(!markup.contains("<img"));
    assert!(markup.contains(r#"data-probe="v(&quot;&gt;&lt;img&gt;)""#));
}

#[test]
fn a_mesh_finds_the_node_under_the_pointer() {
    let circuit = circuit(&deck("mesh507"));
    let mesh = Mesh::find(&circuit).unwrap();
    let side = mesh.height() / 10.0;
    let cell = mesh.cell_at([8.5 * side, 5.5 * side]).unwrap();
    let name = |cell| circuit.nodes[mesh.node(cell).unwrap()].as_str();
    assert_eq!(name(cell), "n5_8");
    assert_eq!(name(mesh.beside(cell, [0, -1])), "n4_8");
    assert_eq!(name(mesh.beside(15, [1, 0])), "n0_15");
    assert_eq!(mesh.cell_at([10.0, -1.0]), None);
}

fn voltages(names: [&str; 2], columns: [[f64; 3]; 2]) -> NodeVoltages {
    NodeVoltages {
        names: names.map(String::from).into(),
        times: vec![0.0, 2.0, 4.0],
        columns: columns.map(Vec::from).into(),
    }
}

#[test]
fn a_ripple_on_a_supply_is_coloured_by_its_change() {
    let voltages = voltages(["3", "1"], [[8.0, 7.0, 8.0], [8.0; 3]]);
    let history = History::new(&circuit(&deck("tank")), &voltages, &[]);
    assert_eq!(history.colouring, Colouring::Change(1.0));
    let snapshot = history.at(1.0);
    assert_eq!(
        [1, 2, 3].map(|node| snapshot.level(node)),
        [Some(0.0), None, Some(-0.5)]
    );
    assert_eq!(snapshot.volts(3), Some(7.5));
}

#[test]
fn a_mesh_that_swings_as_one_still_shows_its_pattern() {
    let voltages = voltages(["1", "2"], [[0.0, 50.0, 90.0], [0.0, 58.0, 91.0]]);
    let history = History::new(&circuit(&deck("tank")), &voltages, &[1, 2]);
    assert_eq!(
        history.colouring,
        Colouring::Spread {
            widest: 8.0,
            peak_time: 2.0
        }
    );
    let levels = |time| [1, 2].map(|node| history.at(time).level(node).unwrap());
    assert_eq!(
        [levels(0.0), levels(2.0), levels(4.0)],
        [[0.0; 2], [-1.0, 1.0], [-0.5, 0.5]]
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_small_circuit_is_drawn_truly(seed: u64, nodes in 2..7_usize) {
        let circuit = circuit(&netlist(seed, Family::Any, nodes));
        prop_assume!(Picture::of(&circuit).is_some());
        assert_faithful(&circuit);
    }
}
