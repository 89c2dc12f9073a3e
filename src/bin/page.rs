//! The WebAssembly module that the page and its workers instantiate. `www/loader.js` calls it.

#[cfg(target_arch = "wasm32")]
mod exports {
    use arnoldi_explorer::web;
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    pub fn start_page(spawn_worker: js_sys::Function) {
        web::log_panics();
        web::page::start(spawn_worker);
    }

    #[wasm_bindgen]
    pub fn start_worker() {
        web::log_panics();
        web::worker::serve();
    }
}

fn main() {}
