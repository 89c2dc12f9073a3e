//! `ac`, beside closed forms and ngspice.

use crate::common::random::Random;
use crate::{Outcome, command, execute, scratch};
use arnoldi_explorer::linalg::Complex;
use std::{f64::consts::TAU, fs, path::Path, process::Command};

fn ac(flags: &str, cards: &str) -> Outcome {
    let deck = format!("Title\n{}\n", cards.replace(" | ", "\n"));
    execute(&mut command(&format!("ac - {flags}")), &deck)
}

#[track_caller]
fn assert_follows(probe: &str, cards: &str, exact: impl Fn(Complex) -> Complex) {
    let outcome = ac(&format!("--probe {probe}"), cards);
    assert_eq!(
        (outcome.status, outcome.stderr.as_str()),
        (0, ""),
        "{cards}"
    );
    let table = outcome.waveforms();
    for (row, hertz) in table.times.iter().enumerate() {
        let found = Complex::new(table.columns[0][row], table.columns[1][row]);
        let exact = exact(Complex::I * TAU * hertz);
        assert!(
            (found - exact).norm() <= 1e-11 * exact.norm(),
            "{cards}: {found}, not {exact}, at {hertz}"
        );
    }
}

#[test]
fn closed_forms() {
    let sweep = ".ac dec 5 1m 10g";
    assert_follows(
        "v(b)",
        &format!("V1 a 0 AC 2 30 | R1 a b 1k | C1 b 0 1u | {sweep}"),
        |s| Complex::from_polar(2.0, 30f64.to_radians()) / (1.0 + s * 1e-3),
    );
    let series = format!("V1 a 0 DC 5 AC 1 ACPHASE 90 Rser=1m | L1 a b 1m | C1 b 0 1n | {sweep}");
    assert_follows("i(c1)", &series, |s| {
        Complex::I / (1e-3 + s * 1e-3 + 1.0 / (s * 1e-9))
    });
    assert_follows(
        "v(a)",
        &format!("I1 0 a AC M=3 | C1 a 0 1n | {sweep}"),
        |s| 3.0 / (s * 1e-9),
    );
    let coupled =
        format!("I1 0 a SINE() AC=1 | L1 a 0 1m | L2 b 0 4m | K1 L1 L2 1 | R1 b 0 50 | {sweep}");
    assert_follows("v(b)", &coupled, |s| s * 2e-3 * 50.0 / (50.0 + s * 4e-3));
    let two = format!("V1 a 0 AC 1 | V2 b 0 AC 3 180 | R1 a c 1 | R2 b c 1 | {sweep}");
    assert_follows("v(c)", &two, |_| (-1.0).into());
    let amplifier = format!("V1 a 0 AC 1 | R1 a m 1k | C1 m b 1n | E1 b 0 0 m 1e6 | {sweep}");
    assert_follows("v(b)", &amplifier, |s| {
        -1e6 / (1.0 + s * 1e-6 * (1.0 + 1e6))
    });
}

#[test]
fn a_stop_band_keeps_its_digits() {
    let sections = (0..8).map(|k| format!("R{k} n{k} n{0} 1k | C{k} n{0} 0 1n", k + 1));
    let cards = format!(
        "V1 n0 0 AC 1 | {} | .ac dec 2 1 1t",
        Vec::from_iter(sections).join(" | ")
    );
    assert_follows("v(n8)", &cards, |s| {
        let (mut volts, mut amperes) = (Complex::ONE, Complex::ZERO);
        for _ in 0..8 {
            amperes += s * 1e-9 * volts;
            volts += 1e3 * amperes;
        }
        1.0 / volts
    });
}

#[test]
fn grids_and_probes() {
    let circuit = "V1 a 0 AC 1 | R1 a b 1 | R2 b 0 1";
    for (card, grid) in [
        (".ac dec 1 10 10k", &[10.0, 100.0, 1e3, 1e4][..]),
        (".ac dec 1 10 50", &[10.0, 50.0]),
        (".AC OCT 1 10 50", &[10.0, 20.0, 40.0]),
        (".ac lin 3 0 {2*f} | .param f=25", &[0.0, 25.0, 50.0]),
        (".ac lin 1 60 60", &[60.0]),
        (".ac list 50 1meg", &[50.0, 1e6]),
        (".control | ac lin 2 1 2 | .endc", &[1.0, 2.0]),
    ] {
        assert_eq!(
            ac("", &format!("{circuit} | {card}")).waveforms().times,
            grid
        );
    }
    for (flags, cards, header) in [
        ("", "", "v(a).re,v(a).im,v(b).re,v(b).im"),
        ("", ".print tran v(b)", "v(b).re,v(b).im"),
        (
            "",
            ".print tran v(a) | .print ac vdb(b) vp(b) im(r1)",
            "v(b).re,v(b).im,i(r1).re,i(r1).im",
        ),
        (
            "--probe V(a,b)",
            ".print ac v(a)",
            "\"v(a,b).re\",\"v(a,b).im\"",
        ),
    ] {
        let outcome = ac(flags, &format!("{circuit} | .ac list 1 | {cards}"));
        assert_eq!(
            (outcome.header(), outcome.stderr.as_str()),
            (format!("frequency,{header}").as_str(), "")
        );
    }
}

