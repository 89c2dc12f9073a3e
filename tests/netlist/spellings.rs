//! The many ways to write the same card.

use crate::support::*;
use arnoldi_explorer::netlist::{self, ElementKind, ProbeTarget, parse_probe};

#[test]
fn presets_read_without_a_notice() {
    for text in presets() {
        assert_eq!(netlist::read(&text).unwrap().notices, [], "{text}");
    }
}

#[test]
fn comments_and_continuations() {
    for cards in [
        "R1 a 0 1k ; load",
        "R1 a 0 1k;load",
        "R1 a 0 1k $ load",
        "R1 a 0 1k $load",
        "R1 a 0 1k // load",
        "R1 a 0 1k * the load",
        "$ remark |   * remark | \tR1\u{a0}a GND 1k",
        "R1 a ; first | * between |  |  + 0 | +1k",
        "R1 a \\ | 0 \\\\ | 1k",
        "R1 (a, 0) R = 1k",
        "R1 a 0 1k TC=0,0 tol=1 pwr=0.25 noiseless",
        "R1 a 0 1k | .end | R2 a 0 1",
    ] {
        assert_same(cards, "r1 a 0 1k");
    }
    assert_notice("R1 a 0 1k | .end | R2 a 0 1", 4, &["not read"]);
}

#[test]
fn node_names() {
    let circuit = circuit("R1 /Net-_R1-Pad1_ 0 1 | R2 Net-(C1-Pad2) $N_0001 1 | R3 +5V Ä<1> 1");
    let expected = [
        "0",
        "/net-_r1-pad1_",
        "net-(c1-pad2)",
        "$n_0001",
        "+5v",
        "ä<1>",
    ];
    assert_eq!(circuit.nodes, expected);
    for probe in &circuit.probes {
        assert_eq!(
            parse_probe(&probe.label.to_uppercase(), &circuit).as_ref(),
            Ok(probe)
        );
    }
}

#[test]
fn the_first_line_is_a_title_unless_it_is_a_card() {
    let read = |first: &str| netlist::read(&format!("{first}\nR9 in 0 1\n")).unwrap();
    for title in [
        "RC filter",
        "Voltage divider",
        "V1 in 0",
        "Inductor test circuit 2",
        "Inverter in stage 2",
        "Diode in 0 test",
        "+5 V rail",
        "Coupled L1 L2",
        "K test",
        "...",
        "Big (in) = 3",
    ] {
        let deck = read(title);
        assert_eq!(
            (deck.circuit.title.as_str(), deck.circuit.elements.len()),
            (title, 1)
        );
    }
    assert_eq!(read("* Filter ; two").circuit.title, "Filter ; two");
    assert_eq!(read(".title Filter").circuit.title, "Filter");
    assert_eq!(read("\n\nMy filter").circuit.title, "My filter");
    for card in [
        "V1 in 0 5",
        "\u{feff}V1 in 0\n+ PULSE(0 1)",
        "C1 in 0 {c}\n.param c=1n",
    ] {
        let deck = read(card);
        assert_eq!(
            (deck.circuit.title.as_str(), deck.circuit.elements.len()),
            ("", 2)
        );
        assert_says(&deck.notices, 1, &["first line"]);
    }
    assert_eq!(read("Vin in 0 5").circuit.elements.len(), 2);
    assert_says(&read("RC low pass 1k").notices, 1, &["title"]);
    assert!(read(".tran 1m").circuit.tran.is_some());
    assert_says(
        &read("R1 in 0 4,7k").notices,
        1,
        &["title", "decimal comma"],
    );
    assert!(netlist::read("D1 in 0 dm\nR9 in 0 1\n.model dm d").is_err());
}

#[test]
fn tran_forms() {
    let span = |card: &str| {
        let tran = circuit(&format!("R1 a 0 1 | .param t=4 | {card}"))
            .tran
            .unwrap();
        (
            tran.step,
            tran.start,
            tran.stop,
            tran.use_initial_conditions,
        )
    };
    assert_eq!(span(".tran 5m"), (5e-6, 0.0, 5e-3, false));
    assert_eq!(span(".TRAN 0 5m"), (5e-6, 0.0, 5e-3, false));
    assert_eq!(span(".tran 5m uic"), (5e-6, 0.0, 5e-3, true));
    assert_eq!(span(".tran 1u 5m 1m 2u UIC"), (1e-6, 1e-3, 5e-3, true));
    assert_eq!(span(".tran 1u, 5m start = 2m"), (1e-6, 2e-3, 5e-3, false));
    assert_eq!(span(".tran/op {t/8} t skipbp"), (0.5, 0.0, 4.0, true));
    assert_eq!(
        span(".control | set x | tran 1u 2m uic | plot v(a) | .endc"),
        (1e-6, 0.0, 2e-3, true)
    );
    assert_eq!(circuit("R1 a 0 1").tran, None);
    assert_notice("R1 a 0 1 | .tran 1 | .tran 2", 4, &["line 3"]);
}

