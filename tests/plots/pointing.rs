//! The readout, zooming, and cursors linked between figures.

use crate::samples::{lines, render};
use arnoldi_explorer::{
    chart::{
        figure::CursorLink,
        frame::distance,
        inspect::read,
        zoom::{set_y_limits, show_viewport, viewport},
    },
    figures::disk_map,
    units::Limits,
};

#[test]
fn the_readout_moves_to_a_data_point_and_reads_other_curves_as_drawn() {
    let figure = lines(&[
        ("a", &[[0.0, 0.0], [10.0, 10.0]]),
        ("b", &[[0.0, 1.0], [4.0, 2.5]]),
    ]);
    let (layout, _) = render(&figure, &Limits::default(), [500.0, 300.0]);
    let read_at = |at| read(&figure, &layout, &[], layout.panels[0].frame.pixel(at)).unwrap();
    let reading = read_at([4.1, 5.0]);
    assert_eq!(reading.heading.to_string(), "time = 4 s");
    assert_eq!(
        Vec::from_iter(reading.rows.iter().map(|row| &row.value)),
        ["2.5 V", "4 V"]
    );
    assert_eq!(read_at([7.0, 5.0]).rows.len(), 1, "b has ended");
}

#[test]
fn a_zoom_keeps_the_point_under_the_pointer() {
    let figure = lines(&[]);
    let frame = render(&figure, &Limits::default(), [500.0, 300.0]).0.panels[0].frame;
    let pixel = frame.pixel([2.0, 8.0]);
    let magnified = viewport(&frame.rect, pixel, pixel, 2.0);
    let limits = show_viewport(
        &figure,
        &Limits::default(),
        (0, &frame),
        magnified,
        [true; 2],
    );
    assert!(distance(limits.x.unwrap(), [1.0, 6.0]) < 1e-12);
    assert!(distance(limits.y[0].unwrap(), [4.0, 9.0]) < 1e-12);
}

#[test]
fn releasing_the_last_held_axis_leaves_nothing_for_a_link() {
    let mut limits = Limits::default();
    set_y_limits(&mut limits, 2, Some([0.0, 1.0]));
    assert_eq!(limits.y, [None, None, Some([0.0, 1.0])]);
    set_y_limits(&mut limits, 2, None);
    assert_eq!(limits, Limits::default());
}

#[test]
fn the_imaginary_axis_points_at_the_rim_and_back() {
    let disk = CursorLink::Mapped(disk_map(2e-9));
    let image = disk
        .locate(CursorLink::Plane.to_cursor([0.0, 2e-9]).unwrap())
        .unwrap();
    assert!(distance(image, [0.5, 0.5]) < 1e-15);
    let back = CursorLink::Plane
        .locate(disk.to_cursor(image).unwrap())
        .unwrap();
    assert!(distance(back, [0.0, 2e-9]) < 1e-23);
    assert_eq!(
        disk.to_cursor([1.0, 0.0]),
        None,
        "1 is the image of infinity"
    );
    assert_eq!(
        disk.locate(CursorLink::Time.to_cursor([1.0, 0.0]).unwrap()),
        None
    );
}
