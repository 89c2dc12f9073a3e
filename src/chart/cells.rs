//! Heat maps and their colour bar.

use super::{
    clip,
    figure::{Cell, Cells, Marker, Palette, Stroke},
    frame::{Extent, Frame, Point, Rect},
    scene::{Mark, Pen, Scene},
    theme::{Colour, Ink, Theme, sequential, split},
};

const BAR_STEPS: u32 = 96;

pub(super) fn draw(
    scene: &mut Scene,
    frame: &Frame,
    cells: &Cells,
    colours: Extent,
    palette: Palette,
) {
    let (xs, ys) = edges(frame, cells);
    let (width, overflow) = (cells.xs.len(), scene.colour(Ink::Unstable));
    let shown = |row: usize, column: usize| {
        cells.cells[row * width + column].or_else(|| nearest_computed(cells, row, column))
    };
    let colour = |cell: Cell| match (cell.value.is_finite(), palette) {
        (false, Palette::Sequential) => overflow,
        (false, Palette::Split) => split(1.0, true),
        (true, Palette::Sequential) => sequential(quantized(colours.fraction(cell.value))),
        (true, Palette::Split) => split(quantized(colours.fraction(cell.value)), cell.unstable),
    };
    let mut spurious = Vec::new();
    for row in 0..cells.ys.len() {
        let painted = Vec::from_iter((0..width).map(|column| shown(row, column).map(colour)));
        let mut left = 0;
        // Neighbours of one colour are one block, which makes a fine map several times quicker.
        for run in painted.chunk_by(|a, b| a == b) {
            let corners = [[xs[left], ys[row]], [xs[left + run.len()], ys[row + 1]]];
            if let Some(colour) = run[0]
                && Rect::between(corners[0], corners[1]).intersects(&frame.rect)
            {
                let [a, b] = corners.map(|corner| frame.rect.nearest(corner));
                scene.block(Rect::between(a, b), colour);
            }
            left += run.len();
        }
        for column in (0..width)
            .filter(|column| cells.cells[row * width + column].is_some_and(|it| it.spurious))
        {
            let whole = Rect::between([xs[column], ys[row]], [xs[column + 1], ys[row + 1]]);
            spurious.extend(frame.rect.contains(whole.centre()).then_some(whole));
        }
    }
    boundary(scene, &frame.rect, cells, [&xs, &ys]);
    // Red on a white disc shows against every colour of the scale, and against red.
    let (white, red) = (Colour::hex(0xffffff), Theme::LIGHT.colour(Ink::Unstable));
    let scale = scene.device.theme.scale;
    for cell in spurious {
        let radius = (0.42 * cell.width().min(cell.height())).min(4.2 * scale);
        scene.marks.push(Mark::Disc(cell.centre(), radius, white));
        scene.marker(Marker::Dot, cell.centre(), 0.3 * radius / scale, red);
    }
}

fn quantized(fraction: f64) -> f64 {
    (fraction * f64::from(BAR_STEPS)).round() / f64::from(BAR_STEPS)
}

/// Draws the boundary between the unstable cells and the others.
fn boundary(scene: &mut Scene, rect: &Rect, cells: &Cells, edges: [&[f64]; 2]) {
    // The cells have the same colours in both themes, and so has this line.
    let pen = Pen {
        colour: Theme::LIGHT.colour(Ink::Text),
        ..scene.pen(Ink::Text, Stroke::THIN)
    };
    let counts = [cells.xs.len(), cells.ys.len()];
    let strides = [1, counts[0]];
    for (across, along) in [(0, 1), (1, 0)] {
        for line in 1..counts[across] {
            let is_boundary = |place: usize| {
                let index = line * strides[across] + place * strides[along];
                let pair = cells.cells[index].zip(cells.cells[index - strides[across]]);
                pair.is_some_and(|(a, b)| a.unstable != b.unstable)
            };
            let mut from = 0;
            for run in Vec::from_iter((0..counts[along]).map(is_boundary)).chunk_by(|a, b| a == b) {
                let ends = [from, from + run.len()].map(|place| {
                    let mut end = [edges[across][line]; 2];
                    end[along] = edges[along][place];
                    end
                });
                if run[0] {
                    let pieces = clip::polyline(&ends, rect).into_iter();
                    scene
                        .marks
                        .extend(pieces.map(|piece| Mark::Path(piece, pen)));
                }
                from += run.len();
            }
        }
    }
}

pub(super) fn colour_bar(scene: &mut Scene, rect: &Rect, palette: Palette) {
    let edge = |step: u32| rect.left + rect.width() * f64::from(step) / f64::from(BAR_STEPS);
    for step in 0..BAR_STEPS {
        let strip = Rect::between([edge(step), rect.top], [edge(step + 1), rect.bottom]);
        let fraction = (f64::from(step) + 0.5) / f64::from(BAR_STEPS);
        scene.block(
            strip,
            match palette {
                Palette::Sequential => sequential(fraction),
                Palette::Split => split(fraction, fraction > 0.5),
            },
        );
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
fn nearest_computed(cells: &Cells, row: usize, column: usize) -> Option<Cell> {
    let width = cells.xs.len();
    (cells.cells.iter().enumerate())
        .filter_map(|(index, cell)| Some((index, (*cell)?)))
        .min_by_key(|(index, _)| row.abs_diff(index / width) + column.abs_diff(index % width))
        .map(|(_, cell)| cell)
}
