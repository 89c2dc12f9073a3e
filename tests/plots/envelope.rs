//! What is drawn is the waveform: each column of pixels against closed forms.

use crate::{
    common::{
        self,
        random::{Family, Random, netlist},
    },
    samples::{device, render},
};
use arnoldi_explorer::{
    chart::{Figure, csv::csv, figure::Layer, frame::Point, inspect::read, scene::Mark},
    engine::{Engine, Product, Request, Results},
    figures::{self, Options},
    scenario::{Deck, Method, PRESETS, PlotKind, Scenario, link},
    schematic::voltages::{History, Samples},
    transient::{drawn_ranges, run_adaptive, swing},
    units::{Limits, bounds},
};
use std::{f64::consts::TAU, sync::Arc};

const SIZE: [f64; 2] = [760.0, 500.0];

/// A deck that probes `v(out)`, whose closed form repeats itself but for a steady rise or fall.
struct Case {
    deck: String,
    stop: f64,
    period: f64,
    exact: Box<dyn Fn(f64) -> f64>,
}

impl Case {
    fn new(cards: &str, stop: f64, period: f64, exact: impl Fn(f64) -> f64 + 'static) -> Self {
        Self {
            deck: format!("case\n{cards}\n.tran {stop:e}\n.print tran v(out)\n"),
            stop,
            period,
            exact: Box::new(exact),
        }
    }

    /// A step into R, L and C in series.
    fn ringing(stop: f64, period: f64, decay: f64) -> Self {
        let omega = TAU / period;
        let (ohms, farads) = (2e-3 * decay, 1e3 / (omega * omega + decay * decay));
        let cards =
            format!("V1 in 0 PWL(0 0 1e-16 1)\nR1 in a {ohms:e}\nL1 a out 1m\nC1 out 0 {farads:e}");
        Self::new(&cards, stop, period, move |t| {
            1.0 - (-decay * t).exp() * ((omega * t).cos() + decay / omega * (omega * t).sin())
        })
    }

    /// A sine into an RC low-pass filter with `ωRC = lag`.
    fn sine(stop: f64, period: f64, lag: f64) -> Self {
        let (omega, hertz) = (TAU / period, 1.0 / period);
        let farads = lag / omega / 1e3;
        let cards = format!("V1 in 0 SIN(0 1 {hertz:e})\nR1 in out 1k\nC1 out 0 {farads:e}");
        Self::new(&cards, stop, period, move |t| {
            let angle = omega * t;
            (angle.sin() - lag * angle.cos() + lag * (-angle / lag).exp()) / (1.0 + lag * lag)
        })
    }

    fn pulses(stop: f64, period: f64, duty: f64) -> Self {
        let (edge, width) = (1e-3 * period, duty * period);
        let cards = format!(
            "V1 out 0 PULSE(0 5 0 {edge:e} {edge:e} {width:e} {period:e})\nR1 out a 1k\nC1 a 0 1n"
        );
        Self::new(&cards, stop, period, move |t| {
            let since = t % period;
            5.0 * (since.min(2.0 * edge + width - since) / edge).clamp(0.0, 1.0)
        })
    }

    /// A random case whose period divides the spacing of the rows, or nearly does.
    fn seeded(seed: u64) -> Self {
        let mut random = Random(seed);
        let stop = [1e-3, 0.02, 0.5][random.below(3)];
        let per_row = [1.0, 2.0, 3.0, 8.0][random.below(4)];
        let detuning = [0.0, 1e-3, 0.02][random.below(3)] * random.signed();
        let period = stop / 1000.0 / per_row * (1.0 + detuning);
        match seed % 3 {
            0 => Self::ringing(stop, period, random.between(1.0, 300.0) / stop),
            1 => Self::sine(stop, period, random.between(0.1, 3.0)),
            _ => Self::pulses(stop, period, random.between(0.02, 0.8)),
        }
    }

    /// `[min, max]` of the closed form over an interval. A long interval has its extremes within
    /// two periods of its ends.
    fn range(&self, [from, to]: [f64; 2]) -> [f64; 2] {
        let [from, to] = [from.max(0.0), to.min(self.stop)];
        let length = (to - from).min(2.0 * self.period);
        let offsets = (0..=200).map(|k| length * f64::from(k) / 200.0);
        let times = offsets.flat_map(|offset| [from + offset, to - offset]);
        bounds(times.map(&self.exact)).unwrap()
    }

