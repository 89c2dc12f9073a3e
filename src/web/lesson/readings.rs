//! Numbers in the prose that follow a figure's run.

use super::data;
use crate::{
    lesson::Quantity,
    session::Need,
    web::{
        dom,
        session::{Session, Snapshot},
    },
};
use web_sys::Element;

pub fn bind(session: &Session, spans: Vec<Element>) -> Result<(), String> {
    for span in spans {
        let quantity: Quantity = data(&span, "quantity").parse()?;
        session.want(Need::Quantity(quantity));
        session.on_paint(move |now| {
            let reading = read(quantity, now);
            dom::flag(&span, "data-stale", reading.is_none());
            if let Some(value) = reading {
                dom::set_text(&span, &quantity.written(value));
            }
        });
    }
    Ok(())
}

/// `None` until it is known for the present state; then `Some(None)` if it does not apply.
fn read(quantity: Quantity, now: &Snapshot) -> Option<Option<f64>> {
    let is_known = now.is_final(quantity.product());
    is_known.then(|| quantity.measure(&now.state, &now.results))
}
