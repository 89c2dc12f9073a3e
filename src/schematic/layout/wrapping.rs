//! Breaks a long drawing into strips, one under another. A wire returns from the end of each to
//! the start of the next, so that all of them read from left to right.

use super::{
    branch::Branch,
    branch_layout::PartList,
    grid::{Grid, HorizontalEdge, VertexBar},
    spacing::Spacing,
};
use crate::schematic::geometry::{Point, Schematic};

const MAX_STRIPS: i32 = 6;
const STRIP_GAP: i32 = 9;
/// A further strip must let the drawing be this much larger.
const STRIP_PENALTY: f64 = 1.1;
/// A drawing that fits at this scale is as good as one that fits at full size.
const LARGE_ENOUGH: f64 = 0.9;

/// Draws the grid with the breaks that let it be shown largest in `room`.
pub(super) fn draw(grid: &Grid, part_list: &PartList, room: Point) -> Schematic {
    let whole = Spacing::new(grid, part_list);
    let scale = |[width, height]: Point| {
        (f64::from(room[0]) / f64::from(width)).min(f64::from(room[1]) / f64::from(height))
    };
    let score =
        |size, strips: usize| scale(size).min(LARGE_ENOUGH) / STRIP_PENALTY.powi(strips as i32);
    let mut best = (score(whole.bounds.size(), 1), vec![0, grid.columns]);
    let breaks = Vec::from_iter((1..grid.columns).filter(|&it| can_break(grid, it)));
    let [left, width] = [whole.bounds.low[0], whole.bounds.size()[0]];
    let mut tried = vec![best.1.clone()];
    for count in (2..=MAX_STRIPS).filter(|_| scale(whole.bounds.size()) < LARGE_ENOUGH) {
        // Breaks near the even shares of the width, and a little before and after them.
        for shift in [0, -40, 40] {
            let mut cuts = vec![0];
            for strip in 1..count {
                let miss = |&&column: &&usize| {
                    let x = (whole.xs[column - 1] + whole.xs[column]) / 2;
                    (x - left - width * strip / count - shift).abs()
                };
                cuts.extend(breaks.iter().min_by_key(miss));
            }
            cuts.push(grid.columns);
            cuts.dedup();
            if tried.contains(&cuts) {
                continue;
            }
            tried.push(cuts.clone());
            let mut size = [0, -STRIP_GAP];
            for pair in cuts.windows(2) {
                let [width, height] = Spacing::new(&strip(grid, pair), part_list).bounds.size();
                size = [size[0].max(width), size[1] + STRIP_GAP + height];
            }
            if score(size, cuts.len() - 1) > best.0 {
                best = (score(size, cuts.len() - 1), cuts);
            }
        }
    }

    let (mut schematic, mut top, mut exit) = (Schematic::default(), 0, None);
    for pair in best.1.windows(2) {
        let strip = strip(grid, pair);
        let mut spacing = Spacing::new(&strip, part_list);
        spacing.move_to(top);
        spacing.draw(&mut schematic);
        let continuation =
            |cut: usize, x: i32| Some([x, spacing.ys[crossing_edges(grid, cut).next()?.row]]);
        if let Some((from, to)) = exit.zip(continuation(pair[0], spacing.xs[0])) {
            let ([x, _], y): (Point, _) = (from, top - STRIP_GAP / 2 - 1);
            schematic.wire(&[from, [x, y], [to[0], y], to]);
        }
        exit = continuation(pair[1], spacing.xs[strip.columns - 1]);
        top = spacing.bounds.high[1] + STRIP_GAP;
    }
    schematic
}

/// The edges that cross the cut on the left of a column.
fn crossing_edges(grid: &Grid, column: usize) -> impl Iterator<Item = &HorizontalEdge> {
    grid.edges.iter().filter(move |edge| {
        let [from, to] = edge.ends.map(|bar| grid.bars[bar].column);
        from < column && column <= to
    })
}

fn can_break(grid: &Grid, column: usize) -> bool {
    let splits_transformer = |bar: &VertexBar| bar.faces_next && bar.column + 1 == column;
    crossing_edges(grid, column).count() <= 1 && !grid.bars.iter().any(splits_transformer)
}

/// The part of the grid between two cuts. An edge that is cut ends at a bar of no height in a
/// column of its own, and its branch goes to the strip of its right end.
fn strip(grid: &Grid, cuts: &[usize]) -> Grid {
    let (first, end) = (cuts[0], cuts[1]);
    let [enters, leaves] =
        [first, end].map(|cut| usize::from(crossing_edges(grid, cut).count() > 0));
    let mut strip = Grid {
        columns: enters + end - first + leaves,
        reference: grid.reference,
        ..Grid::default()
    };
    let mut indices = vec![None; grid.bars.len()];
    for (bar, index) in grid.bars.iter().zip(&mut indices) {
        if (first..end).contains(&bar.column) {
            *index = Some(strip.bars.len());
            strip.bars.push(VertexBar {
                column: bar.column - first + enters,
                ..bar.clone()
            });
        }
    }
    for edge in &grid.edges {
        let [from, to] = edge.ends.map(|bar| grid.bars[bar].column);
        if to < first || from >= end {
            continue;
        }
        let mut clipped = edge.clone();
        if to >= end {
            clipped.branch = Branch::Wire;
        }
        for (side, column) in [0, strip.columns - 1].into_iter().enumerate() {
            clipped.ends[side] = indices[edge.ends[side]].unwrap_or_else(|| {
                strip.bars.push(VertexBar {
                    column,
                    top: edge.row,
                    bottom: edge.row,
                    label_row: edge.row,
                    component: grid.bars[edge.ends[0]].component,
                    is_continuation: true,
                    ..VertexBar::default()
                });
                strip.bars.len() - 1
            });
        }
        strip.edges.push(clipped);
    }
    strip
}
