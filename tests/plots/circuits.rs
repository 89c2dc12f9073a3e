//! Maps of nodes, and the voltages and currents that are drawn over a circuit.

use crate::common::{circuit, deck};
use arnoldi_explorer::{
    netlist::Circuit,
    schematic::{
        PAGE, Picture, SIDEBAR, Subject,
        node_map::NodeMap,
        voltages::{Colouring, History, Samples},
    },
};
use std::fmt::Write;

fn picture(text: &str, room: [i32; 2]) -> Picture {
    let subject = Subject::new(text, Some(circuit(text)), Subject::default());
    subject.picture(room).unwrap()
}

#[test]
fn a_small_mesh_is_a_map_in_the_sidebar_and_a_schematic_on_a_page() {
    let text = "mesh\nI1 0 n0_0 1\nR1 n0_0 n0_1 1\nR2 n0_0 n1_0 1\nR3 n0_1 n1_1 1\nR4 n1_0 n1_1 1\nR5 n1_1 0 1\n";
    assert!(matches!(picture(text, SIDEBAR), Picture::Map(_)));
    assert!(matches!(picture(text, PAGE), Picture::Schematic(_)));
}

#[test]
fn an_overview_gives_each_node_one_cell_in_little_room() {
    let parents: [fn(usize) -> usize; 4] = [|n| n - 1, |n| n / 2, |_| 1, |n| (n - 1).min(250)];
    for parent in parents {
        let mut text = "large\nV1 1 0 1\n".to_owned();
        for node in 2..=500 {
            writeln!(
                text,
                "R{node} {node} {} 1\nC{node} {node} 0 1p Rser=1",
                parent(node)
            )
            .unwrap();
        }
        let (Picture::Map(map), circuit) = (picture(&text, SIDEBAR), circuit(&text)) else {
            panic!("no overview");
        };
        let nodes = (0..map.nodes.len()).filter_map(|cell| map.node(cell));
        let mut names =
            Vec::from_iter(nodes.map(|node| circuit.nodes[node].parse::<usize>().unwrap()));
        names.sort_unstable();
        assert_eq!(names, Vec::from_iter(1..=500));
        assert!(map.nodes.len() <= 5000, "{} by {}", map.rows, map.columns);
    }
}

#[test]
fn a_mesh_finds_the_node_under_the_pointer() {
    let circuit = circuit(&deck("mesh507"));
    let mesh = NodeMap::of_mesh(&circuit).unwrap();
    let side = mesh.size()[1] / 10.0;
    let cell = mesh.cell_at([8.5 * side, 5.5 * side]).unwrap();
    let name = |cell| circuit.nodes[mesh.node(cell).unwrap()].as_str();
    assert_eq!(name(cell), "n5_8");
    assert_eq!(name(mesh.neighbour(cell, [0, -1])), "n4_8");
    assert_eq!(name(mesh.neighbour(15, [1, 0])), "n0_15");
    assert_eq!(mesh.cell_at([10.0, -1.0]), None);
}

/// Two columns, sampled at the times 0, 2 and 4.
fn history(circuit: &Circuit, names: [&str; 2], columns: [[f64; 3]; 2], mesh: &[usize]) -> History {
    let samples = Samples {
        names: &names.map(String::from),
        times: &[0.0, 2.0, 4.0],
        columns: &columns.map(Vec::from),
    };
    History::new(circuit, samples, mesh)
}

#[test]
fn a_ripple_on_a_supply_is_coloured_by_its_change() {
    let columns = [[8.0, 7.0, 8.0], [8.0; 3]];
    let history = history(&circuit(&deck("tank")), ["3", "1"], columns, &[]);
    assert_eq!(history.colouring, Colouring::Change(1.0));
    let snapshot = history.at(1.0);
    assert_eq!(
        [1, 2, 3].map(|node| snapshot.voltage_level(node)),
        [Some(0.0), None, Some(-0.5)]
    );
    assert_eq!(snapshot.volts(3), Some(7.5));
}

#[test]
fn a_mesh_that_swings_as_one_still_shows_its_pattern() {
    let columns = [[0.0, 50.0, 90.0], [0.0, 58.0, 91.0]];
    let history = history(&circuit(&deck("tank")), ["1", "2"], columns, &[1, 2]);
    assert_eq!(
        history.colouring,
        Colouring::Spread {
            widest: 8.0,
            peak_time: 2.0
        }
    );
    let levels = |time| [1, 2].map(|node| history.at(time).voltage_level(node).unwrap());
    assert_eq!(
        [levels(0.0), levels(2.0), levels(4.0)],
        [[0.0; 2], [-1.0, 1.0], [-0.5, 0.5]]
    );
}

#[test]
fn an_arrow_points_the_way_that_the_current_flows() {
    let text = "loop\nV1 a 0 1\nR1 a 0 1\n";
    let (picture, circuit) = (picture(text, SIDEBAR), circuit(text));
    let columns = [[0.0, -1.0, 1.0], [0.0, 1.0, -1.0]];
    let history = history(&circuit, ["i(v1)", "i(r1)"], columns, &[]);
    // How far each arrow's tip lies below its back.
    let drops = |time| {
        let markup = picture.snapshot_overlay(&history.at(time));
        let drop = |arrow: &str| {
            let numbers = Vec::from_iter(
                arrow
                    .split([' ', 'L'])
                    .take(4)
                    .map(|it| it.parse::<f64>().unwrap()),
            );
            (numbers[3] - numbers[1]).signum()
        };
        Vec::from_iter(markup.split('M').skip(1).map(drop))
    };
    assert_eq!(
        [drops(0.0), drops(2.0), drops(4.0)],
        [vec![], vec![-1.0, 1.0], vec![1.0, -1.0]]
    );
}
