//! What is asked for, and when.

use crate::host::*;
use arnoldi_explorer::{
    engine::Product,
    scenario::{Background, PlotKind},
    session::{EditKind, Event, Need, Status},
};

#[test]
fn a_move_sends_one_job_at_once_for_what_it_touched_and_without_the_deck() {
    let mut host = Host::settled(state("circuit=tank"), &[PlotKind::Disk, PlotKind::Spectrum]);
    host.edit(EditKind::Drag, |it| it.scenario.m += 1);
    assert_eq!(host.jobs.len(), 1);
    assert!(host.is_fresh(Product::Spectrum) && !host.is_fresh(Product::Disk));
    host.finish();
    let [(_, _, job)] = &host.jobs[..] else {
        panic!("{} jobs", host.jobs.len());
    };
    assert_eq!(job.request.products, [Product::Disk]);
    assert!(job.same_deck && job.request.scenario.deck.text.is_empty());
}

#[test]
fn a_change_of_the_view_alone_is_painted_and_sends_nothing() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    host.click(|it| it.view.absolute = true);
    assert!(host.views[0].redrawn.contains(&1));
    host.finish();
    assert!(host.jobs.is_empty());

    host.click(|it| it.view.background = Background::Error);
    assert_eq!(host.jobs[0].2.request.products, [Product::Disk]);
}

#[test]
fn moves_that_outrun_the_solver_collapse_into_one_and_pictures_still_come() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    host.latency = 100.0;
    for _ in 0..60 {
        host.run_to_frame();
        host.edit(EditKind::Drag, |it| it.scenario.gamma *= 1.01);
    }
    let pictures = host.views.iter().filter(|it| it.redrawn.len() == 3).count();
    assert!((8..=10).contains(&pictures), "{pictures} pictures");
    assert_eq!(host.jobs.len(), pictures + 1);
    assert!(host.screen.values().all(|(_, is_stale)| *is_stale));

    host.finish();
    let last = &host.jobs.last().unwrap().2.request.scenario;
    assert_eq!(last.gamma, host.machine.state().scenario.gamma);
    assert!(host.screen.values().all(|(_, is_stale)| !is_stale));
}

#[test]
fn a_first_picture_is_awaited_for_300_ms_at_most() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    host.latency = 5000.0;
    host.click(|it| it.scenario.m = 3);
    host.click(|it| it.scenario.m = 4);
    host.run(400.0);
    let times = Vec::from_iter(host.jobs.iter().map(|job| job.0 - host.jobs[0].0));
    assert_eq!(times, [0.0, 300.0]);
}

#[test]
fn typing_is_solved_after_a_pause_and_the_sliders_are_fitted_within_its_gesture() {
    let mut host = Host::settled(state("circuit=mesh507"), &[PlotKind::Spectrum]);
    for end in [20, 40, RC.len()] {
        host.type_deck(&RC[..end]);
        host.run(300.0);
    }
    assert!(host.jobs.is_empty());
    let (typed_at, deck_to_fit) = (host.now - 300.0, host.machine.state().scenario.h);
    host.finish();
    assert_eq!(host.jobs[0].0, typed_at + 350.0);
    assert_eq!(host.jobs[0].2.request.scenario.deck.text, RC);
    assert!(host.views.iter().all(|it| it.status != Status::Refused));

    let now = host.machine.snapshot();
    let [low, high] = now.circuit().unwrap().h_range;
    assert!(!(low..=high).contains(&deck_to_fit) && (low..=high).contains(&now.state.scenario.h));
    assert_eq!((now.gesture, now.in_gesture), (1, true));
}

#[test]
fn a_refused_deck_keeps_the_plots_and_is_not_sent_again_until_it_changes() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    let before = host.screen[&0].0.clone();
    host.type_deck(&RC.replace("1u", ""));
    host.settle();
    assert_eq!(host.status(), Status::Refused);
    assert_eq!(host.screen[&0], (before, true));

    host.click(|it| it.scenario.m += 1);
    host.finish();
    assert!(host.jobs.is_empty());
    host.type_deck(RC);
    host.finish();
    assert_eq!(host.status(), Status::Ready);
}

#[test]
fn a_session_out_of_sight_stops_its_work_and_takes_it_up_again() {
    let mut host = Host::new(state("circuit=tank"), &OVERVIEW);
    host.send(Event::Visible(false));
    host.click(|it| it.scenario.m = 4);
    host.finish();
    assert!(host.jobs.last().unwrap().2.request.products.is_empty());
    assert!(!host.is_fresh(Product::Waveforms));
    host.send(Event::Visible(true));
    host.finish();
    assert!(host.is_fresh(Product::Waveforms));
}

#[test]
fn a_product_that_went_stale_while_nobody_wanted_it_is_asked_for_again() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    host.click(|it| it.scenario.m = 3);
    host.settle();
    host.send(Event::Visible(false));
    host.click(|it| it.scenario.m = 4);
    host.finish();
    assert!(host.jobs.is_empty());
    host.send(Event::Visible(true));
    host.finish();
    assert!(host.is_fresh(Product::Waveforms));
}

#[test]
fn the_sliders_ask_what_an_adaptive_run_used_and_a_drawing_asks_for_voltages() {
    let mut host = Host::settled(state("circuit=tank&adaptive=0"), &[]);
    host.send(Event::Want(Need::Sliders));
    host.send(Event::Want(Need::Schematic));
    host.finish();
    assert!(host.is_fresh(Product::Voltages) && !host.is_fresh(Product::Used));
    host.click(|it| it.scenario.adaptive = true);
    host.finish();
    assert!(host.is_fresh(Product::Used));
}

#[test]
fn the_edits_of_a_drag_are_one_gesture_and_an_edit_that_changes_nothing_is_none() {
    let mut host = Host::settled(state("circuit=tank"), &[]);
    let mut gestures = Vec::new();
    for (kind, m) in [
        (EditKind::Drag, 7),
        (EditKind::Drag, 8),
        (EditKind::Click, 9),
        (EditKind::Click, 9),
        (EditKind::Amendment, 10),
        (EditKind::Drag, 11),
    ] {
        host.edit(kind, |it| it.scenario.m = m);
        gestures.push(host.machine.snapshot().gesture);
    }
    assert_eq!(gestures, [1, 1, 2, 2, 2, 3]);
    host.send(Event::Release);
    assert!(!host.machine.snapshot().in_gesture);
}