#[test]
fn refusals() {
    for (cards, words) in [
        ("V1 a 0 AC 1 | R1 a 0 1", "no `.ac` card"),
        (
            "V1 a 0 1 | R1 a 0 1 | .ac list 1",
            "no source has an AC part",
        ),
        (
            "V1 a 0 AC 1 | R1 a 0 1 | .ac dec 10 1 1M",
            "line 4: `.ac` needs a stop",
        ),
        ("V1 a 0 AC 1 | R1 a 0 1 | .ac dec 10 0 1", "above 0"),
        ("V1 a 0 AC 1 | R1 a 0 1 | .ac lin 1e9 0 1", "limit"),
        ("V1 a 0 AC 1 | R1 a 0 1 | .ac", "`dec`"),
        (
            "I1 a 0 AC 1 | C1 a 0 1 | .ac lin 2 0 1",
            "v(a) is not determined at 0",
        ),
    ] {
        let outcome = ac("", cards);
        assert!(
            outcome.status == 1 && outcome.stderr.contains(words),
            "{cards}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn run_says_when_its_rows_are_constant() {
    for (cards, is_constant) in [
        ("V1 a 0 DC 2 AC 1\n.ac dec 20 10 1meg", true),
        ("V1 a 0 9\n.op", true),
        ("V1 a 0 9\n.ac faulty\n.tran 1", true),
        ("V1 a 0 PULSE(0 1 2 1m)\n.tran 1", true),
        ("V1 a 0 9\n.tran 1m uic", false),
        ("V1 a 0 SIN(0 1 1k)", false),
    ] {
        let outcome = execute(
            &mut command("run -"),
            &format!("Title\nR1 a b 1k\nC1 b 0 1u\n{cards}\n"),
        );
        assert_eq!(
            (outcome.status, outcome.stderr.contains("is constant")),
            (0, is_constant),
            "{cards}"
        );
    }
}

#[test]
#[ignore = "needs ngspice"]
fn presets_agree_with_ngspice() {
    let folder = scratch("ac");
    let presets = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("www/presets")).unwrap();
    let paths = presets.map(|entry| entry.unwrap().path());
    let mut compared = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "cir")) {
        let text = fs::read_to_string(&path).unwrap();
        let flat = arnoldi_explorer::netlist::read(&text).unwrap().circuit;
        let stop = flat.tran.unwrap().stop;
        let cards = text
            .lines()
            .filter(|line| ![".end", ".tran", ".print"].contains(&line.split(' ').next().unwrap()));
        let (last, middle) = (
            flat.nodes.last().unwrap(),
            &flat.nodes[flat.nodes.len() / 2],
        );
        // Every preset gets a test current, since some have no source.
        let deck = format!(
            "{}\nItest 0 {last} AC 2 40\nItest2 0 {middle} AC 1\n.ac dec 7 {:e} {:e}\n",
            Vec::from_iter(cards).join("\n"),
            0.3 / stop,
            700.0 / stop
        );
        let probes = [flat.nodes.len() - 1, flat.nodes.len().div_ceil(2)]
            .map(|node| format!("v({})", flat.nodes[node.min(flat.nodes.len() - 1)]));
        let ours = execute(
            &mut command(&format!("ac - --probe {} --probe {}", probes[0], probes[1])),
            &deck,
        )
        .waveforms();
        let control = format!(
            ".control\nset numdgt=15\nrun\nwrdata out {}\n.endc\n.end\n",
            probes.join(" ")
        );
        fs::write(folder.join("deck.cir"), deck + &control).unwrap();
        let _ = fs::remove_file(folder.join("out"));
        Command::new("ngspice")
            .args(["-b", "deck.cir"])
            .current_dir(&folder)
            .output()
            .expect("this check needs ngspice");
        let out = fs::read_to_string(folder.join("out")).unwrap();
        let theirs = crate::table(out.lines().map(str::split_whitespace));
        assert_eq!(ours.times.len(), theirs.times.len(), "{path:?}");
        for row in 0..ours.times.len() {
            assert!((ours.times[row] / theirs.times[row] - 1.0).abs() < 1e-12);
            let phasor =
                |columns: &[Vec<f64>], k: usize| Complex::new(columns[k][row], columns[k + 1][row]);
            let size = phasor(&theirs.columns, 0)
                .norm()
                .max(phasor(&theirs.columns, 3).norm());
            for probe in 0..2 {
                let difference =
                    phasor(&ours.columns, 2 * probe) - phasor(&theirs.columns, 3 * probe);
                assert!(
                    difference.norm() <= 1e-8 * size,
                    "{path:?}, row {row}: {difference} of {size}"
                );
            }
        }
        compared += 1;
    }
    assert!(compared >= 10);
}

