//! The full explorer: binds the skeleton in `index.html` to one session.

mod autosave;
mod circuit_menu;
mod diagnostics;
mod editor;
mod elements;
mod export;
pub mod files;
mod probes;
mod tabs;
mod welcome;

use super::{address::Address, controls, dom::by_id, session::Session};
use crate::scenario::{Control, State};
use autosave::Autosave;
use editor::Editor;
use std::{cell::OnceCell, rc::Rc};

#[derive(Clone)]
pub struct Explorer {
    pub session: Session,
    pub autosave: Rc<Autosave>,
    address: Rc<Address>,
    editor: Rc<OnceCell<Rc<Editor>>>,
}

impl Explorer {
    pub fn mount(state: State, address: &Rc<Address>) -> Self {
        let session = Session::new(state);
        let explorer = Self {
            autosave: Autosave::mount(&session, address),
            session,
            editor: Rc::default(),
            address: address.clone(),
        };
        let session = &explorer.session;
        explorer.add_controls();
        welcome::mount(session);
        let plots = tabs::mount(session);
        let editor = explorer.editor.get_or_init(|| Editor::mount(&explorer));
        diagnostics::mount(session, editor);
        circuit_menu::mount(&explorer);
        probes::mount(session);
        elements::mount(session);
        export::mount(&explorer, plots);
        let address = address.clone();
        session.observe(move |now| address.follow(now));
        explorer
    }

    fn add_controls(&self) {
        let session = &self.session;
        session.add_control(&by_id("status"), Control::Verdict);
        controls::progress(session, &by_id("status"));
        session.add_control(&by_id("drawing"), Control::Schematic);
        session.add_control(&by_id("methods"), Control::Method);

        let sliders = by_id("sliders");
        for control in [Control::Gamma, Control::H, Control::M] {
            session.add_control(&sliders, control);
        }
        let lock = session.add_control(&sliders, Control::Lock);
        lock.set_class_name("lock");
        controls::name_sliders(&sliders);

        let options = by_id("options");
        for control in [Control::Phi, Control::Prune, Control::Compare] {
            session.add_control(&options, control);
        }
        let automatic = by_id("automatic");
        controls::checkbox(
            session,
            &automatic,
            [
                "Adaptive",
                "The solver chooses h, γ and m for a tolerance. Moving a slider returns to fixed steps",
            ],
            |state| &mut state.scenario.adaptive,
        );
        controls::tolerance(session, &automatic);
    }
}
