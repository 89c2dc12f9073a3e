//! A worker's answer to a [`Job`](crate::session::Job), and the encoding of both.

use crate::engine::Update;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use wasm_bindgen::prelude::*;
use web_sys::{Event, MessageEvent};

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub job: u32,
    /// Milliseconds since the worker took the job up.
    pub elapsed: f64,
    /// With none, it says only that the job has been taken up.
    #[serde(with = "compact")]
    pub updates: Vec<Update>,
}

/// Results cross as one block of bytes. Field by field they would cost a call into JavaScript for
/// each number, and a good deal of code.
mod compact {
    use crate::engine::{Update, results::packed::Bytes};
    use serde::{Deserializer, Serializer, de, ser};

    pub fn serialize<S: Serializer>(updates: &[Update], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&postcard::to_allocvec(updates).map_err(ser::Error::custom)?)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<Update>, D::Error> {
        postcard::from_bytes(&deserializer.deserialize_byte_buf(Bytes)?).map_err(de::Error::custom)
    }
}

pub fn encode(message: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(message).unwrap_throw()
}

/// Both ends are one module, so a message always has the shape expected.
pub fn decode<T: DeserializeOwned>(event: Event) -> T {
    let data = event.unchecked_into::<MessageEvent>().data();
    serde_wasm_bindgen::from_value(data).unwrap_throw()
}
