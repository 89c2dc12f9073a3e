//! Subcircuits, their scopes, and included files.

use crate::support::*;
use arnoldi_explorer::netlist::{self, Deck, Diagnostic, ProbeTarget, include_from, parse_probe};

const NESTED: &str = "X1 in 0 outer r=3 | .subckt outer p q params: r=1 c=2 | .param double={2*r} \
    | .subckt inner p q r=7 | R1 p q {r} | .ends | X2 p mid inner r={double} | X3 mid q inner \
    | C1 mid 0 c | .ends outer";

#[test]
fn nested_instances_with_parameters() {
    let values = ["x1.x2.r1", "x1.x3.r1", "x1.c1"].map(|name| value(NESTED, name));
    assert_eq!(values, [6.0, 7.0, 2.0]);
    let circuit = circuit(NESTED);
    assert_eq!(circuit.nodes, ["0", "in", "x1.mid"]);
    let wiring: Vec<_> = circuit
        .elements
        .iter()
        .map(|element| element.nodes)
        .collect();
    assert_eq!(wiring, [[1, 2], [2, 0], [2, 0]]);
}

#[test]
fn probes_reach_inside() {
    let target = |label| parse_probe(label, &circuit(NESTED)).unwrap().target;
    for label in ["v(x1.mid)", "V(X1:MID)", "v(x1.x2.q)"] {
        assert_eq!(target(label), ProbeTarget::Voltage([2, 0]));
    }
    for label in ["i(x1.c1)", "i(x1:c1)", "@c.x1.c1[i]"] {
        assert_eq!(target(label), ProbeTarget::Current(2));
    }
    let circuit = circuit(&format!("{NESTED} | .print tran v(x1.x2.*)"));
    assert_eq!(labels(&circuit), ["v(x1.x2.p)", "v(x1.x2.q)"]);
}

#[test]
fn scopes() {
    let ohms = |cards: &str| value(&format!(".param r=10 k=2 | {cards}"), "x1.r1");
    assert_eq!(ohms(".macro s a | R1 a 0 r | .eom | X1 n s"), 10.0);
    assert_eq!(
        ohms(".subckt s a r=1 | R1 a 0 r | .ends | X1 n s r={r*k}"),
        20.0
    );
    assert_eq!(
        ohms(".subckt s a r={r+1} | R1 a 0 r | .ends | X1 n s"),
        11.0
    );
    assert_eq!(
        ohms(".subckt s(a) u=1 w={u*k} | R1 a 0 w | .ends | X1 (n) s PARAMS: u=4"),
        8.0
    );
    assert_eq!(
        ohms(".subckt s a | .param r=1 | R1 a 0 r | .ends | X1 n s r=5"),
        5.0
    );
    assert_notice(
        ".subckt s a r=1 | R1 a 0 r | .ends | X1 n s rr=5",
        5,
        &["X1", "`rr`"],
    );
}

#[test]
fn ports_and_global_nodes() {
    let circuit =
        circuit(".global vdd | .subckt s a gnd | R1 a gnd 1 | R2 vdd 0 1 | .ends | X1 p q s");
    assert_eq!(circuit.nodes, ["0", "p", "q", "vdd"]);
    assert_eq!(circuit.elements[0].nodes, [1, 2]);
}

#[test]
fn an_instance_multiplies_what_is_inside() {
    let cards =
        ".subckt s a | V1 a b 0 | R1 b 0 8 | F1 c 0 V1 3 | H1 d 0 V1 8 | .ends | X1 n s m=4";
    // V1 now carries the current of all four copies.
    assert_eq!(
        ["x1.r1", "x1.f1", "x1.h1"].map(|name| value(cards, name)),
        [2.0, 3.0, 2.0]
    );
    assert_eq!(
        value(".subckt s a m=1 | R1 a 0 {m} | .ends | X1 n s m=4", "x1.r1"),
        4.0
    );
}

#[test]
fn an_unused_subcircuit_may_be_nonlinear() {
    assert_same(
        "R1 a 0 1 | .subckt s a | D1 a 0 dm | .model dm d(is=1n) | .ends",
        "R1 a 0 1",
    );
}

fn read_among(cards: &str, files: &[(&str, &str)]) -> Result<Deck, Vec<Diagnostic>> {
    let files: Vec<_> = (files.iter())
        .map(|(name, text)| (name.to_string(), text.replace(" | ", "\n")))
        .collect();
    netlist::read_with(&text(cards), &mut include_from(&files))
}

#[test]
fn included_files() {
    let model = ("My Cap.lib", ".subckt cap a | C1 a 0 1n | .ends | .end");
    for card in [
        ".include My Cap.lib",
        ".INC \"my cap.LIB\"",
        ".lib 'C:\\models\\My Cap.lib'",
        ".lib My Cap.lib",
        ".inc “My Cap.lib”",
        ".inc My Cap.lib | .lib ./My Cap.lib",
    ] {
        let deck = read_among(&format!("{card} | X1 n cap"), &[model]).expect(card);
        let place = &deck.circuit.elements[0].place;
        assert!(place.file.is_some() && place.line == 2, "{card}");
    }
}

#[test]
fn library_sections() {
    let library = (
        "c.lib",
        ".lib slow | .param r=2 | .endl | .LIB fast | .lib c.lib base | .endl fast | .lib base | .param r=3 | .endl",
    );
    let deck = read_among(".lib c.lib FAST | R1 a 0 {r}", &[library]).unwrap();
    assert_eq!(meaning(&deck.circuit), meaning(&circuit("R1 a 0 3")));
    assert_says(
        &read_among(".lib c.lib hot", &[library]).unwrap_err(),
        2,
        &["no section `hot`"],
    );
}

#[test]
fn a_nested_include_starts_from_its_own_folder() {
    let mut asked = Vec::new();
    let mut include = |path: &str| {
        asked.push(path.to_owned());
        Ok(if asked.len() == 1 {
            ".include b.inc"
        } else {
            "R1 a 0 1"
        }
        .into())
    };
    netlist::read_with(&text(".include parts\\a.inc"), &mut include).unwrap();
    assert_eq!(asked, ["parts/a.inc", "parts/b.inc"]);
}

#[test]
fn faults_of_includes() {
    assert_refused("R1 a 0 1 | .include gone.inc", 3, &["gone.inc"]);
    assert_notice("R1 a 0 1 | .lib nom.lib", 3, &["nom.lib"]);
    assert_refused("X1 a cap | .lib caps.lib", 3, &["caps.lib"]);
    let errors = read_among(".inc a", &[("a", "* loop | .inc b"), ("b", ".inc a")]).unwrap_err();
    assert_eq!(errors[0].to_string(), "b, line 1: `a` includes itself");
    let errors = read_among(".inc a", &[("a", "* model | R1 a 0")]).unwrap_err();
    assert_eq!(errors[0].to_string(), "a, line 2: R1: the value is missing");
}
