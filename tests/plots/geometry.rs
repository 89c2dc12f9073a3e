//! Clipping, decimation and circles, in pixels.

use crate::samples::{lines, render};
use arnoldi_explorer::{
    chart::{
        clip,
        figure::Scale,
        frame::{Extent, Frame, Point, Rect, distance},
        scene::Mark,
    },
    units::Limits,
};

const BOX: Rect = Rect {
    left: 0.0,
    top: 0.0,
    right: 100.0,
    bottom: 100.0,
};

#[test]
fn a_line_that_leaves_keeps_its_slope() {
    let pieces = clip::polyline(&[[0.0, 50.0], [10.0, 150.0], [20.0, 50.0]], &BOX);
    assert_eq!(
        pieces,
        [[[0.0, 50.0], [5.0, 100.0]], [[15.0, 100.0], [20.0, 50.0]]]
    );
}

#[test]
fn a_line_that_only_crosses_is_drawn_and_one_that_misses_is_not() {
    assert_eq!(
        clip::polyline(&[[-1e9, 30.0], [1e9, 30.0]], &BOX),
        [[[0.0, 30.0], [100.0, 30.0]]]
    );
    assert!(clip::polyline(&[[-50.0, 10.0], [10.0, -50.0]], &BOX).is_empty());
}

#[test]
fn an_undefined_point_leaves_a_gap() {
    let points = [
        [0.0, 1.0],
        [1.0, 1.0],
        [2.0, f64::NAN],
        [3.0, 1.0],
        [4.0, 1.0],
    ];
    assert_eq!(clip::polyline(&points, &BOX), [&points[..2], &points[3..]]);
}

#[test]
fn a_polygon_around_the_view_fills_it() {
    let corners = clip::polygon(&[[-1e6, -1e6], [3e6, -1e6], [-1e6, 3e6]], &BOX);
    let turn = |(a, b): (&Point, &Point)| a[0] * b[1] - a[1] * b[0];
    let area: f64 = corners
        .iter()
        .zip(corners.iter().cycle().skip(1))
        .map(turn)
        .sum();
    assert!((area.abs() / 2.0 - 1e4).abs() < 1e-3);
}

#[test]
fn thinning_keeps_a_spike_among_a_million_points() {
    let height = |i| if i == 123_457 { 99.0 } else { f64::from(i % 7) };
    let points: Vec<Point> = (0..1_000_000)
        .map(|i| [f64::from(i) / 1e4, height(i)])
        .collect();
    let kept = clip::decimated(&points);
    assert!(kept.len() <= 800, "{}", kept.len());
    assert!(kept.contains(&points[123_457]));
    assert!(kept.is_sorted_by(|a, b| a[0] < b[0]));
}

#[test]
fn the_rim_stays_on_the_circle_at_any_zoom() {
    let on_rim = [0.5 + 0.5 * 1f64.cos(), 0.5 * 1f64.sin()];
    for half in [0.7, 1e-2, 1e-5, 1e-10] {
        let [x, y] = on_rim.map(|at| Extent::new(Scale::Linear, [at - half, at + half]));
        let frame = Frame { rect: BOX, x, y };
        let outline = clip::circle(&frame, [0.5, 0.0], 0.5);
        let pieces = clip::polyline(&outline, &BOX);
        assert!(outline.len() < 400 && !pieces.is_empty());
        for chord in pieces.iter().flat_map(|piece| piece.windows(2)) {
            let middle = frame.data(Rect::between(chord[0], chord[1]).centre());
            let pixels = (distance(middle, [0.5, 0.0]) - 0.5).abs() / (2.0 * half) * BOX.width();
            assert!(pixels < 0.1, "{pixels} pixels off at {half}");
        }
    }
}

#[test]
fn an_overflowing_curve_stays_inside_its_panel() {
    let points = [
        [0.0, 5.0],
        [4.0, 6.0],
        [5.0, -1e308],
        [6.0, f64::INFINITY],
        [7.0, f64::NAN],
        [8.0, 1.0],
    ];
    let (layout, scene) = render(
        &lines(&[("v", &points)]),
        &Limits::default(),
        [400.0, 300.0],
    );
    let panel = layout.panels[0].frame.rect.inflated(5.0);
    let paths = scene.marks.iter().filter_map(|mark| match mark {
        Mark::Path(points, _) if points[0][1] > layout.legend[0].bottom => Some(points),
        _ => None,
    });
    assert!(paths.flatten().all(|&point| panel.contains(point)));
}
