//! The plot of the frequency response.

use crate::figures::{figure, results};
use crate::labels::{linked, own};
use crate::samples::render;
use arnoldi_explorer::{
    chart::{csv::csv, inspect::read},
    figures::typed_limits::{typeable, typed_range},
    scenario::{PlotKind::*, Scenario},
    units::Limits,
};

/// RC sections from `in` to `out`, and then these cards.
fn ladder(sections: usize, cards: &str) -> Scenario {
    let node = |k: usize| match k {
        0 => "in".into(),
        _ if k == sections => "out".into(),
        _ => format!("n{k}"),
    };
    let section = |k: usize| format!("R{k} {0} {1} 1k\nC{k} {1} 0 1u\n", node(k), node(k + 1));
    let sections = String::from_iter((0..sections).map(section));
    own(&format!(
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
        let figure = figure(Frequency, &linked(&format!("circuit=supply&m=3&{keys}")));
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
    let rule = figure(Frequency, &linked("circuit=supply&method=trapezoidal"));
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
    let typed = |ends| typed_range(axis, ends, [1e-3, 10.0], &mut Vec::new());
    assert_eq!(typed(["−40 dB", "0"]), Ok(Some([0.01, 1.0])));
    assert!(typed(["0", "-3"]).is_err() && typed(["-1e9", ""]).is_err());
    assert_eq!(typeable(axis, [1e-3, 10.0]), ["-60", "20"]);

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
