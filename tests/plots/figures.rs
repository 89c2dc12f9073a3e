//! The figures of real runs.

use crate::samples::{lines, render};
use arnoldi_explorer::{
    chart::{
        Figure,
        csv::csv,
        figure::{Layer, Shape},
        frame::Rect,
        inspect::pick,
        scene::Mark,
        theme::Ink,
    },
    engine::{Engine, Product, Request, Results},
    figures::{self, Options},
    scenario::{
        Method, PRESETS, Phi,
        PlotKind::{self, *},
        Preset, Scenario,
    },
    text::label::{Label, Level, estimate_width},
    units::Limits,
};

fn preset(name: &str) -> Scenario {
    Preset::named(name).unwrap().scenario()
}

pub fn results(scenario: &Scenario, kinds: &[PlotKind]) -> Results {
    let mut products = Vec::from_iter(
        kinds
            .iter()
            .map(|&kind| kind.product())
            .chain([Product::Circuit]),
    );
    products.dedup();
    let (mut engine, mut results) = (Engine::default(), Results::default());
    results.expect(scenario, &products);
    engine.submit(Request::new(scenario.clone(), &products));
    while engine.step(&mut |update| results.apply(update)) {}
    results
}

pub fn figure(kind: PlotKind, scenario: &Scenario) -> Figure {
    figures::figure(kind, &results(scenario, &[kind]), &Options::default())
}

pub fn layers(figure: &Figure) -> impl Iterator<Item = &Layer> {
    figure.panels.iter().flat_map(|panel| &panel.layers)
}

/// No words are cut off or overprinted, and the legend keeps off the panels.
fn assert_tidy(figure: &Figure, size: [f64; 2], context: &str) {
    let (layout, scene) = render(figure, &Limits::default(), size);
    let context = format!("{} of {context} at {size:?}", figure.title);
    let mut words: Vec<(Rect, &str)> = Vec::new();
    for mark in &scene.marks {
        let Mark::Text(text) = mark else { continue };
        let extent = [estimate_width(&text.text, text.size, false), text.size];
        let place = Rect::sized([text.at[0], text.at[1] - text.size / 2.0], extent).inflated(-0.5);
        let sheet = Rect::sized([0.0; 2], size);
        let inside = place.outline().iter().all(|&corner| sheet.contains(corner));
        assert!(inside, "{:?} is cut off in {context}", text.text);
        let under = words.iter().find(|(other, _)| other.intersects(&place));
        assert!(
            under.is_none(),
            "{:?} covers {under:?} in {context}",
            text.text
        );
        words.push((place, &text.text));
    }
    for placed in &layout.panels {
        assert!(
            layout
                .legend
                .iter()
                .all(|entry| !entry.intersects(&placed.frame.rect)),
            "{context}"
        );
        assert!(
            placed.frame.rect.height() >= 30.0,
            "a panel is squashed in {context}"
        );
    }
}

#[test]
fn every_figure_of_every_small_preset_is_tidy_on_a_laptop_and_a_phone() {
    let everything = Options {
        bounds: true,
        prior_disk: true,
        ..Options::default()
    };
    for preset in PRESETS.iter().filter(|preset| preset.name != "mesh507") {
        let usual = preset.scenario_of_size(3);
        let extreme = Scenario {
            method: Method::Plain,
            h: 30.0 * usual.h,
            gamma: 1e-4 * usual.h,
            m: 9,
            compare: true,
            ..usual.clone()
        };
        let mut all = Vec::from_iter(PlotKind::NAMES.iter().map(|entry| entry.1));
        all.retain(|&kind| kind != StabilityMap || preset.name == "tank");
        let mut all_but_maps = all.clone();
        all_but_maps.retain(|&kind| kind != ErrorMaps);
        for (scenario, options, kinds) in [
            (usual, Options::default(), &all),
            (extreme, everything, &all_but_maps),
        ] {
            let results = results(&scenario, kinds);
            for &kind in kinds {
                let figure = figures::figure(kind, &results, &options);
                assert!(
                    figure.summary.ends_with('.'),
                    "{kind:?} of {}: {:?}",
                    preset.name,
                    figure.summary
                );
                let height = match kind {
                    Disk | Residuals | MuPlane | ErrorMaps | StabilityMap | Frequency => 400.0,
                    _ => 260.0,
                };
                for width in [366.0, 525.0] {
                    assert_tidy(&figure, [width, height], preset.name);
                }
            }
        }
    }
}

#[test]
fn the_disk_is_round_in_any_box_and_under_any_limits() {
    let disk = figure(Disk, &preset("tank"));
    let typed = Limits {
        x: Some([0.0, 1e-6]),
        y: vec![Some([-1.0, 1.0])],
    };
    for (limits, size) in [(Limits::default(), [900.0, 300.0]), (typed, [300.0, 900.0])] {
        let frame = render(&disk, &limits, size).0.panels[0].frame;
        let ratio =
            (frame.x.length() / frame.rect.width()) / (frame.y.length() / frame.rect.height());
        assert!((ratio - 1.0).abs() < 1e-9, "{ratio}");
    }
}

