//! Seeded random use on unreliable workers. Whatever happened, the screen must end as that of a
//! session that opens on the same state.

use crate::{common::random::Random, host::*};
use arnoldi_explorer::{
    scenario::{Background, PlotKind, Preset, State},
    session::{EditKind, Event, Status},
};

const PLOTS: [PlotKind; 4] = [
    PlotKind::Waveforms,
    PlotKind::ErrorVsM,
    PlotKind::Spectrum,
    PlotKind::Disk,
];

fn act(host: &mut Host, random: &mut Random) {
    let factor = random.between(0.7, 1.4);
    let index = random.below(host.workers.len().max(1));
    let worker = host.workers.keys().nth(index).copied();
    match (random.below(16), worker) {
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
        _ => host.send(Event::Release),
    }
}

#[test]
fn after_any_use_the_screen_is_that_of_its_state() {
    let mut compared = 0;
    for seed in 0..60 {
        let mut random = Random(seed);
        let mut host = Host::new(state("circuit=supply"), &PLOTS);
        for _ in 0..30 {
            act(&mut host, &mut random);
            host.run([0.0, 1.0, 5.0, 20.0, 400.0][random.below(5)]);
        }
        host.workers.values_mut().for_each(|it| it.is_stuck = false);
        host.send(Event::Visible(true));
        // Any change ends a halt, of the pinned settings too.
        host.click(|it| it.view.prior_disk = true);
        host.finish();

        let fresh = Host::settled(State::clone(host.machine.state()), &PLOTS);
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
