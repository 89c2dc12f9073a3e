//! Scenario to results: only the parts asked for, coarse to fine, in pieces of a few milliseconds.
//!
//! Each part is an `async fn` that pauses between pieces, and [`Engine::step`] is its executor. A
//! newer request drops those functions where they stand. Whatever was costly lives in the
//! [`Bench`], and so survives them.

mod bench;
mod circuit;
mod curves;
mod job;
mod maps;
mod planes;
mod residuals;
mod runs;
mod sampling;
mod verdict;
mod waveforms;

use super::results::{Content, OrWhyNot, Part, Request, Update};
use crate::netlist::Diagnostic;
use bench::Bench;
use job::Job;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

struct Task {
    job: Rc<Job>,
    work: Pin<Box<dyn Future<Output = OrWhyNot<Content>>>>,
}

#[derive(Default)]
pub struct Engine {
    waiting: Option<Request>,
    tasks: Vec<Task>,
    bench: Option<Rc<Bench>>,
}

impl Engine {
    /// Replaces the request under way. No work is done until [`Engine::step`].
    pub fn submit(&mut self, request: Request) {
        self.tasks.clear();
        self.waiting = Some(request);
    }

    /// Does one piece of the work. Returns false once the request is finished.
    pub fn step(&mut self, emit: &mut dyn FnMut(Update)) -> bool {
        if let Some(request) = self.waiting.take()
            && let Err(errors) = self.start(request)
        {
            emit(Update::Refused(errors));
        }
        if self.tasks.is_empty() {
            return false;
        }
        // Every part gets a first picture before any is refined; after that they take turns.
        let unseen = self.tasks.iter().position(|task| task.job.is_awaited());
        let index = unseen.unwrap_or(0);
        let Task { job, work } = &mut self.tasks[index];
        let poll = work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        job.flush(emit);
        match poll {
            Poll::Ready(content) => {
                emit(job.piece(content, true));
                self.tasks.remove(index);
            }
            Poll::Pending if unseen.is_none() => self.tasks.rotate_left(1),
            Poll::Pending => {}
        }
        !self.tasks.is_empty()
    }

    fn start(&mut self, request: Request) -> Result<(), Vec<Diagnostic>> {
        if request.parts.is_empty() {
            return Ok(());
        }
        let bench = match self.bench.take().filter(|it| it.serves(&request.scenario)) {
            Some(bench) => bench,
            None => Rc::new(Bench::new(&request.scenario)?),
        };
        self.bench = Some(Rc::clone(&bench));
        let request = Rc::new(request);
        // A new circuit shows its waveforms first. Once the dense work on it is done, the plots of
        // one step are the quicker, and the page can paint them while the run is computed.
        let goes_last = |part: &Part| part.needs_run() && bench.study.has_rates();
        let asked = Part::ALL
            .into_iter()
            .filter(|it| request.parts.contains(it));
        let (last, first): (Vec<_>, Vec<_>) = asked.partition(goes_last);
        for part in first.into_iter().chain(last) {
            let job = Rc::new(Job::new(part, &request, &bench));
            let work = Box::pin(serve(Rc::clone(&job)));
            self.tasks.push(Task { job, work });
        }
        Ok(())
    }
}

async fn serve(job: Rc<Job>) -> OrWhyNot<Content> {
    use super::Parameter::{Gamma, H, M};
    let job = &*job;
    match job.part {
        Part::Circuit => Ok(circuit::info(job)),
        Part::Matrices => circuit::matrices(job),
        Part::Voltages => circuit::voltages(job).await,
        Part::Waveforms => waveforms::serve(job).await,
        Part::Verdict => verdict::serve(job).await,
        Part::Residuals => residuals::serve(job).await,
        Part::ErrorVsM | Part::ErrorVsH | Part::ErrorVsGamma => {
            let against = match job.part {
                Part::ErrorVsH => H,
                Part::ErrorVsGamma => Gamma,
                _ => M,
            };
            curves::serve(job, against).await
        }
        Part::ErrorMaps => maps::serve(job).await,
        Part::Disk => planes::disk(job).await,
        Part::MuPlane => planes::mu_plane(job).await,
        Part::Spectrum => planes::spectrum(job),
        Part::Hessenberg => planes::hessenberg(job),
    }
}