    fn scenario(&self, keys: &str) -> Scenario {
        let deck = Deck {
            text: self.deck.clone(),
            ..Deck::default()
        };
        Scenario {
            deck: Arc::new(deck),
            ..from_link(&format!("probes=deck&stop=deck&{keys}"))
        }
    }

    /// Asserts that the layer reaches each column's extremes, and no values that do not occur near
    /// that column.
    fn assert_drawn(&self, figure: &Figure, name: &str, zoomed: Option<[f64; 2]>) {
        let [low, high] = self.range([0.0, self.stop]);
        let slack = 0.01 * (high - low);
        for ([from, to], drawn) in columns(figure, name, zoomed) {
            let exact = self.range([from, to]);
            let near = self.range([from - 3.0 * (to - from), to + 3.0 * (to - from)]);
            assert!(
                (near[0] - slack..=exact[0] + slack).contains(&drawn[0])
                    && (exact[1] - slack..=near[1] + slack).contains(&drawn[1]),
                "{name} is {drawn:?} for {exact:?} at {from:e} in {zoomed:?} of {}",
                self.deck
            );
        }
    }
}

fn from_link(keys: &str) -> Scenario {
    link::read(&format!("#v=1&{keys}")).unwrap().state.scenario
}

fn compute(scenario: &Scenario, products: &[Product], zoomed: Option<[f64; 2]>) -> Results {
    let (mut engine, mut results) = (Engine::default(), Results::default());
    results.expect(scenario, products);
    engine.submit(Request {
        zoomed,
        ..Request::new(scenario.clone(), products)
    });
    while engine.step(&mut |update| results.apply(update)) {}
    results
}

fn waveforms(scenario: &Scenario, zoomed: Option<[f64; 2]>) -> (Figure, Results) {
    let products = [Product::Circuit, Product::Waveforms, Product::Verdict];
    let results = compute(scenario, &products, zoomed);
    let figure = figures::figure(PlotKind::Waveforms, &results, &Options::default());
    (figure, results)
}

fn is_named(layer: &Layer, name: &str) -> bool {
    layer.name.as_ref().is_some_and(|it| it.to_string() == name)
}

fn layer<'a>(figure: &'a Figure, name: &str) -> &'a Layer {
    let mut layers = figure.panels.iter().flat_map(|panel| &panel.layers);
    layers.find(|layer| is_named(layer, name)).unwrap()
}

/// For each column of pixels its times, and the values that a layer's strokes reach within a pixel of it.
fn columns(figure: &Figure, name: &str, zoomed: Option<[f64; 2]>) -> Vec<([f64; 2], [f64; 2])> {
    let mut alone = figure.clone();
    alone.panels.truncate(1);
    alone.panels[0].layers.retain(|layer| is_named(layer, name));
    let limits = Limits {
        x: zoomed,
        ..Limits::default()
    };
    let (layout, scene) = render(&alone, &limits, SIZE);
    let (frame, ink) = (layout.panels[0].frame, layer(figure, name).ink);
    let rect = frame.rect;
    let mut reached = vec![Vec::new(); rect.width() as usize];
    for mark in &scene.marks {
        let Mark::Path(points, pen) = mark else {
            continue;
        };
        let is_data = points.iter().all(|&it| rect.inflated(0.01).contains(it)) && points.len() > 2;
        if !is_data || pen.colour.rgb != device(SIZE).theme.colour(ink).rgb {
            continue;
        }
        for pair in points.windows(2) {
            let [a, b]: [Point; 2] = [0, 1].map(|k| [pair[k][0] - rect.left, pair[k][1]]);
            let crossed = reached.iter_mut().enumerate().take(b[0] as usize + 2);
            for (column, values) in crossed.skip((a[0] as usize).saturating_sub(1)) {
                let along = |x: f64| ((x - a[0]) / (b[0] - a[0]).max(1e-9)).clamp(0.0, 1.0);
                let ends =
                    [-1.0, 2.0].map(|side| a[1] + along(column as f64 + side) * (b[1] - a[1]));
                values.extend(ends.map(|y| frame.data([rect.left, y])[1]));
            }
        }
    }
    let column = |(k, values): (usize, Vec<f64>)| {
        let time = |k: usize| frame.data([rect.left + k as f64, rect.top])[0];
        (
            [time(k), time(k + 1)],
            bounds(values.into_iter()).unwrap_or([f64::NAN; 2]),
        )
    };
    reached.into_iter().enumerate().map(column).collect()
}