#[test]
fn cards_that_change_no_transient_are_skipped_with_a_notice() {
    for card in [
        ".options reltol=1e-6",
        ".meas tran t find v(a) at 1m",
        ".backanno",
        ".ac dec 10 1 1k",
        ".op",
        ".nodeset v(a)=1",
        ".print ac vdb(a)",
        ".print tran vdb(a)",
        ".print tran {v(a)-1}",
        ".save v(nowhere)",
    ] {
        let cards = format!("R1 a 0 1 | {card}");
        assert_same(&cards, "R1 a 0 1");
        assert_notice(&cards, 3, &["skipped"]);
    }
    assert_notice("R1 a 0 1 | .control | run | .endc", 4, &["skipped"]);
    assert_notice(
        "R1 a 0 1 | .control | alter r1=2 | .endc",
        4,
        &["alter", "not applied"],
    );
    assert_notice("C1 a 0 1n IC=1 | .tran 1m", 2, &["C1", "UIC"]);
}

#[test]
fn what_another_dialect_reads_otherwise_gets_a_notice() {
    assert_notice("R1 a 0 1 | R2 a GROUND 1", 3, &["ordinary node"]);
    assert_notice("R1 a 0 1 | .tran 1n 10n 2n 100n", 3, &["HSPICE"]);
    assert_notice("L1 a 0 1u | .backanno", 2, &["Rser=1m"]);
}

#[test]
fn a_node_that_leads_nowhere_gets_a_notice() {
    assert_notice("V1 a DC 5 | R1 a 0 1", 2, &["V1", "node `dc`"]);
    assert_notice("V1 a 0 5 | R1 a O 1", 3, &["R1", "node `o`"]);
    for meant in ["E1 b 0 a 0 2", "R2 a b 1 | .print tran v(b)"] {
        assert_eq!(deck(&format!("V1 a 0 5 | R1 a 0 1 | {meant}")).notices, []);
    }
}

#[test]
fn what_schematic_editors_export() {
    let plain = "V1 in 0 SIN(0 1 1k) | R1 in out 1k | C1 out 0 1u | .tran 1u 1m";
    let pspice = "V1 in 0 DC 0Vdc AC 1Vac | +SIN 0 1 1k 0 0 0 | R1 in out 1k TC=0,0 | C1 out 0 1u \
        | .ALIASES | R_R1 R1(1=in 2=out ) | .ENDALIASES | .TRAN 1us 1ms 0 | .PROBE64 V(alias(*)) W(alias(*))";
    assert_same(pspice, plain);
    let kicad = ".save all | .probe p(R1) | .tran 1u 1m | V1 in GND DC 0 SIN( 0 1 1k 0 0 0 ) AC 1 \
        | R1 in out 1k | C1 out GND 1u";
    assert_same(kicad, plain);
    let ltspice = "V1 in 0 SINE(0 1 1K) Rser=0 | R1 in out 1k tol=1 pwr=0.1 | C1 out 0 1µ V=6.3 Irms=0 \
        Rser=0 Lser=0 mfg=\"A Maker\" pn=\"X (1)\" type=\"X5R\" | .tran 0 1m | .backanno";
    assert_same(ltspice, plain);
}

#[test]
fn step_runs_the_nominal_value_or_else_its_first() {
    let step = ".step param r list 5 6";
    assert_eq!(
        value(&format!("R1 a 0 {{r}} | .param r=2 | {step}"), "r1"),
        2.0
    );
    assert_eq!(
        value(&format!("R1 a 0 {{r}} | {step} | .param r=2"), "r1"),
        2.0
    );
    assert_eq!(value("R1 a 0 {r} | .step dec param r 5 500 1", "r1"), 5.0);
    assert_notice(&format!("R1 a 0 {{r}} | {step}"), 3, &["nominal"]);
}

