//! Where the mode that is pointed at keeps its energy: that of its vector in each capacitor and
//! inductor, averaged over a period.
//!
//! An adaptive step stores no basis, so for its Ritz values the nearest eigenvalue stands in.
//! Coupled coils share their field's energy as they would hold it uncoupled. A repeated eigenvalue
//! shows one mixture of its modes.

use super::focus::Focus;
use crate::engine::job::Job;
use crate::engine::results::{Content, ModeEnergy, OrWhyNot};
use crate::system::energy_fractions;

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let Some(choice) = job.request.mode else {
        return Ok(Content::Mode(ModeEnergy::default()));
    };
    let probed = job.probed();
    let vector = match choice.method {
        Some(method) => {
            let focus = Focus::of(job).await?;
            focus
                .study()
                .ritz_vector(&focus.settings_for(method), choice.value)?
        }
        None => probed.study().eigenvector(choice.value, choice.gamma)?,
    };
    let fractions = energy_fractions(&probed.circuit, &probed.system, &vector);
    Ok(Content::Mode(ModeEnergy {
        is_stand_in: choice.is_stand_in,
        fractions,
    }))
}