#[test]
fn unlike_probes_never_share_an_axis() {
    let probes = ["v(1)", "v(2)", "v(3)", "i(l1)", "i(r1)"]
        .map(String::from)
        .into();
    let figure = figure(
        Waveforms,
        &Scenario {
            probes,
            ..preset("tank")
        },
    );
    let axes = figure
        .panels
        .iter()
        .map(|panel| (panel.y.label.to_string(), panel.y.unit));
    let expected = [
        ("v(1)", "V"),
        ("v(2)", "V"),
        ("v(3)", "V"),
        ("i(l1), i(r1)", "A"),
        ("error, as a fraction of the swing", ""),
    ];
    assert_eq!(
        Vec::from_iter(axes),
        expected.map(|(name, unit)| (name.to_owned(), unit))
    );
}

fn taps_of_the_line(count: usize) -> Figure {
    let scenario = Scenario {
        probes: (1..=count).map(|node| format!("v(n{node})")).collect(),
        ..preset("rc-line")
    };
    figure(Waveforms, &scenario)
}

#[test]
fn many_similar_probes_spread_over_panels_of_one_scale() {
    for (count, expected) in [(4, &[4][..]), (5, &[3, 2]), (6, &[3, 3]), (9, &[3, 3, 3])] {
        let figure = taps_of_the_line(count);
        let panels = Vec::from_iter(figure.panels.iter().filter(|it| it.y.unit == "V"));
        let shades = panels.iter().map(|panel| {
            let tagged = panel.layers.iter().filter(|it| it.tag.is_some());
            let mut inks = Vec::from_iter(tagged.map(|it| it.ink));
            inks.dedup();
            inks.len()
        });
        assert_eq!(Vec::from_iter(shades), expected);
        assert!(panels.iter().all(|it| it.y.range == panels[0].y.range));
    }
}

#[test]
fn panels_of_one_scale_share_their_limits() {
    let voltages = (1..=6).map(|node| format!("v(n{node})"));
    let scenario = Scenario {
        probes: voltages.chain(["i(r1)".into()]).collect(),
        ..preset("rc-line")
    };
    let (volts, amperes) = ([0.25, 0.5], [-1.0, 1.0]);
    let limits = Limits {
        x: None,
        y: vec![Some(volts), Some(amperes)],
    };
    let (layout, _) = render(&figure(Waveforms, &scenario), &limits, [600.0, 500.0]);
    let ranges = Vec::from_iter(layout.panels.iter().map(|it| it.frame.y.range()));
    assert_eq!(ranges[..3], [volts, volts, amperes]);
}

#[test]
fn highlighting_a_probe_fades_only_the_other_curves_of_its_panel() {
    let figure = taps_of_the_line(6);
    let faded = figure.highlighting(&Label::plain("v(n2)"));
    let changed = layers(&figure).zip(layers(&faded));
    let changed = changed.filter(|(old, new)| new.stroke.opacity < old.stroke.opacity);
    let mut names = Vec::from_iter(changed.map(|(it, _)| it.name.as_ref().unwrap().to_string()));
    names.iter_mut().for_each(|name| name.truncate(5));
    names.sort();
    names.dedup();
    assert_eq!(names, ["v(n1)", "v(n3)"]);
}

#[test]
fn a_tag_stands_only_where_no_other_line_could_own_it() {
    let tags = |heights: [f64; 3]| {
        let [a, b, c] = heights.map(|y| [[0.0, y], [10.0, y]]);
        let mut figure = lines(&[("a", &a), ("b", &b), ("c", &c)]);
        for layer in &mut figure.panels[0].layers {
            (layer.tag, layer.key) = (layer.name.clone(), None);
        }
        let (layout, scene) = render(&figure, &Limits::default(), [500.0, 300.0]);
        let frame = &layout.panels[0].frame;
        let tags = scene.marks.iter().filter_map(|mark| match mark {
            Mark::Text(it) if ["a", "b", "c"].contains(&&*it.text) => {
                Some((it.text.clone(), frame.data(it.at)[1] > 5.0))
            }
            _ => None,
        });
        Vec::from_iter(tags.rev())
    };
    let above = |name: &str, is_above| (name.to_owned(), is_above);
    assert_eq!(tags([5.0, 5.05, 4.95]), []);
    assert_eq!(tags([5.3, 5.0, 4.7]), [above("a", true), above("c", false)]);
    assert_eq!(tags([8.0, 5.0, 2.0]).len(), 3);
}

