//! The workers of one computation. The first computes every product; the others share long sweeps.

use crate::{
    engine::{Request, results::Slice},
    scenario::Scenario,
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Each worker repeats the circuit's dense reference, so more of them gain little.
const MAX_WORKERS: usize = 4;
/// How long a worker may ignore a job for another deck before it is replaced.
const TIMEOUT_NEW_DECK: f64 = 500.0;
/// The timeout on the same deck, where replacing the worker throws away factors that are still needed.
const TIMEOUT_SAME_DECK: f64 = 2500.0;

/// No two workers of a session ever share one, so a replaced worker's late reports are recognized.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkerId(u32);

/// Where the host can compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threads {
    /// In workers, on this many cores.
    Workers(usize),
    /// On the page's own thread, which cannot be replaced when it is stuck.
    MainOnly,
}

/// Replaces whatever the worker is doing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    /// Rises with each job.
    pub number: u32,
    /// The request's deck is left empty: use the last one sent.
    pub same_deck: bool,
    pub request: Request,
}

#[derive(Debug)]
pub enum Command {
    /// Starts the worker, if it is new, and sends it the job.
    Send(WorkerId, Box<Job>),
    Terminate(WorkerId),
}

/// The commands that the host has yet to carry out, for all the pools of a session.
#[derive(Default)]
pub(super) struct Outbox {
    pub commands: Vec<Command>,
    workers_started: u32,
}

impl Outbox {
    fn send(&mut self, worker: WorkerId, number: u32, mut request: Request, same_deck: bool) {
        if same_deck {
            request.scenario.deck = Arc::default();
        }
        let job = Job {
            number,
            same_deck,
            request,
        };
        self.commands.push(Command::Send(worker, Box::new(job)));
    }

    fn start_worker(&mut self, job: u32, request: Request) -> Worker {
        self.workers_started += 1;
        let id = WorkerId(self.workers_started);
        self.send(id, job, request.clone(), false);
        Worker {
            id,
            request,
            has_started: false,
            deadlines: Vec::new(),
        }
    }
}

struct Worker {
    id: WorkerId,
    /// The latest request sent, to repeat if the worker is replaced.
    request: Request,
    /// A worker that is still loading is slow, and not stuck.
    has_started: bool,
    /// The jobs that it has yet to take up, each with the time by which it must.
    deadlines: Vec<(u32, f64)>,
}

#[derive(Default)]
pub(super) struct WorkerPool {
    workers: Vec<Worker>,
    /// The number of the latest job. Results of any other are dropped.
    job: u32,
}

impl WorkerPool {
    /// Replaces all earlier work. With `is_large`, the products that can be sliced go to every core.
    pub fn send(
        &mut self,
        request: &Request,
        is_large: bool,
        (now, threads): (f64, Threads),
        outbox: &mut Outbox,
    ) {
        self.job += 1;
        let mut sliced = request.products.clone();
        sliced.retain(|product| is_large && product.can_be_sliced());
        let count = match threads {
            Threads::Workers(cores) if !sliced.is_empty() => cores.clamp(1, MAX_WORKERS),
            _ => 1,
        };
        for index in 0..count.max(self.workers.len()) {
            let mut share;
            if index < count {
                share = request.clone();
                share.slice = Slice { index, count };
                if index > 0 {
                    share.products.clone_from(&sliced);
                }
            } else {
                // An empty job stops a worker that is not needed, and leaves it its caches.
                share = self.workers[index].request.clone();
                if std::mem::take(&mut share.products).is_empty() {
                    continue;
                }
            }
            let Some(worker) = self.workers.get_mut(index) else {
                self.workers.push(outbox.start_worker(self.job, share));
                continue;
            };
            let (old, new) = (&worker.request.scenario, &share.scenario);
            if let Some(timeout) = timeout(old, new).filter(|_| threads != Threads::MainOnly) {
                worker.deadlines.push((self.job, now + timeout));
            }
            outbox.send(worker.id, self.job, share.clone(), old.deck == new.deck);
            worker.request = share;
        }
    }

    /// Ends the work at once. The next request starts new workers.
    pub fn terminate(&mut self, outbox: &mut Outbox) {
        let ids = self.workers.drain(..).map(|worker| worker.id);
        outbox.commands.extend(ids.map(Command::Terminate));
    }

    pub fn contains(&self, id: WorkerId) -> bool {
        self.workers.iter().any(|worker| worker.id == id)
    }

    /// Notes that a worker has taken up a job. Returns whether that is the latest.
    pub fn acknowledge(&mut self, id: WorkerId, job: u32) -> bool {
        let Some(worker) = self.workers.iter_mut().find(|worker| worker.id == id) else {
            return false;
        };
        worker.has_started = true;
        worker.deadlines.retain(|&(awaited, _)| awaited > job);
        job == self.job
    }

    /// Terminates a worker, and gives its job to a new one.
    pub fn replace(&mut self, id: WorkerId, outbox: &mut Outbox) {
        if let Some(worker) = self.workers.iter_mut().find(|worker| worker.id == id) {
            outbox.commands.push(Command::Terminate(id));
            *worker = outbox.start_worker(self.job, worker.request.clone());
        }
    }

    /// Replaces the workers that have missed a deadline.
    pub fn replace_stuck(&mut self, now: f64, outbox: &mut Outbox) {
        for index in 0..self.workers.len() {
            let worker = &mut self.workers[index];
            let missed = worker.deadlines.extract_if(.., |it| it.1 <= now).count();
            if missed > 0 && worker.has_started {
                let id = worker.id;
                self.replace(id, outbox);
            }
        }
    }

    pub fn deadlines(&self) -> impl Iterator<Item = f64> {
        let all = self.workers.iter().flat_map(|worker| &worker.deadlines);
        all.map(|&(_, time)| time)
    }
}

/// How long a worker that was given `old` may take to turn to `new`. It cannot be interrupted while
/// it reads a deck, makes its dense reference or runs adaptively. If `new` needs that same work, a
/// new worker would only repeat it, so there is no limit.
fn timeout(old: &Scenario, new: &Scenario) -> Option<f64> {
    if old.deck != new.deck {
        return Some(TIMEOUT_NEW_DECK);
    }
    let run = |it: &Scenario| (it.stop, it.adaptive, it.tolerance);
    (run(old) != run(new) || old.probes != new.probes).then_some(TIMEOUT_SAME_DECK)
}