#[test]
fn periods_that_divide_the_rows_are_drawn_whole() {
    for seed in 0..18 {
        let case = Case::seeded(seed);
        let (figure, results) = waveforms(&case.scenario("adaptive=1"), None);
        case.assert_drawn(&figure, "v(out) structured", None);
        if !results.waveforms.unwrap().reference.is_empty() {
            case.assert_drawn(&figure, "v(out) reference", None);
        }
        assert!(
            !figure.notes.concat().contains("cycles"),
            "{:?}",
            figure.notes
        );
    }
}

#[test]
fn periods_that_divide_the_rows_are_drawn_whole_under_a_zoom_and_with_fixed_steps() {
    for seed in 20..32 {
        let case = Case::seeded(seed);
        let width = case.stop * [0.6, 0.1, 0.01, 0.002][seed as usize % 4];
        let zoomed = Some([0.1 * width, 1.1 * width]);
        let scenario = case.scenario(&format!("m=2&h={0:e}&gamma={0:e}", case.stop / 50.0));
        let scenario = Scenario {
            adaptive: seed % 3 == 2,
            ..scenario
        };
        case.assert_drawn(&waveforms(&scenario, zoomed).0, "v(out) structured", zoomed);
    }
}

#[test]
fn ringing_that_dies_between_two_rows_is_drawn_in_a_circuit_of_any_size() {
    for sections in [0, 100, 800] {
        let mut case = Case::ringing(1.0, 2e-6, 1e5);
        case.deck += "R0 in n0 1k\n";
        for k in 0..sections {
            case.deck += &format!("Rs{k} n{k} n{0} 10\nCs{k} n{0} 0 1u\n", k + 1);
        }
        let (figure, _) = waveforms(&case.scenario("adaptive=1"), None);
        case.assert_drawn(&figure, "v(out) structured", None);
    }
}

#[test]
fn a_source_that_is_a_formula_is_drawn_whole() {
    let cards = "B1 out 0 V=sin(2*pi*2000*time)*(1-time/2)\nR1 out a 1k\nC1 a 0 1n";
    let case = Case::new(cards, 1.0, 5e-4, |t| {
        (TAU * 2000.0 * t).sin() * (1.0 - t / 2.0)
    });
    let (figure, _) = waveforms(&case.scenario("adaptive=1"), None);
    case.assert_drawn(&figure, "v(out) structured", None);
}

#[test]
fn cycles_beyond_the_limit_on_work_make_a_band_and_a_note() {
    let case = Case::sine(1.0, 1e-8, 1.0);
    let (figure, _) = waveforms(&case.scenario("adaptive=1"), None);
    case.assert_drawn(&figure, "v(out) structured", None);
    assert!(figure.notes.concat().contains("too many cycles"));
}

#[test]
fn the_note_on_sampled_curves_is_of_the_view() {
    let case = Case::pulses(0.4, 1e-6, 0.01);
    let (scenario, late) = (case.scenario("adaptive=1"), Some([0.39, 0.390003]));
    let (figure, _) = waveforms(&scenario, late);
    case.assert_drawn(&figure, "v(out) structured", late);
    let notes = figure.notes.concat();
    let expected = "From 390 ms to 390.003 ms the curves come from samples";
    assert!(
        notes.contains(expected) && !notes.contains("band"),
        "{notes}"
    );

    // Fixed steps cannot follow this ringing on either side of the zoom, but they can in it.
    let scenario = Case::ringing(1.0, 1e-7, 1.0).scenario("adaptive=0&m=2&h=10m&gamma=10n");
    for (zoomed, has_note) in [(None, true), (Some([0.5, 0.5 + 3e-7]), false)] {
        let notes = waveforms(&scenario, zoomed).0.notes.concat();
        assert_eq!(notes.contains("too many cycles"), has_note, "{notes}");
    }
}

#[test]
fn a_band_is_read_as_a_range_and_exported_by_its_extremes() {
    // Its amplitude is 1/√(1 + 0.75²) = 0.8 V.
    let case = Case::sine(1.0, 1e-4, 0.75);
    let (figure, _) = waveforms(&case.scenario("adaptive=1"), None);
    let (layout, _) = render(&figure, &Limits::default(), SIZE);
    let reading = read(&figure, &layout, &[], layout.panels[0].frame.rect.centre()).unwrap();
    assert_eq!(reading.rows[0].value, "−800 mV to 800 mV");

    let table = csv(&figure);
    let rows = table
        .lines()
        .skip(1)
        .map(|line| Vec::from_iter(line.split(',').take(3).map(|it| it.parse::<f64>().unwrap())));
    let rows = Vec::from_iter(rows.filter(|row| (0.5..0.501).contains(&row[0])));
    for column in [1, 2] {
        assert!(
            rows.iter()
                .all(|row| (row[column] - (case.exact)(row[0])).abs() < 1e-6)
        );
        let [low, high] = bounds(rows.iter().map(|row| row[column])).unwrap();
        assert!(low < -0.799 && high > 0.799, "{low} {high}");
    }
}

