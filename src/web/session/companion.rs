//! A session with no widgets, which measures a state other than its owner's.

use super::{Session, Snapshot};
use crate::{lesson::Quantity, scenario::State};
use std::{cell::OnceCell, rc::Rc};

/// It starts when it is first read, and redraws its owner as its results arrive.
#[derive(Default)]
pub struct Companion(OnceCell<Session>);

impl Companion {
    /// Asks for the quantities in `state`, and reads what there is so far.
    pub fn read<T>(
        &self,
        owner: &Session,
        (state, quantities): (State, &[Quantity]),
        read: impl FnOnce(&Snapshot) -> T,
    ) -> T {
        let session = self.0.get_or_init(|| owner.add_companion(state.clone()));
        session.amend(|old| *old = state);
        for &quantity in quantities {
            session.want_quantity(quantity);
        }
        session.set_paused(false);
        session.inspect(read)
    }

    /// Stops computing until it is read again.
    pub fn rest(&self) {
        if let Some(session) = self.0.get() {
            session.set_paused(true);
        }
    }
}

impl Session {
    fn add_companion(&self, state: State) -> Self {
        let companion = self.start_beside(state);
        self.0.companions.borrow_mut().push(companion.clone());
        companion
    }

    /// A new session, whose every change redraws this one.
    pub(super) fn start_beside(&self, state: State) -> Self {
        let (session, owner) = (Self::new(state), Rc::downgrade(&self.0));
        // An owner that is redrawing has yet to read it.
        session.watch(move |_| {
            if let Some(owner) = owner.upgrade().map(Self).filter(|it| !it.0.notifying.get()) {
                owner.notify();
            }
        });
        session
    }
}
