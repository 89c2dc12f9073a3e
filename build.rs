//! Turns the lessons under `www/lessons` into HTML for the page. Without the feature `page` it
//! writes an empty list, and needs no other crate.

#[cfg(feature = "page")]
#[path = "build/mod.rs"]
mod lessons;

use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("lessons.rs"), pages()).expect("OUT_DIR is writable");
}

#[cfg(feature = "page")]
fn pages() -> String {
    const FOLDER: &str = "www/lessons";
    println!("cargo::rerun-if-changed={FOLDER}");
    match lessons::source::Course::read(Path::new(FOLDER)).and_then(|it| lessons::html::pages(&it))
    {
        Ok(pages) => format!("&{pages:?}"),
        Err(mistake) => {
            println!("cargo::error={mistake}");
            String::new()
        }
    }
}

#[cfg(not(feature = "page"))]
fn pages() -> String {
    "&[]".into()
}
