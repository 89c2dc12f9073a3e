//! Checking an exercise's goals.

use crate::host::*;
use arnoldi_explorer::{
    lesson::read_goals,
    scenario::{Exercise, link::Embed},
    session::{EditKind, Event, JudgeEvent, Judgement},
};
use std::rc::Rc;

fn exercise(goals: &str) -> Host {
    let start = state("circuit=ladder&m=2&step=1");
    let mut host = Host::new(start.clone(), &OVERVIEW);
    let parts = Embed::default_for(&start);
    host.send(Event::Judge(JudgeEvent::Exercise(Rc::new(Exercise::new(
        start, parts,
    )))));
    host.send(Event::Judge(JudgeEvent::Goals(read_goals(goals))));
    host.settle();
    host
}

/// Which goals hold, once that is known.
fn outcome(host: &mut Host) -> Vec<bool> {
    host.finish();
    match host.machine.snapshot().judgement {
        Judgement::Done(findings) => findings.iter().map(|it| it.holds).collect(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn goals_are_judged_when_asked_and_a_change_outdates_that() {
    let mut host = exercise("m > 3, waveform-error/start < 0.1");
    assert_eq!(host.machine.snapshot().judgement, Judgement::Unasked);
    assert_eq!(host.workers.len(), 1);
    host.send(Event::Judge(JudgeEvent::Check));
    assert_eq!(host.machine.snapshot().judgement, Judgement::Computing);
    assert_eq!(outcome(&mut host), [false, false]);

    host.click(|it| it.scenario.m = 20);
    assert_eq!(host.machine.snapshot().judgement, Judgement::Outdated);
    host.send(Event::Judge(JudgeEvent::Check));
    assert_eq!(outcome(&mut host), [true, true]);
}

#[test]
fn an_authors_goals_are_judged_after_every_gesture() {
    let mut host = exercise("m > 3");
    host.send(Event::Judge(JudgeEvent::CheckAlways));
    assert_eq!(outcome(&mut host), [false]);
    host.edit(EditKind::Drag, |it| it.scenario.m = 4);
    assert_eq!(host.machine.snapshot().judgement, Judgement::Deferred);
    host.send(Event::Release);
    assert_eq!(outcome(&mut host), [true]);
}

#[test]
fn a_crash_while_judging_misses_the_goal_and_does_not_hang() {
    let mut host = exercise("waveform-error < 1e9");
    host.click(|it| it.scenario.m = 20);
    host.send(Event::Judge(JudgeEvent::Check));
    let (worker, _) = host.first_worker();
    host.send(Event::Crashed(worker));
    assert_eq!(outcome(&mut host), [false]);
    host.send(Event::Resume);
    assert_eq!(outcome(&mut host), [true]);
}