#[test]
fn probes() {
    let base = "V1 a 0 1 | R1 a b 1 | C1 b 0 1";
    let probed = |cards: &str| labels(&circuit(&format!("{base} | {cards}"))).join(" ");
    assert_eq!(probed("* none"), "v(a) v(b)");
    assert_eq!(
        probed(".print tran V(a, b) I(R1) | .plot tran v(b) (0,5) i(r1)"),
        "v(a,b) i(r1) v(b)"
    );
    assert_eq!(
        probed(".probe V([b]) | .save a v1#branch @c1[i]"),
        "v(b) v(a) i(v1) i(c1)"
    );
    assert_eq!(
        probed(".print tran format=csv out=v(b) {i(v1)} v (a)"),
        "v(b) i(v1) v(a)"
    );
    assert_eq!(
        probed(".save all | .probe alli"),
        "v(a) v(b) i(v1) i(r1) i(c1)"
    );
    let circuit = circuit(base);
    assert_eq!(
        parse_probe("v(b,gnd)", &circuit).unwrap().target,
        ProbeTarget::Voltage([2, 0])
    );
    assert!(
        parse_probe("v(c)", &circuit)
            .unwrap_err()
            .message
            .contains("no node `c`")
    );
    assert!(parse_probe("v(a)-v(b)", &circuit).is_err());
}

#[test]
fn initial_conditions() {
    let circuit =
        circuit(".ic V(a)=1 v( b ) = {2*2}, I(L1)=3m | L1 a b 1 | C1 b 0 1 ic=2 | .tran 1 uic");
    let voltages: Vec<_> = circuit
        .initial_voltages
        .iter()
        .map(|v| (v.node, v.volts))
        .collect();
    assert_eq!(voltages, [(1, 1.0), (2, 4.0)]);
    assert_eq!(
        circuit.elements[0].kind,
        ElementKind::Inductor {
            henries: 1.0,
            initial: Some(3e-3)
        }
    );
    assert_eq!(
        circuit.elements[1].kind,
        ElementKind::Capacitor {
            farads: 1.0,
            initial: Some(2.0)
        }
    );
}

#[test]
fn multipliers_temperatures_and_models() {
    assert_same(
        "R1 a 0 8 m=2 | C1 a 0 3 M=2 | L1 a 0 L=8 m=2 | I1 a 0 1 m=2 | V1 a 0 1 m=2",
        "R1 a 0 4 | C1 a 0 6 | L1 a 0 4 | I1 a 0 2 | V1 a 0 1",
    );
    assert_eq!(value("R1 a 0 2 tc1=0.5", "r1"), 2.0);
    assert_eq!(value("R1 a 0 2 tc=0.5,0.25 | .temp 29", "r1"), 6.0);
    assert_eq!(
        value("R1 a 0 2 tc1=0.5 dtemp=1 | .options temp=30 tnom=29", "r1"),
        4.0
    );
    assert_eq!(
        value(
            "R1 a 0 rm 2 | .model rm RES(R=3 DEV=5% TC1=1 T_MEASURED=26)",
            "r1"
        ),
        12.0
    );
    assert_eq!(value("C1 a 0 cm | .model cm c cap=3n", "c1"), 3e-9);
    assert_eq!(value("C1 a 0 1n cm | .model cm c cap=3n", "c1"), 1e-9);
    assert_eq!(value("R1 a 0 1 | .options rshunt=1g", "a (rshunt)"), 1e9);
}

#[test]
fn couplings_of_many_inductors() {
    let inductors = "L1 a 0 1 | L2 b 0 2 | L3 c 0 3";
    let circuit = circuit(&format!("K1 L1 L2 L3 1 | {inductors}"));
    let pairs: Vec<_> = circuit
        .couplings
        .iter()
        .map(|k| (k.inductors, k.k))
        .collect();
    assert_eq!(pairs, [([0, 1], 1.0), ([0, 2], 1.0), ([1, 2], 1.0)]);
    assert_same(
        &format!("{inductors} | .param lk=-0.5 | K1 L1 L2 lk"),
        &format!("{inductors} | K1 L1 L2 k=-.5"),
    );
}

#[test]
fn linear_controlled_sources_in_every_form() {
    for card in [
        "E1 (a 0) (b 0) 2",
        "E1 a 0 VCVS b 0 2",
        "E1 a 0 POLY(1) (b,0) 0 2",
        "E1 a 0 poly(1) b 0 2",
        "E1 a 0 VALUE = { 4 * V(b) / 2 }",
        "E1 a 0 vol='v(b,0)*2'",
        "E1 a 0 value {-(-2)*v(b)}",
    ] {
        assert_same(card, "E1 a 0 b 0 2");
    }
    assert_same(
        "E1 a 0 value 0 2 | R1 table 0 1",
        "E1 a 0 (value,0) 2 | R1 table 0 1",
    );
    assert_eq!(
        kind("B1 a 0 I = 3 * i(V1) | V1 a 0 1", "b1"),
        ElementKind::Cccs {
            control: 1,
            gain: 3.0
        }
    );
    assert_eq!(
        kind("H1 a 0 V1 3 | V1 b 0 1", "h1"),
        ElementKind::Ccvs {
            control: 1,
            gain: 3.0
        }
    );
}
