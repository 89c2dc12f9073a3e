//! The plot of the frequency response.

use crate::figures::{figure, results};
use crate::labels::{from_link, from_netlist};
use crate::samples::render;
use arnoldi_explorer::{
    chart::{csv::csv, figure::Figure, inspect::read},
    figures::typed_limits::{format_range, parse_range},
    linalg::Complex,
    scenario::{PlotKind::*, Scenario},
    units::Limits,
};
use std::f64::consts::TAU;

/// RC sections from `in` to `out`, and then these cards.
fn ladder(sections: usize, cards: &str) -> Scenario {
    let node = |k: usize| match k {
        0 => "in".into(),
        _ if k == sections => "out".into(),
        _ => format!("n{k}"),
    };
    let section = |k: usize| format!("R{k} {0} {1} 1k\nC{k} {1} 0 1u\n", node(k), node(k + 1));
    let sections = String::from_iter((0..sections).map(section));
    from_netlist(&format!(
        "t\nV1 in 0 PULSE(0 1 0 1u) AC 1\n{sections}.ac dec 10 1 1meg\n{cards}"
    ))
}

#[test]
fn the_output_is_among_the_probes_that_are_drawn() {
    let drawn = |scenario: Scenario| results(&scenario, &[Frequency]).response.unwrap().labels;
    assert_eq!(drawn(ladder(4, "")), ["v(n1)", "v(n2)", "v(n3)", "v(out)"]);
    let long = ladder(
        30,
        "R99 out tail 1k\nC99 tail 0 1n\nV2 rail 0 5\nR98 rail 0 1\n",
    );
    assert!(drawn(long.clone()).contains(&"v(out)".into()));
    let probes = results(&long, &[]).circuit.unwrap().probes;
    assert!(probes.len() == 24 && probes[0] == "v(in)" && probes.contains(&"v(out)".into()));

    let both = ladder(4, ".tran 1m\n.print tran v(n1)\n.print ac vdb(n3)\n");
    assert_eq!(drawn(both.clone()), ["v(n3)"]);
    let probes = vec!["v(n2)".into()];
    assert_eq!(drawn(Scenario { probes, ..both }), ["v(n2)"]);
}

#[test]
fn compare_draws_the_model_of_each_arnoldi_method() {
    let difference = |keys: &str, name: &str| {
        let figure = figure(Frequency, &from_link(&format!("circuit=supply&m=3&{keys}")));
        let mut lines = figure.panels[2].layers.iter();
        let line = lines.find(|it| {
            it.name
                .as_ref()
                .is_some_and(|it| it.to_string().ends_with(name))
        });
        line.map(|it| it.points().to_vec())
    };
    for method in ["plain", "regularized"] {
        let alone = difference(&format!("method={method}"), "difference");
        assert!(alone.is_some() && alone != difference("method=structured", "difference"));
        assert_eq!(difference("compare=1", method), alone);
    }
    let rule = figure(Frequency, &from_link("circuit=supply&method=trapezoidal"));
    assert!(rule.notes.concat().contains("builds no model"));
}

#[test]
fn a_gain_is_given_in_decibels() {
    let figure = figure(Frequency, &ladder(1, ".print ac v(out)\n"));
    let (layout, _) = render(&figure, &Limits::default(), [900.0, 700.0]);
    let placed = &layout.panels[0];
    let tick = placed.y_ticks.major.iter().find(|it| it.label == "−40 dB");
    assert!((tick.unwrap().value - 0.01).abs() < 1e-15);

    let axis = &figure.panels[0].y;
    let typed = |ends| parse_range(axis, ends, [1e-3, 10.0], &mut Vec::new());
    assert_eq!(typed(["−40 dB", "0"]), Ok(Some([0.01, 1.0])));
    assert!(typed(["0", "-3"]).is_err() && typed(["-1e9", ""]).is_err());
    assert_eq!(format_range(axis, [1e-3, 10.0]), ["-60", "20"]);

    // At 1 MHz, ωRC is 2000π.
    let reading = read(&figure, &layout, &[], placed.frame.pixel([1e6, 1e-3])).unwrap();
    assert_eq!(reading.rows.last().unwrap().value, "−75.96 dB (1.59×10⁻⁴)");
    let table = csv(&figure);
    assert!(
        table
            .lines()
            .next()
            .unwrap()
            .contains("\"v(out) magnitude, exact (dB)\"")
    );
    let level: f64 = table
        .lines()
        .last()
        .unwrap()
        .rsplit(',')
        .nth(1)
        .unwrap()
        .parse()
        .unwrap();
    assert!((level + 75.9636).abs() < 1e-4, "{level}");
}

