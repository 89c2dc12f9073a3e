//! Workers that are late, lost, crashed or blocked.

use crate::host::*;
use arnoldi_explorer::{
    engine::Product,
    scenario::{PlotKind, Preset, State},
    session::{Event, Status, Threads},
};

fn open_ladder(state: &mut State) {
    state.open_preset(Preset::named("ladder").unwrap());
}

#[test]
fn a_late_answer_to_an_earlier_job_is_dropped() {
    let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
    host.latency = 1000.0;
    host.click(|it| it.scenario.m = 1);
    host.run(500.0);
    host.click(|it| it.scenario.m = 4);
    host.run(700.0);
    assert!(host.views.iter().all(|view| view.redrawn.is_empty()));
    assert_eq!(host.status(), Status::Busy);
    host.finish();
    assert!(host.shown() == Host::settled(state("circuit=tank&m=4"), &OVERVIEW).shown());
}

#[test]
fn a_lost_worker_is_replaced_sooner_for_another_deck_than_for_another_run() {
    let stop_sooner: fn(&mut State) = |it| it.scenario.stop = Some(1e-7);
    for (change, timeout) in [
        (open_ladder as fn(&mut State), 500.0),
        (stop_sooner, 2500.0),
    ] {
        let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
        let (lost, worker) = host.first_worker();
        worker.is_stuck = true;
        host.click(change);
        host.finish();
        assert_eq!(
            (host.status(), &host.terminated[..]),
            (Status::Ready, &[lost][..])
        );
        let [(asked_at, ..), (repeated_at, _, job)] = &host.jobs[..] else {
            panic!("{} jobs", host.jobs.len());
        };
        assert_eq!(repeated_at - asked_at, timeout);
        assert_eq!(job.request.scenario, host.machine.state().scenario);
    }
}

#[test]
fn no_worker_is_replaced_where_a_new_one_could_do_no_better() {
    let stays = |mut host: Host, change: fn(&mut State)| {
        host.first_worker().1.is_stuck = true;
        host.click(change);
        host.run(10_000.0);
        host.first_worker().1.is_stuck = false;
        host.finish();
        host.terminated.is_empty() && host.status() == Status::Ready
    };
    let settled = || Host::settled(state("circuit=tank"), &OVERVIEW);
    // Its uninterruptible work is still needed.
    assert!(stays(settled(), |it| it.scenario.m += 1));
    // It is still loading.
    assert!(stays(
        Host::new(state("circuit=tank"), &OVERVIEW),
        open_ladder
    ));
    let mut on_main_thread = settled();
    on_main_thread.threads = Threads::MainOnly;
    assert!(stays(on_main_thread, open_ladder));
    assert!(!stays(settled(), open_ladder));
}

#[test]
fn a_crash_or_a_cancellation_halts_the_session_until_it_is_resumed_or_changed() {
    for (status, resumes) in [
        (Status::Crashed, true),
        (Status::Crashed, false),
        (Status::Cancelled, true),
        (Status::Cancelled, false),
    ] {
        let mut host = Host::settled(state("circuit=tank"), &OVERVIEW);
        host.latency = 50.0;
        host.click(|it| it.scenario.m = 4);
        // Its answer is then under way.
        host.run(10.0);
        let (worker, _) = host.first_worker();
        host.send(match status {
            Status::Crashed => Event::Crashed(worker),
            _ => Event::Cancel,
        });
        host.run(5000.0);
        assert_eq!(host.views.last().unwrap().status, status);
        assert!(host.workers.is_empty() && host.jobs.len() == 1);
        assert!(!host.is_fresh(Product::Waveforms));

        match resumes {
            true => host.send(Event::Resume),
            false => host.click(|it| it.scenario.m = 5),
        }
        // The old worker's error comes a second time.
        host.send(Event::Crashed(worker));
        host.finish();
        assert_eq!(host.status(), Status::Ready);
    }
}

#[test]
fn a_blocked_workers_job_goes_to_the_main_thread_with_its_deck() {
    let mut host = Host::new(state("circuit=tank"), &OVERVIEW);
    let (worker, _) = host.first_worker();
    host.threads = Threads::MainOnly;
    host.send(Event::Blocked(worker));
    host.finish();
    assert_eq!(host.status(), Status::Ready);
    assert_eq!(host.jobs[0].2.request, host.jobs[1].2.request);
}

#[test]
fn a_sweep_of_a_large_circuit_is_shared_once_the_circuit_is_known() {
    let mut host = Host::new(state("circuit=grid&size=7"), &[PlotKind::ErrorMaps]);
    host.speed = 1;
    while host.workers.len() < 2 {
        host.run(1.0);
        assert!(host.now < 100.0);
    }
    let shares = host.jobs.iter().map(|job| &job.2.request);
    let shares =
        Vec::from_iter(shares.map(|it| (it.products.clone(), it.slice.index, it.slice.count)));
    let maps = vec![Product::ErrorMaps];
    assert_eq!(
        shares,
        [
            (vec![Product::Circuit], 0, 1),
            (maps.clone(), 0, 2),
            (maps, 1, 2)
        ]
    );

    host.send(Event::Close);
    assert!(host.workers.is_empty());
}
