//! The WebAssembly module that the page and its workers instantiate.

fn main() {}
