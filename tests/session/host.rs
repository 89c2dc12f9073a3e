//! Plays the browser: a clock, animation frames, and workers that run the real engine.

use arnoldi_explorer::{
    chart::Figure,
    engine::{Engine, Product, Update},
    scenario::{Deck, PlotKind, State, link},
    session::*,
};
use std::{
    collections::{BTreeMap, VecDeque},
    rc::Rc,
    sync::Arc,
};

pub const FRAME: f64 = 16.0;
/// Nothing in these tests takes this many milliseconds, unless it hangs.
const HANG: f64 = 600_000.0;

pub const RC: &str =
    "RC step\nV1 in 0 1\nR1 in out 1k\nC1 out 0 1u\n.tran 50u 5m UIC\n.print tran v(out)\n";
pub const OVERVIEW: [PlotKind; 3] = [PlotKind::Waveforms, PlotKind::ErrorVsM, PlotKind::Disk];

pub fn state(keys: &str) -> State {
    link::read(&format!("#v=1&{keys}")).unwrap().state
}

#[derive(Default)]
pub struct Worker {
    engine: Engine,
    deck: Arc<Deck>,
    job: u32,
    inbox: VecDeque<Job>,
    is_working: bool,
    /// It neither takes up jobs nor works.
    pub is_stuck: bool,
}

/// A view, without the results that it must not hold on to.
pub struct Painted {
    pub time: f64,
    /// How many animation frames had ended by then.
    pub frame: usize,
    /// The slots that got a new figure.
    pub redrawn: Vec<usize>,
    pub full: Option<usize>,
    pub status: Status,
}

pub struct Host {
    pub machine: Machine,
    pub now: f64,
    pub threads: Threads,
    /// How long a report is under way.
    pub latency: f64,
    /// How many pieces of work an engine does in a millisecond.
    pub speed: usize,
    pub workers: BTreeMap<WorkerId, Worker>,
    pub jobs: Vec<(f64, WorkerId, Job)>,
    pub terminated: Vec<WorkerId>,
    pub views: Vec<Painted>,
    /// What each slot shows, and whether that is marked as stale.
    pub screen: BTreeMap<usize, (Figure, bool)>,
    in_sight: Vec<usize>,
    reports: Vec<(f64, Event)>,
    frames: usize,
    wants_frame: bool,
    wake_at: Option<f64>,
}

impl Host {
    /// Nothing is computed until the clock runs.
    pub fn new(state: State, plots: &[PlotKind]) -> Self {
        let mut machine = Machine::new(state);
        for &kind in plots {
            machine.handle(Event::AddPlot(PlotSlot::Fixed(kind)), 0.0);
        }
        let mut host = Self {
            machine,
            now: 0.0,
            threads: Threads::Workers(2),
            latency: 2.0,
            speed: 1000,
            workers: BTreeMap::new(),
            jobs: Vec::new(),
            terminated: Vec::new(),
            views: Vec::new(),
            screen: BTreeMap::new(),
            in_sight: Vec::new(),
            reports: Vec::new(),
            frames: 0,
            wants_frame: false,
            wake_at: None,
        };
        host.poll();
        host
    }

    /// With its first results painted, and its records empty.
    pub fn settled(state: State, plots: &[PlotKind]) -> Self {
        let mut host = Self::new(state, plots);
        host.settle();
        host
    }

    /// Runs until nothing is left to do, and empties the records.
    pub fn settle(&mut self) {
        self.finish();
        self.jobs.clear();
        self.views.clear();
    }

    pub fn finish(&mut self) {
        let start = self.now;
        while self.machine.has_status(Status::Busy) || self.wants_frame {
            self.run(1.0);
            assert!(self.now < start + HANG, "the session stays busy");
        }
    }

    pub fn status(&self) -> Status {
        self.machine.snapshot().status
    }

    /// The plots in sight as text, which can be compared although a figure may hold NaN.
    pub fn shown(&self) -> String {
        format!(
            "{:?}",
            Vec::from_iter(self.in_sight.iter().map(|slot| &self.screen[slot]))
        )
    }

    /// Whether any report, frame or timer is still to come.
    pub fn expects_news(&self) -> bool {
        let is_active = |worker: &Worker| worker.is_working || !worker.inbox.is_empty();
        self.workers.values().any(is_active)
            || !self.reports.is_empty()
            || self.wants_frame
            || self.wake_at.is_some()
    }