/// A ladder of parts from 1 µΩ to 1 TΩ, 1 aF to 1 F and 1 pH to 1 H, as cards; and the voltage at
/// its far end for 1 A into its near one. The recurrence only adds impedances, and so cancels nothing.
fn wide_ladder(seed: u64) -> (String, impl Fn(Complex) -> Complex) {
    let mut random = Random(seed);
    let mut part = || match random.below(5) {
        0 | 1 => ('R', random.between(1e-6, 1e12)),
        2 | 3 => ('C', random.between(1e-18, 1.0)),
        _ => ('L', random.between(1e-12, 1.0)),
    };
    let sections = Vec::from_iter((0..2 + seed % 5).map(|_| [part(), part()]));
    let mut cards = format!("I1 0 n{} AC 1", sections.len());
    for (k, [(shunt, across), (series, along)]) in sections.iter().enumerate() {
        let next = k + 1;
        cards += &format!(" | {shunt}p{k} n{k} 0 {across:e} | {series}s{k} n{k} n{next} {along:e}");
    }
    let response = move |s: Complex| {
        let impedance = |(kind, value): (char, f64)| match kind {
            'R' => value.into(),
            'C' => 1.0 / (s * value),
            _ => s * value,
        };
        let (mut volts, mut amperes) = (Complex::ONE, Complex::ZERO);
        for &[shunt, series] in &sections {
            amperes += volts / impedance(shunt);
            volts += amperes * impedance(series);
        }
        1.0 / amperes
    };
    (cards, response)
}

#[test]
fn widely_scaled_values_are_solved_to_their_own_digits() {
    for seed in 0..150 {
        let (cards, exact) = wide_ladder(seed);
        assert_follows("v(n0)", &format!("{cards} | .ac dec 1 10 1g"), exact);
    }
    // No current flows, so the far end follows the source through 50 GΩ, beside 0.2 mΩ and 0.5 F.
    let hanging = "V1 a 0 AC 1 | R1 a b 50g | C1 a c 3e-18 | R2 b c 0.2m | L1 c d 50u | C2 d e 0.5 | R3 d e 1";
    assert_follows("v(e)", &format!("{hanging} | .ac dec 1 1 1g"), |_| {
        Complex::ONE
    });
    // The current is the difference of two voltages that agree in 18 digits.
    let shunt = "V1 a 0 AC 1 | R1 a b 1u | R2 b 0 1t | .ac list 1";
    assert_follows("i(r1)", shunt, |_| 1e-12.into());
    assert_follows("v(a,b)", shunt, |_| 1e-18.into());
}

#[test]
fn what_rounding_leaves_uncertain_gets_a_notice_and_a_true_zero_does_not() {
    let tank = |hertz: f64| format!("I1 0 a AC 1 | L1 a 0 1m | C1 a 0 1n | .ac list 1k {hertz:e}");
    let resonance = 1e6 / TAU;
    let near = ac("", &tank(resonance * (1.0 + 1e-11)));
    assert!(near.status == 0 && near.stderr.contains("v(a) uncertain by about"));
    assert!(near.stderr.contains("159.2 kHz"), "{}", near.stderr);
    assert_eq!(ac("", &tank(resonance * (1.0 + 1e-5))).stderr, "");
    let at = ac("", &tank(resonance));
    assert!(at.status == 1 && at.stderr.contains("v(a) is not determined"));

    let bridge = "V1 s 0 AC 1 | R1 s a 1.1k | R2 a 0 3.3k | R3 s b 7 | C1 b s 1n";
    let bridge = format!("{bridge} | R4 s c 0.1 | R5 c 0 0.3 | .ac dec 1 1 1g");
    let zeros = ac("--probe v(a,c) --probe i(r3)", &bridge);
    assert_eq!((zeros.status, zeros.stderr.as_str()), (0, ""));
    assert!(
        zeros
            .waveforms()
            .columns
            .concat()
            .iter()
            .all(|it| it.abs() < 1e-15)
    );

    // The loop's gain is 1 but for the rounding of 0.1.
    let looped = "I1 0 a AC 1 | R1 a 0 1 | E1 b 0 a 0 0.1 | G1 0 a b 0 10 | .ac list 1";
    assert!(ac("", looped).stderr.contains("is not determined"));
}
