//! Heat maps of one step's error over h and m, for three methods and the three φ forms.

use super::{Options, Pick, Plot, axes::whole_decades, errors::error_axis, style::method_style};
use crate::{
    chart::{
        figure::{
            Axis, Cell, Cells, Figure, Form, Handle, Layer, Marker, Palette, Panel, Scale, Shape,
        },
        theme::Ink,
    },
    engine::{
        Product,
        results::{ErrorMap, ErrorMaps},
    },
    scenario::{Phi, Scenario},
    text::label::Label,
    units::{bounds, si},
};

/// The colour scale, in relative errors. It is fixed, so that it holds still while the maps fill
/// in, and means the same for every circuit.
const COLOUR_RANGE: [f64; 2] = [1e-16, 1.0];
const COLUMNS: usize = 3;

pub(super) const PLOT: Plot = Plot {
    title: "Error maps",
    product: Product::ErrorMaps,
    draw: |results, options| {
        Some(figure(
            results.error_maps.as_ref()?,
            results.scenario.as_ref()?,
            options,
        ))
    },
    pick: Some(|results, panel, [h, m]| {
        let map = results.error_maps.as_ref()?.maps.get(panel)?;
        Some(Pick {
            h: Some(h),
            m: Some(m as usize),
            cell: Some((map.method, map.phi, map.prune)),
            ..Pick::default()
        })
    }),
};

fn figure(maps: &ErrorMaps, scenario: &Scenario, options: &Options) -> Figure {
    let ms: Vec<f64> = maps.m.iter().map(|&m| m as f64).collect();
    let Some((h_range, m_range)) = bounds(maps.h.iter().copied()).zip(bounds(ms.iter().copied()))
    else {
        return Figure::message("", "Computing…");
    };
    // The axes end half a cell beyond the outermost centres.
    let half = |count: usize| 0.5 / (count.max(2) - 1) as f64;
    let h_margin = (h_range[1] / h_range[0]).powf(half(maps.h.len()));
    let m_margin = ((m_range[1] - m_range[0]) * half(ms.len())).max(0.5);
    let y = Axis::new(
        "$m$",
        "",
        Scale::Count,
        [m_range[0] - m_margin, m_range[1] + m_margin],
    );

    let at = [scenario.h, scenario.m as f64];
    let panel = |map: &ErrorMap| {
        let cells = Shape::Cells(cells(maps, map, &ms, options.relative));
        let name = row_name(map).then(", ").then(column_name(map));
        let sliders = |marker, ink| Layer::new(Shape::Dots(vec![at], marker), ink);
        let mut layers = vec![
            Layer::new(cells, Ink::Text).named(name),
            sliders(Marker::Target, Ink::Text)
                .keyed("sliders", "Click or drag on a map to move them."),
        ];
        layers.extend(legend_samples());
        Panel {
            y: y.clone(),
            layers,
            handle: Some(Handle::Map { at }),
        }
    };

    let largest = bounds(maps.scale.iter().copied()).map(|range| range[1]);
    let range = match largest.filter(|&scale| scale > 0.0 && !options.relative) {
        Some(scale) => whole_decades([1e-4 * COLOUR_RANGE[0] * scale, scale], 1),
        None => COLOUR_RANGE,
    };
    let mut colours = error_axis(options.relative, None, range);
    colours.label = (colours.label).then(Label::math(&format!(
        ", $h$/$γ$ = {}",
        si(maps.ratio, "", 3)
    )));
    Figure {
        summary: summary(maps),
        form: Form::Maps {
            rows: maps.maps.iter().step_by(COLUMNS).map(row_name).collect(),
            columns: maps.maps.iter().take(COLUMNS).map(column_name).collect(),
            colours,
            palette: Palette::Sequential,
        },
        x: Axis::new(
            "$h$",
            "s",
            Scale::Log,
            [h_range[0] / h_margin, h_range[1] * h_margin],
        ),
        panels: maps.maps.iter().map(panel).collect(),
        ..Figure::default()
    }
}

fn cells(maps: &ErrorMaps, map: &ErrorMap, ms: &[f64], relative: bool) -> Cells {
    let cell = |(i, j): (usize, usize)| {
        let index = i * ms.len() + j;
        let scale = if relative { 1.0 } else { maps.scale[i] };
        (!map.errors[index].is_nan()).then(|| Cell {
            value: map.errors[index] * scale,
            spurious: map.spurious[index] > 0.0,
            unstable: false,
        })
    };
    let places = (0..ms.len()).flat_map(|j| (0..maps.h.len()).map(move |i| (i, j)));
    Cells {
        xs: maps.h.clone(),
        ys: ms.into(),
        cells: places.map(cell).collect(),
    }
}

fn legend_samples() -> [Layer; 2] {
    let sample = |marker| Layer::new(Shape::Sample(marker), Ink::Unstable);
    [
        sample(Marker::Dot).keyed(
            "spurious Ritz values",
            "Some Ritz value lies outside the disk.",
        ),
        sample(Marker::Block).keyed("overflow", "The step overflowed."),
    ]
}

fn row_name(map: &ErrorMap) -> Label {
    Label::from(method_style(map.method).name).then(if map.prune { " and pruned" } else { "" })
}

fn column_name(map: &ErrorMap) -> Label {
    Label::from(match map.phi {
        Phi::Zero => "$φ$_0",
        Phi::One => "$φ$_1",
        Phi::Two => "$φ$_2",
    })
}

fn summary(maps: &ErrorMaps) -> String {
    let mut sentences = vec!["Maps of the relative error of one step, over h and m.".to_owned()];
    for map in &maps.maps {
        let computed = map.errors.iter().copied().filter(|error| !error.is_nan());
        let Some(worst) = computed.clone().reduce(f64::max) else {
            continue;
        };
        sentences.push(format!(
            "For {}, {}: at worst {}, with spurious Ritz values in {} of {} cells.",
            row_name(map),
            column_name(map),
            si(worst, "", 2),
            map.spurious.iter().filter(|&&count| count > 0.0).count(),
            computed.count(),
        ));
    }
    sentences.join(" ")
}
