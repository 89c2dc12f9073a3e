//! Seeded random use on unreliable workers. Whatever happened, the screen must end as that of a
//! session that opens on the same state.

use crate::{common::random::Random, host::*};
use arnoldi_explorer::{
    scenario::{Background, Parameter, PlotKind, Preset, State, Tab},
    session::{EditKind, Event, PlotSlot, Status},
};

/// Each slot shows its plots on some tabs only, as in the explorer.
fn explorer(state: State) -> Host {
    use PlotKind::*;
    let mut host = Host::new(state, &[]);
    for kinds in [
        &[Waveforms][..],
        &[ErrorVsM, ErrorVsH],
        &[Spectrum],
        &[Disk],
    ] {
        host.send(Event::AddPlot(PlotSlot::OnTab(kinds.into())));
    }
    host
}

fn act(host: &mut Host, random: &mut Random) {
    let factor = random.between(0.7, 1.4);
    let index = random.below(host.workers.len().max(1));
    let worker = host.workers.keys().nth(index).copied();
    match (random.below(21), worker) {
        (0..=2, _) => host.edit(EditKind::Drag, |it| it.scenario.gamma *= factor),
        (3, _) => host.edit(EditKind::Drag, |it| it.scenario.h *= factor),
        (4, _) => host.click(|it| it.scenario.m = 1 + random.below(6)),
        (5, _) => host.click(|it| it.view.absolute ^= true),
        (6, _) => host.click(|it| {
            it.view.background = [Background::Error, Background::Ranges][random.below(2)]
        }),
        (7, _) => host.click(State::toggle_pin),
        (8, _) => host.click(|it| {
            it.open_preset(Preset::named(["supply", "ladder"][random.below(2)]).unwrap())
        }),
        (9, _) => host.type_deck(&RC.replace("1u", ["1u", "2u", ""][random.below(3)])),
        (10, _) => host.send(Event::Visible(random.chance(0.7))),
        (11, _) => host.send(Event::Cancel),
        (12, Some(worker)) => host.send(Event::Crashed(worker)),
        (13, Some(worker)) => host.workers.get_mut(&worker).unwrap().is_stuck ^= true,
        (14, _) => (host.latency, host.speed) = (random.below(200) as f64, 1 + random.below(20)),
        (15 | 16, _) => {
            host.click(|it| it.view.against = [Parameter::M, Parameter::H][random.below(2)])
        }
        (17 | 18, _) => {
            host.click(|it| it.view.tab = [Tab::Overview, Tab::Spectrum][random.below(2)])
        }
        (19, _) => host.click(|it| it.view.lock ^= true),
        _ => host.send(Event::Release),
    }
}

#[test]
fn after_any_use_the_screen_is_that_of_its_state() {
    let mut compared = 0;
    for seed in 0..60 {
        let mut random = Random(seed);
        let mut host = explorer(state("circuit=supply"));
        for _ in 0..30 {
            act(&mut host, &mut random);
            host.run([0.0, 1.0, 5.0, 20.0, 400.0, 1000.0][random.below(6)]);
            // A session that is busy must be waiting for something.
            assert!(
                host.status() != Status::Busy || host.expects_news(),
                "seed {seed}"
            );
        }
        host.workers.values_mut().for_each(|it| it.is_stuck = false);
        host.send(Event::Visible(true));
        // Any change ends a halt, of the pinned settings too.
        host.click(|it| it.view.prior_disk = true);
        host.finish();

        let mut fresh = explorer(State::clone(host.machine.state()));
        fresh.finish();
        assert_eq!(host.status(), fresh.status(), "seed {seed}");
        if host.status() == Status::Ready {
            assert!(host.shown() == fresh.shown(), "seed {seed}");
            compared += 1;
        }
        assert!(host.workers.len() <= 2, "seed {seed} leaks workers");
    }
    assert!(
        compared >= 40,
        "only {compared} seeds ended on a deck that runs"
    );
}

/// Here every job ends before the next change, so products come and go without a new job.
#[test]
fn a_patient_reader_never_finds_the_session_stuck() {
    let (mut host, mut random) = (explorer(state("circuit=supply")), Random(1));
    for _ in 0..400 {
        match random.below(5) {
            0 => host.click(|it| it.view.against = [Parameter::M, Parameter::H][random.below(2)]),
            1 => host.click(|it| it.view.tab = [Tab::Overview, Tab::Spectrum][random.below(2)]),
            2 => host.click(|it| it.view.lock ^= true),
            3 => host.click(|it| it.scenario.m = 1 + random.below(6)),
            _ => host.send(Event::Visible(random.chance(0.7))),
        }
        host.settle();
        assert_eq!(host.status(), Status::Ready);
    }
}
