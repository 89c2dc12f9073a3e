//! What the page and a worker say to each other.

use crate::scenario::{Request, Update};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use wasm_bindgen::prelude::*;
use web_sys::{Event, MessageEvent};

/// Replaces whatever the worker is doing.
#[derive(Serialize, Deserialize)]
pub struct Job {
    /// Rises with each job.
    pub number: u32,
    /// The request's deck is left empty: use the last one sent.
    pub same_deck: bool,
    pub request: Request,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub job: u32,
    /// Milliseconds since the worker took the job up.
    pub elapsed: f64,
    /// With none, it says only that the job has been taken up.
    pub updates: Vec<Update>,
}

pub fn encode(message: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(message).unwrap_throw()
}

/// Both ends are one module, so a message always has the shape expected.
pub fn decode<T: DeserializeOwned>(event: Event) -> T {
    let data = event.unchecked_into::<MessageEvent>().data();
    serde_wasm_bindgen::from_value(data).unwrap_throw()
}
