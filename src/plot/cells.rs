//! Coloured maps and their colour bar.

use super::{
    figure::{Cell, Cells, Marker},
    frame::{Extent, Frame, Point, Rect},
    scene::{Mark, Scene},
    theme::{Colour, Ink, Theme, sequential},
};

const BAR_STEPS: u32 = 96;

pub(super) fn draw(scene: &mut Scene, frame: &Frame, cells: &Cells, colours: Extent) {
    let (xs, ys) = edges(frame, cells);
    let mut spurious = Vec::new();
    for (index, cell) in cells.cells.iter().enumerate() {
        let (row, column) = (index / cells.xs.len(), index % cells.xs.len());
        let whole = Rect::between([xs[column], ys[row]], [xs[column + 1], ys[row + 1]]);
        let Some(shown) = cell.or_else(|| stand_in(cells, row, column)) else {
            continue;
        };
        if !whole.meets(&frame.rect) {
            continue;
        }
        let colour = match shown.value.is_finite() {
            true => sequential(colours.fraction(shown.value)),
            false => scene.colour(Ink::Unstable),
        };
        let corners = [[whole.left, whole.top], [whole.right, whole.bottom]];
        let [a, b] = corners.map(|corner| frame.rect.nearest(corner));
        scene.block(Rect::between(a, b), colour);
        if cell.is_some_and(|cell| cell.spurious) && frame.rect.contains(whole.centre()) {
            spurious.push(whole);
        }
    }
    // Red on a white disc shows against every colour of the scale, and against red.
    let (white, red) = (Colour::hex(0xffffff), Theme::LIGHT.colour(Ink::Unstable));
    let scale = scene.medium.theme.scale;
    for cell in spurious {
        let radius = (0.42 * cell.width().min(cell.height())).min(4.2 * scale);
        scene.marks.push(Mark::Disc(cell.centre(), radius, white));
        scene.marker(Marker::Dot, cell.centre(), 0.3 * radius / scale, red);
    }
}

pub(super) fn colour_bar(scene: &mut Scene, rect: &Rect) {
    let edge = |step: u32| rect.left + rect.width() * f64::from(step) / f64::from(BAR_STEPS);
    for step in 0..BAR_STEPS {
        let strip = Rect::between([edge(step), rect.top], [edge(step + 1), rect.bottom]);
        let fraction = (f64::from(step) + 0.5) / f64::from(BAR_STEPS);
        scene.block(strip, sequential(fraction));
    }
}

/// The row and column of the cell nearest to a pixel.
pub(super) fn locate(frame: &Frame, cells: &Cells, pixel: Point) -> Option<(usize, usize)> {
    let nearest = |centres: &[f64], axis: usize| {
        let gap = |index: &usize| (frame.pixel([centres[*index]; 2])[axis] - pixel[axis]).abs();
        (0..centres.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    };
    Some((nearest(&cells.ys, 1)?, nearest(&cells.xs, 0)?))
}

/// The cells' boundaries in pixels, halfway between their centres.
fn edges(frame: &Frame, cells: &Cells) -> (Vec<f64>, Vec<f64>) {
    let along = |centres: &[f64], axis: usize, ends: [f64; 2]| {
        let pixels: Vec<f64> = centres.iter().map(|&c| frame.pixel([c; 2])[axis]).collect();
        let inner: Vec<f64> = pixels.windows(2).map(|w| w[0].midpoint(w[1])).collect();
        match (inner.first(), inner.last()) {
            (Some(first), Some(last)) => {
                let outer = [2.0 * pixels[0] - first, 2.0 * pixels[inner.len()] - last];
                [&outer[..1], &inner, &outer[1..]].concat()
            }
            _ => ends.into(),
        }
    };
    let rect = frame.rect;
    (
        along(&cells.xs, 0, [rect.left, rect.right]),
        along(&cells.ys, 1, [rect.bottom, rect.top]),
    )
}

/// While a map fills in, a missing cell takes the colour of the nearest computed one.
fn stand_in(cells: &Cells, row: usize, column: usize) -> Option<Cell> {
    let width = cells.xs.len();
    (cells.cells.iter().enumerate())
        .filter_map(|(index, cell)| Some((index, (*cell)?)))
        .min_by_key(|(index, _)| row.abs_diff(index / width) + column.abs_diff(index % width))
        .map(|(_, cell)| cell)
}
