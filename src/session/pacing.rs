//! When a view is painted: at most once for each frame that the screen shows.
//!
//! Most changes wait for the next animation frame. The answer to a request is painted as it
//! arrives, in the idle time before that frame, which then needs no painting of its own. Only a
//! click is exempt: its effect is on the page before the next event, as focus and forms expect.

/// How soon a change must be painted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    NextFrame,
    /// At once, unless the coming frame has already been painted.
    Early,
    Immediate,
}

#[derive(Default)]
pub(super) struct Pacing {
    due: Option<Urgency>,
    /// The coming frame has had its one painting.
    is_painted_ahead: bool,
    /// An animation frame has begun that has not been painted.
    is_in_frame: bool,
}

impl Pacing {
    pub fn invalidate(&mut self, urgency: Urgency) {
        self.due = self.due.max(Some(urgency));
    }

    pub fn begin_frame(&mut self) {
        self.is_in_frame = !std::mem::take(&mut self.is_painted_ahead);
        if self.due == Some(Urgency::Early) {
            self.due = Some(Urgency::NextFrame);
        }
    }

    /// Whether to paint now. If so, all changes count as painted.
    pub fn should_paint(&mut self) -> bool {
        let is_in_frame = std::mem::take(&mut self.is_in_frame);
        let paints = match self.due {
            None => false,
            Some(Urgency::NextFrame) => is_in_frame,
            Some(Urgency::Early) => !std::mem::replace(&mut self.is_painted_ahead, true),
            Some(Urgency::Immediate) => true,
        };
        self.due.take_if(|_| paints).is_some()
    }

    pub fn is_due(&self) -> bool {
        self.due.is_some()
    }

    pub fn wants_frame(&self) -> bool {
        self.is_due() || self.is_painted_ahead
    }
}
