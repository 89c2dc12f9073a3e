//! How each product is computed.

mod background;
mod circuit;
mod curves;
mod default_step;
mod disk;
mod error_maps;
mod focus;
mod frequency;
mod frequency_sweep;
mod mode;
mod parameter_grid;
mod planes;
mod residuals;
mod sampling;
mod stability_map;
mod steps;
mod time_grid;
mod verdict;
mod voltages;
mod waveforms;

use super::job::Job;
use super::results::{Content, OrWhyNot, Product};
use crate::scenario::Parameter::{Gamma, H, M};
use std::rc::Rc;

pub(super) async fn serve(job: Rc<Job>) -> OrWhyNot<Content> {
    let job = &*job;
    match job.product {
        Product::Circuit => Ok(circuit::info(job)),
        Product::Matrices => circuit::matrices(job),
        Product::Voltages => voltages::serve(job).await,
        Product::Waveforms => waveforms::serve(job).await,
        Product::Verdict => verdict::serve(job).await,
        Product::Used => steps::used(job).await,
        Product::StepError => steps::error(job).await,
        Product::Residuals => residuals::serve(job).await,
        Product::ErrorVsM | Product::ErrorVsH | Product::ErrorVsGamma => {
            let (against, wrap): (_, fn(_) -> _) = match job.product {
                Product::ErrorVsH => (H, Content::ErrorVsH),
                Product::ErrorVsGamma => (Gamma, Content::ErrorVsGamma),
                _ => (M, Content::ErrorVsM),
            };
            curves::serve(job, against, wrap).await
        }
        Product::ErrorMaps => error_maps::serve(job).await,
        Product::Disk => disk::serve(job).await,
        Product::Mode => mode::serve(job).await,
        Product::Response => frequency::serve(job).await,
        Product::MuPlane => planes::mu_plane(job).await,
        Product::Spectrum => planes::spectrum(job),
        Product::Hessenberg => planes::hessenberg(job).await,
        Product::StabilityMaps => stability_map::serve(job).await,
    }
}