/// The points of the line with this name.
fn line(figure: &Figure, name: &str) -> Vec<[f64; 2]> {
    let mut layers = figure.panels.iter().flat_map(|it| &it.layers);
    let named = layers.find(|it| it.name.as_ref().is_some_and(|it| it.to_string() == name));
    named.unwrap().points().to_vec()
}

/// Sections of 10 nH and 4 pF between 50 Ω at each end.
fn lc_line(sections: usize) -> Figure {
    lc_line_with(
        sections,
        &format!("100k 200g\n.print ac v(n0) v(n{sections})"),
    )
}

/// An LC line as in `lc_line`, where `rest` ends the `.ac` card.
fn lc_line_with(sections: usize, rest: &str) -> Figure {
    let section = |k: usize| format!("L{k} n{k} n{0} 10n\nC{k} n{0} 0 4p\n", k + 1);
    let cards = String::from_iter((0..sections).map(section));
    let deck =
        format!("t\nV1 in 0 AC 1\nRs in n0 50\n{cards}RL n{sections} 0 50\n.ac dec 10 {rest}\n");
    figure(Frequency, &from_netlist(&deck))
}

/// Below the cut-off, with sin(θ/2) = x = ω√(LC)/2, the chain matrix gives
/// 1/(2H) = cos Nθ + i sin Nθ / cos(θ/2), whose phase is within a quarter turn of Nθ.
fn phase_of_lc_line(sections: usize, hertz: f64) -> f64 {
    let x = TAU * hertz * 1e-10;
    let theta = 2.0 * x.asin();
    let along = sections as f64 * theta;
    let inverse = Complex::new(along.cos(), along.sin() / (theta / 2.0).cos());
    -(along + (inverse * Complex::cis(-along)).arg()).to_degrees()
}

#[test]
fn the_phase_of_a_delay_line_keeps_its_turns_or_breaks_off() {
    for (sections, reach) in [(12, 1.5e9), (60, 1.3e9), (150, 6e8), (400, 2e8)] {
        let figure = lc_line(sections);
        let phases = line(&figure, &format!("v(n{sections}) phase, exact"));
        let passed = Vec::from_iter(phases.iter().filter(|it| it[0] < 1.59e9));
        let mut lost = 0.0;
        for (k, &&[hertz, phase]) in passed.iter().enumerate() {
            if phase.is_nan() {
                assert!(hertz > reach, "{sections}: a gap at {hertz}");
                assert!(figure.notes.concat().contains("after each gap"));
                continue;
            }
            let truth = phase_of_lc_line(sections, hertz);
            if k > 0 && passed[k - 1][1].is_nan() {
                assert!(phase.abs() <= 180.0);
                lost = 360.0 * ((phase - truth) / 360.0).round();
            }
            let error = phase - lost - truth;
            assert!(error.abs() < 1e-3, "{sections}: {error}° at {hertz}");
        }
        assert!(phases.len() <= 1400 && (sections < 150 || phases.len() < 450));
    }
}

#[test]
fn the_difference_is_true_where_the_response_underflows() {
    let figure = lc_line(150);
    let [exact, model, difference] = ["magnitude, exact", "magnitude, model", "difference"]
        .map(|what| line(&figure, &format!("v(n150) {what}")));
    for ((exact, model), difference) in exact.iter().zip(&model).zip(&difference) {
        match exact[1] {
            0.0 => assert!(difference[1].is_nan(), "{difference:?}"),
            size => assert!(difference[1] >= 0.99 * (model[1] / size - 1.0).abs()),
        }
    }
    assert_eq!(exact.last().unwrap()[1], 0.0);
    assert!(line(&figure, "v(n150) phase, exact").last().unwrap()[1].is_nan());
}

