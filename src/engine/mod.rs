//! Scenario to results: only the products asked for, coarse to fine, in pieces of a few milliseconds.
//!
//! Each product is an `async fn` that pauses between pieces, and [`Engine::step`] is its executor. A
//! newer request drops those futures where they stand. Whatever was costly is cached in the
//! workspace, and so survives them.

mod cache;
mod job;
mod products;
pub mod results;
mod runs;
mod task_context;
mod workspace;

pub use results::{Product, Request, Results, Update};

use crate::netlist::Diagnostic;
use job::Job;
use results::{Content, OrWhyNot};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use workspace::Workspace;

struct Task {
    job: Rc<Job>,
    work: Pin<Box<dyn Future<Output = OrWhyNot<Content>>>>,
}

#[derive(Default)]
pub struct Engine {
    waiting: Option<Request>,
    tasks: Vec<Task>,
    workspace: Option<Rc<Workspace>>,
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
        // Every product gets a first picture before any is refined; after that they take turns.
        let unseen = self.tasks.iter().position(|task| task.job.has_priority());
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
        if request.products.is_empty() {
            return Ok(());
        }
        let workspace = match self
            .workspace
            .take()
            .filter(|it| it.serves(&request.scenario))
        {
            Some(workspace) => workspace,
            None => Rc::new(Workspace::new(&request.scenario)?),
        };
        self.workspace = Some(Rc::clone(&workspace));
        let request = Rc::new(request);
        // A new circuit shows its waveforms first. Once the dense work on it is done, the plots of
        // one step are the quicker, and the page can paint them while the run is computed.
        let goes_last = |product: &Product| {
            product.needs_run()
                && workspace
                    .probed(&request.scenario.probes)
                    .study()
                    .has_rates()
        };
        let asked = Product::ALL
            .iter()
            .copied()
            .filter(|it| request.products.contains(it));
        let (last, first): (Vec<_>, Vec<_>) = asked.partition(goes_last);
        for product in first.into_iter().chain(last) {
            let job = Rc::new(Job::new(product, &request, &workspace));
            let work = Box::pin(products::serve(Rc::clone(&job)));
            self.tasks.push(Task { job, work });
        }
        Ok(())
    }
}
