//! One plot in a dialog that fills the window, above its session's sliders.

use super::Session;
use crate::{
    scenario::{Control, PlotKind},
    web::{controls, dom, plot_view::PlotView},
};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlDialogElement};

pub(super) struct FullWindow {
    dialog: HtmlDialogElement,
    frame: Element,
}

impl FullWindow {
    pub fn new(session: &Session) -> Self {
        let dialog: HtmlDialogElement = dom::el("dialog", "full-window").unchecked_into();
        dom::set(&dialog, "aria-label", "A plot that fills the window");
        let frame = dom::child(&dialog, "div", "full-plot");
        let knobs = dom::child(&dialog, "div", "knobs");
        for (control, argument) in session.0.sliders.borrow().clone() {
            session.add_control_with(&knobs, control, argument.as_deref());
        }
        for &(_, kind) in PlotKind::NAMES {
            // The step is a setting, which an exercise may withhold. The others change only the view.
            for control in controls::below(kind)
                .iter()
                .filter(|it| **it != Control::Step)
            {
                let widget = session.add_control(&knobs, *control);
                session.bind(
                    move |state| state.view.full == Some(kind),
                    move |is_due| dom::show(&widget, is_due),
                );
            }
        }
        // Escape closes it. By the time of this event it may have opened again.
        let (session, closed) = (session.clone(), dialog.clone());
        dom::listen(&dialog, "close", move |_| {
            if closed.is_connected() && !closed.open() {
                session.change(|state| state.view.full = None);
            }
        });
        Self { dialog, frame }
    }

    /// The dialog stands in the plot's own place, so that the styles of that place still hold.
    pub fn show(&self, view: &PlotView, home: &Element) {
        home.append_child(&self.dialog).ok();
        self.frame.append_child(view.element()).ok();
        self.dialog.show_modal().ok();
        view.set_full(true);
    }

    pub fn hide(&self, view: &PlotView, home: &Element) {
        self.dialog.close();
        self.dialog.remove();
        home.append_child(view.element()).ok();
        view.set_full(false);
    }
}