#[test]
fn narrow_peaks_and_notches_are_drawn_to_their_ends() {
    // An RC ladder on the source changes nothing, but makes the modes too many to compute.
    let section = |k: usize| format!("Rx{k} x{k} x{0} 1k\nCx{k} x{0} 0 1p\n", k + 1);
    let many = format!("Rx in x0 1k\n{}", String::from_iter((0..60).map(section)));
    for more in ["", &many] {
        let extremes = |cards: &str| {
            let deck =
                format!("t\nV1 in 0 AC 1\n{cards}{more}.ac dec 9 1meg 100meg\n.print ac v(out)\n");
            let figure = figure(Frequency, &from_netlist(&deck));
            let sizes = line(&figure, "v(out) magnitude, exact");
            let sizes = || sizes.iter().map(|it| it[1]);
            assert!(
                line(&figure, "v(out) phase, exact")
                    .iter()
                    .all(|it| it[1].is_finite()),
                "{cards}"
            );
            let notes = figure.notes.concat();
            (
                sizes().fold(f64::MAX, f64::min),
                sizes().fold(0.0, f64::max),
                notes,
            )
        };
        // At resonance L and C cancel, and leave a divider of resistors.
        for ohms in [1e3, 10.0, 0.01] {
            let (_, peak, notes) =
                extremes(&format!("L1 in a 10m\nC1 a out 25f\nR1 out 0 {ohms}\n"));
            assert!((peak - 1.0).abs() < 3e-3, "{ohms}: {peak}");
            assert_eq!(notes.contains("unseen"), !more.is_empty(), "{notes}");
        }
        let (notch, ..) = extremes("R1 in out 100k\nL1 out a 10m\nC1 a b 25f\nR2 b 0 10\n");
        assert!((notch * 10_001.0 - 1.0).abs() < 3e-3, "{notch}");
        let (_, peak, _) =
            extremes("L1 in a 10m\nC1 a b 25f\nR1 b out 10\nC0 in out 5p\nR2 out 0 10\n");
        assert!((peak / 0.5 - 1.0).abs() < 3e-3, "{peak}");
        for cards in [
            "L1 in out 1u\nC1 out 0 1n\n",
            "R1 in out 50\nL1 out a 1u\nC1 a 0 1n\n",
        ] {
            let (least, most, notes) = extremes(cards);
            assert!(
                most / least > 1e4 && notes.contains("without loss"),
                "{cards} {least} {most} {notes}"
            );
        }
    }
}

#[test]
fn a_lines_ripple_is_drawn_to_its_peaks_outside_the_band_of_the_note() {
    for sections in [12, 60, 150, 400] {
        let figure = lc_line_with(sections, &format!("2.5meg 2.5g\n.print ac v(n{sections})"));
        let sizes = line(&figure, &format!("v(n{sections}) magnitude, exact"));
        let notes = figure.notes.concat();
        let doubted_from = notes.split_once("Between ").map_or(f64::MAX, |it| {
            let words = Vec::from_iter(it.1.split_whitespace().take(2));
            let unit = [("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)];
            words[0].parse::<f64>().unwrap() * unit.iter().find(|it| it.0 == words[1]).unwrap().1
        });
        // |H| is 1/2 wherever Nθ is a multiple of π.
        let hertz = |turns: f64| (TAU * turns / 2.0 / sections as f64).sin() / (TAU * 1e-10);
        let peaks = (1..sections).map(|k| [-0.2, 0.0, 0.2].map(|it| hertz(k as f64 / 2.0 + it)));
        let peaks = Vec::from_iter(peaks.filter(|it| it[2] < doubted_from));
        assert!(peaks.len() > 10, "{sections}: {notes}");
        for [before, at, after] in peaks {
            let near = sizes.iter().filter(|it| (before..after).contains(&it[0]));
            let drawn = near.map(|it| it[1]).fold(0.0, f64::max);
            assert!(drawn > 0.47, "{sections}: {drawn} at {at}; {notes}");
        }
    }
}
