//! When views come, and which plots they draw again.

use crate::host::*;
use arnoldi_explorer::{
    engine::Product,
    scenario::{Parameter, PlotKind, State, Tab},
    session::{EditKind, Event, PlotSlot},
};

#[test]
fn a_drag_paints_once_a_frame_however_many_moves_and_reports_there_are() {
    for (latency, speed) in [(1.0, 1000), (1.0, 2), (14.0, 1000), (15.0, 1000), (40.0, 1)] {
        let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
        (host.latency, host.speed) = (latency, speed);
        for _ in 0..100 {
            host.edit(EditKind::Drag, |it| it.scenario.gamma *= 1.01);
            host.run(5.0);
        }
        assert!(host.views.is_sorted_by(|a, b| a.frame < b.frame));
        let pictures = host
            .views
            .iter()
            .filter(|it| it.redrawn.contains(&0))
            .count();
        assert!(
            pictures >= 4,
            "{pictures} pictures at a latency of {latency}"
        );
    }
}

#[test]
fn a_quick_answer_is_painted_as_it_arrives_and_every_move_gets_its_picture() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    let mut moved_at = Vec::new();
    for _ in 0..20 {
        host.run_to_frame();
        host.edit(EditKind::Drag, |it| it.scenario.gamma *= 1.01);
        moved_at.push(host.now + 1.0 + host.latency);
    }
    host.finish();
    let pictures = host.views.iter().filter(|view| view.redrawn == [0, 1, 2]);
    assert_eq!(Vec::from_iter(pictures.map(|view| view.time)), moved_at);
    // Only the first move is painted before its answer.
    assert_eq!(host.views.len(), 21);
}

#[test]
fn a_click_is_painted_at_once_and_a_drag_in_the_next_frame() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    host.click(|it| it.view.absolute = true);
    assert_eq!(host.views.len(), 1);
    host.edit(EditKind::Drag, |it| it.view.absolute = false);
    assert_eq!(host.views.len(), 1);
    host.run(FRAME);
    assert_eq!(host.views.len(), 2);
    host.run(1000.0);
    assert_eq!(host.views.len(), 2);
}

#[test]
fn a_plot_that_is_being_refined_is_drawn_at_intervals_and_at_its_end() {
    let mut host = Host::new(state("circuit=ladder"), &[PlotKind::ErrorMaps]);
    host.speed = 1;
    while !host.is_fresh(Product::ErrorMaps) {
        host.run(1.0);
    }
    host.views.clear();
    host.finish();
    let drawn = host.views.iter().filter(|view| !view.redrawn.is_empty());
    let times = Vec::from_iter(drawn.map(|view| view.time));
    let refinements = &times[..times.len() - 1];
    assert!(refinements.len() >= 2, "{times:?}");
    assert!(refinements.is_sorted_by(|a, b| b - a >= 80.0), "{times:?}");
    assert!(host.shown() == Host::settled(state("circuit=ladder"), &[PlotKind::ErrorMaps]).shown());
}

#[test]
fn a_plot_moves_its_marker_although_its_product_stays() {
    let mut host = Host::settled(state("circuit=tank"), &[PlotKind::Spectrum]);
    let before = host.shown();
    host.edit(EditKind::Drag, |it| it.scenario.h *= 2.0);
    host.finish();
    assert!(host.jobs.is_empty() && host.shown() != before);
}

#[test]
fn a_pin_is_computed_once_by_its_own_worker_and_drawn_under_each_picture() {
    let mut host = Host::settled(state("circuit=tank"), &[PlotKind::ErrorVsM]);
    let layers = |host: &Host| host.screen[&0].0.panels[0].layers.len();
    let (own, (main, _)) = (layers(&host), host.first_worker());
    host.click(State::toggle_pin);
    for _ in 0..3 {
        host.click(|it| it.scenario.h *= 1.1);
        host.finish();
        assert!(layers(&host) > own);
    }
    assert_eq!(host.jobs.iter().filter(|job| job.1 != main).count(), 1);
    host.click(State::toggle_pin);
    assert_eq!((layers(&host), host.workers.len()), (own, 1));
}

#[test]
fn the_error_curves_go_on_filling_the_window_when_their_axis_changes() {
    let mut host = Host::new(state("circuit=tank&full=error-m"), &[PlotKind::Disk]);
    let curves = vec![PlotKind::ErrorVsM, PlotKind::ErrorVsH];
    host.send(Event::AddPlot(PlotSlot::OnTab(curves)));
    host.click(|it| it.view.against = Parameter::H);
    assert_eq!(host.machine.state().view.full, Some(PlotKind::ErrorVsH));
    assert_eq!(host.views.last().unwrap().full, Some(1));
    host.click(|it| it.view.tab = Tab::Frequency);
    assert_eq!(host.views.last().unwrap().full, None);
}

#[test]
fn a_stale_picture_names_the_state_that_it_was_computed_for() {
    let mut host = Host::settled(state("circuit=tank&m=3"), &OVERVIEW);
    host.latency = 100.0;
    host.edit(EditKind::Drag, |it| it.scenario.m = 4);
    host.edit(EditKind::Drag, |it| it.scenario.m = 5);
    for m in [3, 4, 5] {
        host.run(if m == 3 { 50.0 } else { 100.0 });
        assert_eq!(host.machine.origin(0).0.scenario.m, m);
    }
}