#[test]
fn a_step_is_shaded_unless_it_is_the_whole_run() {
    let is_shaded = |h| {
        let figure = figure(
            Waveforms,
            &Scenario {
                h,
                stop: Some(1e-9),
                ..preset("lossless")
            },
        );
        layers(&figure).any(|it| matches!(it.shape, Shape::Region(..)))
    };
    assert!(is_shaded(1e-10));
    assert!(!is_shaded(1e-9));
}

#[test]
fn probes_that_have_no_room_are_named_and_still_exported() {
    let probes: Vec<String> = [
        "v(a)", "v(b1)", "v(b2,b1)", "v(d,c)", "v(vrm,a)", "i(vdd)", "i(cdie)", "i(rleak)",
    ]
    .map(String::from)
    .into();
    let figure = figure(
        Waveforms,
        &Scenario {
            probes: probes.clone(),
            ..preset("board-package-die")
        },
    );
    assert!(
        figure.notes.concat().contains("i(rleak)"),
        "{:?}",
        figure.notes
    );
    let table = csv(&figure);
    assert!(
        probes
            .iter()
            .all(|probe| table.contains(&format!("{probe} structured")))
    );
}

#[test]
fn red_appears_only_when_a_run_diverges_and_then_spares_the_axis() {
    let is_red = |layer: &Layer| layer.ink == Ink::Unstable;
    for kind in [Waveforms, ErrorVsM, Disk, Residuals, Energy, Spectrum] {
        assert!(
            !layers(&figure(kind, &preset("tank"))).any(is_red),
            "{kind:?}"
        );
    }
    let diverged = figure(
        Waveforms,
        &Scenario {
            method: Method::Plain,
            m: 3,
            ..preset("tank")
        },
    );
    assert!(
        layers(&diverged).any(|layer| is_red(layer) && matches!(layer.shape, Shape::Rule { .. }))
    );
    assert!(diverged.summary.contains("The plain run diverges"));
    // The true wave is 1 V ± 1 mV.
    assert!(
        diverged.panels[0]
            .y
            .range
            .iter()
            .all(|end| (end - 1.0).abs() < 5e-3)
    );
}

#[test]
fn a_click_on_a_map_picks_its_cell_and_the_table_holds_every_cell() {
    let results = results(&preset("ladder"), &[ErrorMaps]);
    let (maps, figure) = (
        results.error_maps.as_ref().unwrap(),
        figures::figure(ErrorMaps, &results, &Options::default()),
    );
    let frame = render(&figure, &Limits::default(), [900.0, 600.0]).0.panels[5].frame;
    let [x, y] = frame.pixel([maps.h[4], maps.m[2] as f64]);
    let at = pick(&figure.panels[5], &frame, [x + 2.0, y - 2.0]).unwrap();
    let picked = figures::pick(ErrorMaps, &results, 5, at);
    assert_eq!((picked.h, picked.m), (Some(maps.h[4]), Some(maps.m[2])));
    assert_eq!(picked.cell, Some((Method::Regularized, Phi::Two, true)));

    let table = csv(&figure);
    assert_eq!(table.lines().count(), 1 + 9 * maps.h.len() * maps.m.len());
    let error = maps.maps[5].errors[4 * maps.m.len() + 2];
    let row = format!(
        "\"regularized and pruned, φ_2\",{:e},{},{error:e},",
        maps.h[4], maps.m[2]
    );
    assert!(table.contains(&row), "{row}");
}

#[test]
fn an_error_of_exactly_zero_is_marked_and_explained() {
    let kind = PlotKind::ErrorVsM;
    let mut results = results(&preset("ladder"), &[kind]);
    let marks = |results: &Results| {
        let figure = figures::figure(kind, results, &Options::default());
        let is_mark =
            |layer: &&Layer| matches!(layer.shape, Shape::Dots(..)) && layer.key.is_some();
        let marks = layers(&figure).filter(is_mark);
        marks
            .flat_map(|layer| layer.points().to_vec())
            .collect::<Vec<_>>()
    };
    assert!(marks(&results).is_empty());
    results.error_vs_m.as_mut().unwrap().curves[0].points[9].error = 0.0;
    assert_eq!(marks(&results), [[10.0, 0.0]]);
}

#[test]
fn a_view_that_is_off_says_why() {
    let off = figure(MuPlane, &preset("no-dc-path"));
    assert!(
        off.panels.is_empty() && off.summary.contains('G'),
        "{}",
        off.summary
    );
}

#[test]
fn a_note_typesets_our_symbols_and_no_name() {
    let note = Label::prose("F_C(B) misses n0_1");
    let lowered = note
        .segments()
        .iter()
        .filter(|span| span.level == Level::Below);
    assert_eq!(
        Vec::from_iter(lowered.map(|span| span.text.as_str())),
        ["C"]
    );
}
