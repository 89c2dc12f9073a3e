//! The lessons: HTML from the build script, whose figures are brought to life here.

mod bench;
mod challenge;
mod fold;
mod hessenberg;
mod prediction;
mod readings;
mod stamps;

use super::dom;
use bench::Bench;
use wasm_bindgen::prelude::*;
use web_sys::Element;

/// The name, title and HTML of the index and of each lesson.
static PAGES: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/lessons.rs"));

/// An open lesson. Dropping it stops its figures.
pub struct LessonPage(Vec<Bench>);

impl Drop for LessonPage {
    fn drop(&mut self) {
        self.0.iter().for_each(Bench::close);
    }
}

pub fn open(container: &Element, name: &str) -> Result<LessonPage, String> {
    let page = PAGES.iter().find(|page| page.0 == name);
    let &(name, title, html) = page.ok_or("This version of the explorer has no such lesson.")?;
    container.set_inner_html(html);
    dom::document().set_title(&format!("{title} · Arnoldi Explorer"));
    for entry in all(container, "[data-lesson]") {
        let is_solved = challenge::was_solved(&data(&entry, "lesson"));
        dom::show(&one(&entry, ".done"), is_solved);
    }
    dom::focus(&one(container, "h1"));
    let mut page = LessonPage(Vec::new());
    for element in all(container, ".bench") {
        page.0.push(Bench::mount(name, container, element)?);
    }
    page.0.iter().for_each(Bench::resume_visit);
    Ok(page)
}

fn all(parent: &Element, selector: &str) -> Vec<Element> {
    let found = parent.query_selector_all(selector).unwrap_throw();
    let nodes = (0..found.length()).filter_map(|index| found.get(index));
    nodes.map(JsCast::unchecked_into).collect()
}

/// An element that the build script always writes.
fn one(parent: &Element, selector: &str) -> Element {
    (parent.query_selector(selector).unwrap_throw()).expect_throw(selector)
}

fn data(element: &Element, name: &str) -> String {
    (element.get_attribute(&format!("data-{name}"))).unwrap_or_default()
}
