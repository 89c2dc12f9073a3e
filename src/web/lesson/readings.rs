//! Numbers in the prose that follow a figure's run.

use super::data;
use crate::{
    plot::number::si,
    scenario::lesson::Quantity,
    web::{
        dom,
        session::{Session, Snapshot},
    },
};
use web_sys::Element;

pub fn bind(session: &Session, spans: Vec<Element>) -> Result<(), String> {
    for span in spans {
        let quantity: Quantity = data(&span, "quantity").parse()?;
        session.want(&[quantity.part()]);
        session.watch(move |now| {
            let reading = read(quantity, now);
            dom::flag(&span, "data-stale", reading.is_none());
            if let Some(value) = reading {
                dom::set_text(&span, &written(quantity, value));
            }
        });
    }
    Ok(())
}

/// `None` until it is known for the present state; then `Some(None)` if it does not apply.
pub fn read(quantity: Quantity, now: &Snapshot) -> Option<Option<f64>> {
    let part = quantity.part();
    let is_known = now.is_fresh(part) && now.results.is_complete(part);
    is_known.then(|| quantity.measure(now.state, now.results))
}

fn written(quantity: Quantity, value: Option<f64>) -> String {
    use Quantity::*;
    let Some(value) = value else {
        return "none".into();
    };
    match quantity {
        M | Unknowns | Rank | Nullity | Added | Steps | Reversals | Spurious => value.to_string(),
        Silent => if value > 0.0 { "yes" } else { "no" }.into(),
        H | Gamma | Period | Fastest | Slowest | EuclideanEdge | EnergyEdge => si(value, "s", 3),
        LateSwing => format!("{:.0}%", 100.0 * value),
        Residual => si(value, "A", 2),
        Outermost | Growth | Reach => si(value, "", 3),
        WaveformError | TrapezoidalError | StepError | Posterior | Prior | Estimate | Coupling => {
            si(value, "", 2)
        }
    }
}
