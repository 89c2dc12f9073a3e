//! Entries in the browser's performance timeline, which the benchmarks read. It only watches the
//! machine, which knows nothing of it.

use crate::{
    engine::Product,
    scenario::State,
    session::{EditKind, Event, Machine, PlotProgress, Status},
    web::dom,
};
use js_sys::{Function, Object, Reflect};
use std::{cell::Cell, rc::Rc};
use wasm_bindgen::prelude::*;

/// Bounds the edits that are remembered while no picture comes.
const MAX_TIMED_EDITS: usize = 500;
/// The products that fill a tab.
const MAPS: [Product; 3] = [
    Product::ErrorMaps,
    Product::StabilityMaps,
    Product::Response,
];

thread_local! {
    static HAS_PLOTTED: Cell<bool> = const { Cell::new(false) };
}

#[derive(Default)]
pub(super) struct Timing {
    /// A worker's own time for its job so far, from its latest report.
    pub worker_time: f64,
    /// The edits that are not yet drawn: the revision that each made, and the time of its input.
    undrawn: Vec<(u32, f64)>,
    /// The time of the latest edit that is drawn, while its plots are still being refined.
    unfinished: Option<f64>,
    /// These are entered once what they tell of is painted.
    solve_time: Option<f64>,
    marks: Vec<&'static str>,
}

/// What is noted of a machine just before it handles an event.
pub(super) struct Before {
    /// The event is an edit that the reader made.
    is_user_edit: bool,
    state: Rc<State>,
    arrivals: [usize; 3],
}

impl Before {
    pub fn new(machine: &Machine, event: &Event) -> Self {
        Self {
            is_user_edit: match event {
                Event::Edit(_, kind) => *kind != EditKind::Amendment,
                _ => matches!(event, Event::Pick(..)),
            },
            state: machine.state().clone(),
            arrivals: arrivals(machine),
        }
    }
}

impl Timing {
    pub fn note_event(&mut self, before: Before, machine: &Machine) {
        if before.is_user_edit
            && before.state.scenario != machine.state().scenario
            && self.undrawn.len() < MAX_TIMED_EDITS
        {
            self.undrawn.push((machine.revision(), time_of_input()));
        }
        let after = arrivals(machine);
        let [waveforms, first_map, last_map] = [0, 1, 2].map(|k| after[k] > before.arrivals[k]);
        if waveforms {
            self.solve_time = Some(self.worker_time);
        }
        self.marks.extend(first_map.then_some("maps-first"));
        self.marks.extend(last_map.then_some("maps-complete"));
    }

    pub fn note_painted(&mut self, drawn: Option<(u32, PlotProgress)>, status: Status) {
        if let Some(time) = self.solve_time.take() {
            measure("solve", (dom::now() - time).max(0.0));
        }
        self.marks.drain(..).for_each(|name| _ = mark(name));
        if !matches!(status, Status::Busy | Status::Ready) {
            self.undrawn.clear();
        }
        let Some((revision, progress)) = drawn else {
            return;
        };
        if !HAS_PLOTTED.replace(true) {
            mark("first-plots");
        }
        for (_, start) in self.undrawn.extract_if(.., |edit| edit.0 <= revision) {
            measure("update", start);
            self.unfinished = Some(start);
        }
        if let Some(start) = self.unfinished.take_if(|_| progress == PlotProgress::Final) {
            measure("complete", start);
        }
    }
}

/// How many have arrived: of the waveforms, of the maps' first pictures, and of their last.
fn arrivals(machine: &Machine) -> [usize; 3] {
    let results = machine.results();
    [
        results.is_current(Product::Waveforms).into(),
        MAPS.iter().filter(|&&it| results.is_current(it)).count(),
        MAPS.iter().filter(|&&it| results.is_complete(it)).count(),
    ]
}

/// When the event being handled happened, which is before its handler began.
fn time_of_input() -> f64 {
    let event = dom::window().event().dyn_into::<web_sys::Event>();
    event.map_or_else(|_| dom::now(), |event| event.time_stamp())
}

fn mark(name: &str) -> Option<()> {
    dom::window().performance()?.mark(name).ok()
}

/// `performance.measure(name, { start })`, a form that web-sys lacks.
fn measure(name: &str, start: f64) -> Option<JsValue> {
    let performance = dom::window().performance()?;
    let options = Object::new();
    Reflect::set(&options, &"start".into(), &start.into()).ok()?;
    let measure = Reflect::get(&performance, &"measure".into()).ok()?;
    let measure: Function = measure.unchecked_into();
    measure.call2(&performance, &name.into(), &options).ok()
}
