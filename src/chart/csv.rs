//! A figure's data as CSV.

use super::figure::{Axis, Figure, Form, Layer, Panel, Shape};
use crate::text::csv_field;

/// Begins a file that is not ASCII. Without the mark, Excel reads UTF-8 in the system's code page.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Every named layer at full precision, whatever the zoom.
pub fn csv(figure: &Figure) -> String {
    let rows = match &figure.form {
        Form::Curves => curve_rows(figure),
        Form::Plane { .. } => plane_rows(figure),
        Form::Maps { colours, .. } => map_rows(figure, colours),
    };
    let table: String = rows.iter().map(|row| row.join(",") + "\n").collect();
    match table.is_ascii() {
        true => table,
        false => format!("{BYTE_ORDER_MARK}{table}"),
    }
}

fn named_layers(figure: &Figure) -> impl Iterator<Item = (&Panel, &Layer, String)> {
    let panels = figure.panels.iter().chain(&figure.export_only);
    let layers = panels.flat_map(|p| p.layers.iter().map(move |l| (p, l)));
    layers.filter_map(|(panel, layer)| Some((panel, layer, layer.name.as_ref()?.to_string())))
}

fn heading(name: &str, unit: &str) -> String {
    match unit {
        "" => csv_field(name).into(),
        _ => csv_field(&format!("{name} ({unit})")).into(),
    }
}

fn axis_heading(axis: &Axis) -> String {
    heading(&axis.label.to_string(), axis.unit)
}

fn number(value: f64) -> String {
    match value {
        _ if value.is_nan() => String::new(),
        _ if value.is_infinite() => "overflow".into(),
        _ if value.fract() == 0.0 && value.abs() < 1e6 => format!("{value}"),
        _ => format!("{value:e}"),
    }
}

/// One column for each curve, empty where the curve has no point.
fn curve_rows(figure: &Figure) -> Vec<Vec<String>> {
    let columns: Vec<_> = named_layers(figure)
        .filter(|c| !c.1.points().is_empty())
        .collect();
    let mut header = vec![axis_heading(&figure.x)];
    header.extend(columns.iter().map(|(p, _, name)| heading(name, p.y.unit)));
    let mut rows = vec![header];
    let mut rest: Vec<_> = columns.iter().map(|column| column.1.points()).collect();
    let next = |points: &&[[f64; 2]]| points.first().map(|point| point[0]);
    while let Some(x) = rest.iter().filter_map(next).min_by(f64::total_cmp) {
        let mut row = vec![number(x)];
        for points in &mut rest {
            let here = next(points).is_some_and(|own| own.total_cmp(&x).is_eq());
            let point = if here { points.split_off_first() } else { None };
            row.push(point.map_or_else(String::new, |point| number(point[1])));
        }
        rows.push(row);
    }
    rows
}

/// One row for each point of each set. A circle is its centre and radius.
fn plane_rows(figure: &Figure) -> Vec<Vec<String>> {
    let y = figure.panels.first().map(|panel| axis_heading(&panel.y));
    let mut rows = vec![vec![
        "set".into(),
        axis_heading(&figure.x),
        y.unwrap_or_default(),
        heading("radius", figure.x.unit),
    ]];
    for (_, layer, name) in named_layers(figure) {
        let mut row = |[x, y]: [f64; 2], radius| {
            rows.push(vec![
                csv_field(&name).into(),
                number(x),
                number(y),
                number(radius),
            ]);
        };
        if let Shape::Circle { centre, radius, .. } = layer.shape {
            row(centre, radius);
        }
        if let Shape::Image { of, map, .. } = &layer.shape {
            for z in map.outline(of, map.family.export_view) {
                row([z.re, z.im], f64::NAN);
            }
        }
        for &point in layer.points().iter().filter(|point| !point[0].is_nan()) {
            row(point, f64::NAN);
        }
    }
    rows
}

/// One row for each computed cell.
fn map_rows(figure: &Figure, colours: &Axis) -> Vec<Vec<String>> {
    let y = figure.panels.first().map(|panel| axis_heading(&panel.y));
    let mut rows = vec![vec![
        "map".into(),
        axis_heading(&figure.x),
        y.unwrap_or_default(),
        axis_heading(colours),
        "spurious".into(),
    ]];
    for (_, layer, name) in named_layers(figure) {
        let Shape::Cells(cells) = &layer.shape else {
            continue;
        };
        for (index, cell) in cells.cells.iter().enumerate() {
            let Some(cell) = cell else { continue };
            rows.push(vec![
                csv_field(&name).into(),
                number(cells.xs[index % cells.xs.len()]),
                number(cells.ys[index / cells.xs.len()]),
                number(if cell.value.is_nan() {
                    f64::INFINITY
                } else {
                    cell.value
                }),
                cell.spurious.to_string(),
            ]);
        }
    }
    rows
}