    pub fn is_fresh(&self, product: Product) -> bool {
        self.machine.snapshot().is_fresh(product)
    }

    pub fn edit(&mut self, kind: EditKind, change: impl FnOnce(&mut State)) {
        let mut state = State::clone(self.machine.state());
        change(&mut state);
        self.send(Event::Edit(Rc::new(state), kind));
    }

    pub fn click(&mut self, change: impl FnOnce(&mut State)) {
        self.edit(EditKind::Click, change);
    }

    pub fn type_deck(&mut self, text: &str) {
        self.edit(EditKind::Keystroke, |it| _ = it.edit_text(text.into()));
    }

    pub fn send(&mut self, event: Event) {
        self.machine.handle(event, self.now);
        self.poll();
    }

    pub fn first_worker(&mut self) -> (WorkerId, &mut Worker) {
        let (&id, worker) = self.workers.iter_mut().next().unwrap();
        (id, worker)
    }

    /// Polls only when the machine has asked for it, so a missing deadline shows as a hang.
    pub fn run(&mut self, milliseconds: f64) {
        for _ in 0..milliseconds as usize {
            if self.now % FRAME == 0.0 {
                if self.wants_frame {
                    self.send(Event::Frame);
                }
                self.frames += 1;
            }
            self.now += 1.0;
            self.work();
            let now = self.now;
            let due = Vec::from_iter(self.reports.extract_if(.., |report| report.0 <= now));
            due.into_iter().for_each(|(_, event)| self.send(event));
            if self.wake_at.is_some_and(|time| time <= now) {
                self.poll();
            }
        }
    }

    /// Runs until just before the next frame, which is when a browser delivers a drag's moves.
    pub fn run_to_frame(&mut self) {
        self.run(FRAME - self.now % FRAME);
    }

    fn work(&mut self) {
        for (&id, worker) in self.workers.iter_mut().filter(|it| !it.1.is_stuck) {
            let has_new_job = !worker.inbox.is_empty();
            for mut job in worker.inbox.drain(..) {
                if job.same_deck {
                    job.request.scenario.deck = worker.deck.clone();
                }
                (worker.job, worker.deck) = (job.number, job.request.scenario.deck.clone());
                worker.engine.submit(job.request);
                worker.is_working = true;
            }
            let mut updates = Vec::<Update>::new();
            for _ in 0..self.speed {
                worker.is_working =
                    worker.is_working && worker.engine.step(&mut |update| updates.push(update));
            }
            if has_new_job || !updates.is_empty() {
                let report = Event::Report {
                    worker: id,
                    job: worker.job,
                    updates,
                };
                // Messages do not overtake each other.
                let last = self.reports.last().map_or(0.0, |report| report.0);
                self.reports
                    .push((last.max(self.now + self.latency), report));
            }
        }
    }

    fn poll(&mut self) {
        let output = self.machine.poll(self.now, self.threads);
        (self.wants_frame, self.wake_at) = (output.wants_frame, output.wake_at);
        for command in output.commands {
            match command {
                Command::Send(id, job) => {
                    assert!(!self.terminated.contains(&id), "a job for a dead worker");
                    assert!(self.workers.contains_key(&id) || !job.same_deck);
                    self.jobs.push((self.now, id, Job::clone(&job)));
                    self.workers.entry(id).or_default().inbox.push_back(*job);
                }
                // Its reports that are under way still arrive.
                Command::Terminate(id) => {
                    assert!(self.workers.remove(&id).is_some());
                    self.terminated.push(id);
                }
            }
        }
        let Some(view) = output.view else { return };
        self.in_sight = view.plots.iter().map(|plot| plot.slot).collect();
        let mut redrawn = Vec::new();
        for plot in view.plots {
            let shown = self.screen.entry(plot.slot).or_default();
            shown.1 = plot.is_stale;
            if let Some(figure) = plot.figure {
                shown.0 = figure;
                redrawn.push(plot.slot);
            }
        }
        self.views.push(Painted {
            time: self.now,
            frame: self.frames,
            redrawn,
            full: view.full,
            status: view.snapshot.status,
        });
    }
}
