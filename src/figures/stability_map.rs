//! Heat maps of whole runs over two of the parameters γ, h and m: their growth per step, or their
//! error.

use super::{Pick, Plot, style::method_style};
use crate::{
    analysis::growth::GROWTH_TOLERANCE,
    chart::{
        figure::{
            Axis, Cell, Cells, Figure, Form, Handle, Layer, Marker, Palette, Panel, Scale, Shape,
        },
        theme::Ink,
    },
    engine::{
        Product,
        results::{StabilityMap, StabilityMaps},
    },
    scenario::{MapMeasure, Parameter, Scenario},
    text::label::Label,
};

/// The colour scales are fixed, so that a colour means the same for every circuit.
const GROWTH_RANGE: [f64; 2] = [0.1, 10.0];
const ERROR_RANGE: [f64; 2] = [1e-12, 1.0];
/// An error above this multiple of the swing is coloured as an overflow.
const DIVERGED_ERROR: f64 = 10.0;
const MAX_COLUMNS: usize = 3;

pub(super) const PLOT: Plot = Plot {
    title: "Stability map",
    product: Product::StabilityMaps,
    draw: |results, _| {
        Some(figure(
            results.stability_maps.as_ref()?,
            results.scenario.as_ref()?,
        ))
    },
    pick: Some(|results, panel, [x, y]| {
        let maps = results.stability_maps.as_ref()?;
        let [x_parameter, y_parameter] = maps.axes.parameters();
        Some(Pick {
            method: Some(sorted_by_method(maps).get(panel)?.method),
            ..Pick::of(x_parameter, x).and(y_parameter, y)
        })
    }),
};

/// The maps in an order that does not depend on the chosen method, so that none moves from under
/// the pointer.
fn sorted_by_method(maps: &StabilityMaps) -> Vec<&StabilityMap> {
    let mut maps = Vec::from_iter(&maps.maps);
    maps.sort_unstable_by_key(|map| map.method as usize);
    maps
}

/// An axis that ends half a cell beyond the outermost centres.
fn axis(parameter: Parameter, centres: &[f64]) -> Axis {
    let [first, second, last] = [centres[0], centres[1], centres[centres.len() - 1]];
    let (gap, ratio) = ((second - first) / 2.0, (second / first).sqrt());
    match parameter {
        Parameter::M => Axis::new("$m$", "", Scale::Count, [first - gap, last + gap]),
        Parameter::H => Axis::new("$h$", "s", Scale::Log, [first / ratio, last * ratio]),
        Parameter::Gamma => Axis::new("$γ$", "s", Scale::Log, [first / ratio, last * ratio]),
    }
}

fn is_unstable(growth: f64) -> bool {
    growth > 1.0 + GROWTH_TOLERANCE
}

fn figure(maps: &StabilityMaps, scenario: &Scenario) -> Figure {
    let [x_parameter, y_parameter] = maps.axes.parameters();
    let at = [x_parameter, y_parameter].map(|parameter| scenario.parameter(parameter));
    let y = axis(y_parameter, &maps.ys);
    let panel = |map: &StabilityMap| {
        let cell = |(index, &growth): (usize, &f64)| {
            let error = map.errors.get(index).map(|&it| {
                if it > DIVERGED_ERROR {
                    f64::INFINITY
                } else {
                    it
                }
            });
            Some(Cell {
                value: error.unwrap_or(growth),
                spurious: false,
                unstable: is_unstable(growth),
            })
        };
        let cells = Cells {
            xs: maps.xs.clone(),
            ys: maps.ys.clone(),
            cells: map.growth.iter().enumerate().map(cell).collect(),
        };
        let sliders = Layer::new(Shape::DotsOrArrows(vec![at], Marker::Target), Ink::Text);
        let red = match maps.measure {
            MapMeasure::Growth => (
                "errors grow",
                "Some error grows from step to step. A line marks the boundary.",
            ),
            MapMeasure::Error => (
                "runs away",
                "The error passes ten times the swing. A line bounds where errors grow.",
            ),
        };
        Panel {
            y: y.clone(),
            layers: vec![
                Layer::new(Shape::Cells(cells), Ink::Text).named(method_style(map.method).name),
                sliders.keyed("sliders", "Click or drag on the map to move them."),
                Layer::new(Shape::Sample(Marker::Block), Ink::Unstable).keyed(red.0, red.1),
            ],
            handle: Some(Handle::Map { at }),
        }
    };
    let (colours, palette) = match maps.measure {
        MapMeasure::Growth => (
            Axis::new("growth per step (estimate)", "", Scale::Log, GROWTH_RANGE),
            Palette::Split,
        ),
        MapMeasure::Error => (
            Axis::new("waveform error", "", Scale::Log, ERROR_RANGE),
            Palette::Sequential,
        ),
    };
    let x = axis(x_parameter, &maps.xs);
    let mut sentences = vec![format!(
        "A map of the {} over {} and {}.",
        colours.label, x.label, y.label
    )];
    for map in sorted_by_method(maps) {
        let unstable = map
            .growth
            .iter()
            .filter(|&&growth| is_unstable(growth))
            .count();
        sentences.push(format!(
            "For {}, errors grow in {unstable} of {} cells.",
            method_style(map.method).name,
            map.growth.len()
        ));
    }
    Figure {
        summary: sentences.join(" "),
        notes: Vec::from_iter(maps.may_overstate_growth.then(|| {
            "This large circuit is not passive, so its own energy can swell for a while and pass for growth.".into()
        })),
        form: Form::Maps {
            rows: Vec::new(),
            columns: vec![Label::default(); maps.maps.len().min(MAX_COLUMNS)],
            colours,
            palette,
        },
        x,
        panels: sorted_by_method(maps).into_iter().map(panel).collect(),
        ..Figure::default()
    }
}
