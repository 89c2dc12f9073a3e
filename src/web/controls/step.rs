//! The slider that picks a step of the run, and the button that walks through them.

use super::slider::{end_gestures, fill_track};
use crate::{
    engine::Product,
    scenario::TRIAL_STEP,
    session::Need,
    units::si,
    web::{
        dom::{self, Memo},
        session::{Session, Snapshot, Status},
    },
};
use std::{cell::Cell, rc::Rc};
use web_sys::Element;

/// Each step stays for this many milliseconds, or longer if its plots take longer.
const DWELL: f64 = 350.0;
/// A longer run is played in strides.
const MAX_FRAMES: usize = 120;

struct Player {
    session: Session,
    button: Element,
    /// The step shown, and how many there are.
    place: Cell<[usize; 2]>,
    is_busy: Cell<bool>,
    /// Counts the presses of the button, and is odd while it plays.
    presses: Cell<u32>,
}

pub(super) fn mount(session: &Session, parent: &Element) -> Element {
    let row = dom::child(parent, "div", "slider run-steps");
    let button = dom::child(&row, "button", "icon play");
    dom::set(&button, "type", "button");
    dom::set(&button, "aria-label", "Play the steps");
    dom::set(&button, "aria-pressed", "false");
    let range = dom::input(&row, "range", "");
    dom::set(&row, "data-parameter", "step");
    dom::set(
        &range,
        "aria-label",
        "Step of the run that the disk and the error curves show",
    );
    range.set_min("1");
    let caption = dom::child(&row, "span", "step-caption");
    let player = Rc::new(Player {
        session: session.clone(),
        button: button.clone(),
        place: Cell::new([1, 1]),
        is_busy: Cell::new(false),
        presses: Cell::new(0),
    });

    let (dragged, source) = (player.clone(), range.clone());
    dom::listen(&range, "input", move |_| {
        dragged.stop();
        fill_track(&source, [1.0, dragged.place.get()[1] as f64]);
        let step = Some(source.value_as_number() as usize);
        dragged.session.drag(|state| state.scenario.step = step);
    });
    end_gestures(session, &range);
    let pressed = player.clone();
    dom::listen(&button, "click", move |_| pressed.toggle());

    session.want(Need::Product(Product::Waveforms));
    let shown = Memo::default();
    session.on_paint(move |now| {
        player
            .is_busy
            .set(now.status == Status::Busy && !now.is_fresh(Product::Disk));
        let Some((place, text)) = describe(now) else {
            return;
        };
        player.place.set(place);
        if shown.changed(&(place, text.clone())) {
            let [step, count] = place.map(|number| number.max(1) as f64);
            range.set_max(&count.to_string());
            range.set_value_as_number(step);
            fill_track(&range, [1.0, count]);
            dom::set(&range, "aria-valuetext", &text);
            dom::set_text(&caption, &text);
        }
    });
    row
}

fn describe(now: &Snapshot) -> Option<([usize; 2], String)> {
    let set = now.results.waveforms.as_ref()?;
    let (own, usual) = (set.traces.first()?, set.default_step?);
    let count = own.steps();
    let step = now.state.scenario.step.unwrap_or(usual).min(count);
    let text = match own.step_times(step).filter(|_| step != TRIAL_STEP) {
        Some([start, _]) => format!("Step {step} of {count}, from {}", si(start, "s", 3)),
        None => "A trial step".into(),
    };
    Some(([step, count], text))
}

impl Player {
    fn is_playing(&self) -> bool {
        self.presses.get() % 2 == 1
    }

    fn toggle(self: &Rc<Self>) {
        if self.is_playing() {
            self.stop();
            return self.session.release();
        }
        self.presses.set(self.presses.get() + 1);
        dom::set_bool(&self.button, "aria-pressed", true);
        let [step, count] = self.place.get();
        self.show(if step < count { step + 1 } else { 1 });
    }

    fn stop(&self) {
        self.presses.set(self.presses.get().next_multiple_of(2));
        dom::set_bool(&self.button, "aria-pressed", false);
    }

    fn show(self: &Rc<Self>, step: usize) {
        self.session.drag(|state| state.scenario.step = Some(step));
        let (player, press) = (self.clone(), self.presses.get());
        dom::after(DWELL, move || {
            if player.presses.get() != press {
                return;
            }
            let [_, count] = player.place.get();
            // Another step was picked meanwhile, or the control has left the page.
            let is_overtaken = player.session.state().scenario.step != Some(step)
                || player.button.client_width() == 0;
            match player.is_busy.get() {
                _ if is_overtaken || step >= count => player.toggle(),
                true => player.show(step),
                false => player.show(count.min(step + count.div_ceil(MAX_FRAMES))),
            }
        });
    }
}
