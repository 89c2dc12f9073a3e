//! Transient simulation of linear circuits by Krylov matrix exponentials.
//!
//! Read a SPICE netlist into a [`Circuit`], run it with a [`Solver`], and take the waveforms from
//! the [`Transient`]:
//!
//! ```
//! use arnoldi_explorer::{Circuit, Solver};
//!
//! let circuit = Circuit::parse(
//!     "A capacitor discharges
//!      C1 a 0 1u IC=1
//!      R1 a 0 1k
//!      .tran 0.1m 5m UIC",
//! )?;
//! let transient = circuit.run(&Solver::adaptive(1e-9))?;
//! let volts = transient.probe("v(a)").unwrap();
//! for (time, volts) in transient.times().iter().zip(volts) {
//!     assert!((volts - (-time / 1e-3).exp()).abs() < 1e-9);
//! }
//! # Ok::<(), arnoldi_explorer::Error>(())
//! ```
//!
//! For matrices of your own, with no netlist, start from [`Pencil`].
//!
//! The method is that of Chen, Cheng and Wang, *Arnoldi algorithms with structured
//! orthogonalization*. Their Algorithm 1 is the source file `src/krylov/arnoldi.rs`.
//!
//! All quantities are in SI units. Only the items on this page are kept stable.

mod api;

pub use api::{
    Circuit, Error, FixedStep, Message, Method, Pencil, Phi, PhiVector, Solver, Transient,
};

// The hidden modules serve this project's own programs and tests, and may change in any release.
// Each imports only from those before it.
#[doc(hidden)]
pub mod units;

#[doc(hidden)]
pub mod text;

#[doc(hidden)]
pub mod linalg;

#[doc(hidden)]
pub mod krylov;

#[doc(hidden)]
pub mod netlist;

#[doc(hidden)]
pub mod system;

#[doc(hidden)]
pub mod transient;

#[doc(hidden)]
pub mod analysis;

#[cfg(feature = "explorer")]
#[doc(hidden)]
pub mod scenario;

#[cfg(feature = "explorer")]
#[doc(hidden)]
pub mod engine;

#[cfg(feature = "explorer")]
#[doc(hidden)]
pub mod lesson;

#[cfg(feature = "explorer")]
#[doc(hidden)]
pub mod chart;

#[cfg(feature = "explorer")]
#[doc(hidden)]
pub mod figures;

#[doc(hidden)]
pub mod schematic;

#[cfg(feature = "explorer")]
#[doc(hidden)]
pub mod session;

#[cfg(all(feature = "page", target_arch = "wasm32"))]
#[doc(hidden)]
pub mod web;