#[test]
fn the_error_of_a_run_that_skips_every_cycle_is_half_the_swing() {
    let case = Case::sine(1.0, 1e-3, 1e-3);
    let (_, results) = waveforms(&case.scenario("method=trapezoidal&h=1m"), None);
    let error = results.verdict.unwrap().waveform_error.unwrap();
    assert!((error - 0.5).abs() < 0.01, "{error}");
}

#[test]
fn a_rules_own_zigzag_is_drawn_whole() {
    // Each step multiplies the distance from 1 V by (1 − 2500)/(1 + 2500), and a row takes two.
    let cards = "V1 in 0 PWL(0 0 1e-16 1)\nR1 in out 100\nC1 out 0 1n";
    let case = Case::new(cards, 1.0, 1e-3, |t| {
        1.0 - (2499.0f64 / 2501.0).powf(t / 5e-4) * (TAU * t / 1e-3).cos()
    });
    let scenario = Scenario {
        method: Method::Trapezoidal,
        ..case.scenario("h=0.5m")
    };
    case.assert_drawn(&waveforms(&scenario, None).0, "v(out) trapezoidal", None);
}

#[test]
fn the_error_panel_shows_no_error_before_it_is_made() {
    let (figure, _) = waveforms(&from_link("circuit=supply&method=plain&m=9"), None);
    let (layout, _) = render(&figure, &Limits::default(), SIZE);
    let error_at = |time: f64| {
        let pixel = layout.panels[1].frame.pixel([time, 1e-3]);
        let reading = read(&figure, &layout, &[], pixel).unwrap();
        reading.rows[0].at.unwrap()[1]
    };
    // Rounding decides in which step it fails.
    let [own, exact] = ["plain", "reference"].map(|it| layer(&figure, &format!("v(out) {it}")));
    let mut rows = own.points().iter().zip(exact.points());
    let ([failure, _], _) = rows.find(|(a, b)| (a[1] - b[1]).abs() > 1.0).unwrap();
    let start = 2e-6 * (failure / 2e-6 - 1e-6).floor();
    for before in [3e-6, 2e-6, 1e-6, 0.1e-6] {
        assert!(error_at(start - before) < 1e-3, "{before} before {start}");
    }
    assert!(error_at(*failure) > 0.1);
}

#[test]
fn a_run_that_blows_up_leaves_no_stripes() {
    let (figure, _) = waveforms(&from_link("circuit=ladder&phi=2&h=1n&m=1&stop=200n"), None);
    let (layout, scene) = render(&figure, &Limits::default(), SIZE);
    let (rect, own) = (
        layout.panels[0].frame.rect,
        layer(&figure, "v(a) structured"),
    );
    let is_stripe = |mark: &&Mark| match mark {
        Mark::Path(points, pen) => {
            let [top, bottom] = bounds(points.iter().map(|it| it[1])).unwrap();
            pen.colour == device(SIZE).theme.colour(own.ink)
                && (top, bottom) == (rect.top, rect.bottom)
        }
        _ => false,
    };
    assert!(scene.marks.iter().filter(is_stripe).count() <= 2);
    assert!(figure.notes.concat().contains("far beyond"));
    assert!(own.points().last().unwrap()[1].abs() > 1e200);
}

#[test]
fn a_table_has_a_byte_order_mark_just_if_it_needs_one() {
    let (mut figure, _) = waveforms(&from_link("circuit=tank"), None);
    assert!(csv(&figure).starts_with("time (s),"));
    figure.x.label = "γ".into();
    assert!(csv(&figure).starts_with("\u{feff}γ (s),"));
}

#[test]
fn no_preset_has_a_band_or_a_note_on_one() {
    for preset in PRESETS.iter().filter(|it| it.name != "mesh507") {
        let (figure, _) = waveforms(&preset.scenario(), None);
        let mut layers = figure.panels.iter().flat_map(|panel| &panel.layers);
        assert!(layers.all(|it| it.bands.is_empty()), "{}", preset.name);
        assert!(!figure.notes.concat().contains("cycles"), "{}", preset.name);
    }
}

