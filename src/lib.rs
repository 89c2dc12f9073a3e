//! Krylov matrix exponentials for linear circuits.

// The hidden modules serve this project's own programs and tests, and may change in any release.
// Each imports only from those before it.
#[doc(hidden)]
pub mod linalg;

#[doc(hidden)]
pub mod netlist;

#[doc(hidden)]
pub mod system;

#[doc(hidden)]
pub mod krylov;

#[doc(hidden)]
pub mod transient;

#[doc(hidden)]
pub mod analysis;

#[doc(hidden)]
pub mod scenario;

#[doc(hidden)]
pub mod plot;

#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub mod web;