#[test]
fn the_rows_of_random_circuits_reach_what_a_far_finer_grid_finds() {
    let seeds = std::env::var("ARNOLDI_SWEEP").map_or(4, |count| count.parse().unwrap());
    // Seed 118 has a peak beside a corner.
    for seed in 118..118 + seeds {
        let family = [Family::Passive, Family::Singular][seed as usize % 2];
        let deck = netlist(seed, family, 5).replace(".tran 50p 10n", ".tran 2n 2u");
        let scenario = Case {
            deck: deck.clone(),
            ..Case::sine(1.0, 1.0, 1.0)
        }
        .scenario("adaptive=1");
        let (figure, results) = waveforms(&scenario, None);
        let set = results.waveforms.unwrap();
        let fine = Vec::from_iter((0..200_003).map(|k| 2e-6 * f64::from(k) / 200_002.0));
        let exact = run_adaptive(&common::system(&deck), 1e-6, &fine, &mut |_| true).unwrap();
        let edges = Vec::from_iter(set.edges.iter().step_by(4).copied());
        for (drawn, exact) in set.traces[0].columns.iter().zip(&exact.waveforms.columns) {
            let slack = 0.01 * swing(drawn) + 1e-9;
            let ranges = drawn_ranges(&edges, &set.times, drawn);
            for (bin, (drawn, exact)) in ranges.zip(drawn_ranges(&edges, &fine, exact)).enumerate()
            {
                assert!(
                    drawn[0] < exact[0] + slack && drawn[1] > exact[1] - slack,
                    "seed {seed}: {drawn:?} for {exact:?} in bin {bin}; {:?}\n{deck}",
                    figure.notes
                );
            }
        }
    }
}

#[test]
fn the_circuits_drawing_shows_true_voltages_at_the_time_that_it_names() {
    for period in [5e-4, 0.2] {
        let case = Case::sine(1.0, period, 0.75);
        let results = compute(&case.scenario("adaptive=1"), &[Product::Voltages], None);
        let circuit = common::circuit(&case.deck);
        let out = circuit.nodes.iter().position(|it| it == "out").unwrap();
        let voltages = results.voltages.unwrap();
        let samples = Samples {
            names: &voltages.names,
            times: &voltages.times,
            columns: &voltages.columns,
        };
        let history = History::new(&circuit, samples, &[]);
        for pointed in (1..50).map(|k| 0.0203 * f64::from(k)) {
            let time = history.snap_time(pointed);
            assert!((time - pointed).abs() <= if period < 0.1 { 5e-4 } else { 0.0 });
            let shown = history.at(time).voltage_level(out).unwrap();
            assert!(
                (shown - (case.exact)(time)).abs() < 0.01,
                "{shown} at {time}"
            );
        }
    }
}

#[test]
fn ringing_that_dies_within_a_pixel_is_a_spike_as_strong_as_the_line() {
    // Five cycles take 1/40,000 of the run. They reach 1.85 V, and leave 1 V.
    let case = Case::ringing(0.02, 1e-7, 3e6);
    let deck = case
        .deck
        .replace("PWL(0 0 1e-16 1)", "PWL(0 0 7m 0 7.000001m 1)");
    let (figure, _) = waveforms(&Case { deck, ..case }.scenario("adaptive=1"), None);
    let (layout, scene) = render(&figure, &Limits::default(), SIZE);
    let line = layer(&figure, "v(out) structured");
    assert!(!line.bands.is_empty());
    let (frame, ink) = (layout.panels[0].frame, device(SIZE).theme.colour(line.ink));
    let width_at = |time: f64, volts: f64| {
        let [x, y] = frame.pixel([time, volts]);
        let passes = |pair: &[Point]| {
            let reach = |axis: usize| bounds(pair.iter().map(|it| it[axis])).unwrap();
            let holds = |[low, high]: [f64; 2], at: f64| low - 2.0 <= at && at <= high + 2.0;
            holds(reach(0), x) && holds(reach(1), y)
        };
        let widths = scene.marks.iter().filter_map(|mark| match mark {
            Mark::Path(points, pen) if pen.colour == ink && points.windows(2).any(passes) => {
                Some(pen.width)
            }
            _ => None,
        });
        widths.fold(0.0, f64::max)
    };
    let usual = width_at(0.015, 1.0);
    assert!(usual > 0.0);
    for volts in [0.3, 0.7, 1.3, 1.7] {
        assert_eq!(width_at(7e-3, volts), usual, "at {volts} V");
    }
}
