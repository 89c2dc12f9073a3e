//! The lessons: HTML from the build script, whose figures are mounted here.

mod challenge;
mod figure;
mod geometry;
mod hessenberg;
mod moebius;
mod prediction;
mod printing;
mod readings;
mod stamps;

use super::{chrome::tell, dom};
use crate::{
    lesson,
    scenario::{PlotKind, State, link::Named},
};
use figure::LessonFigure;
use wasm_bindgen::prelude::*;
use web_sys::Element;

/// The name, title and HTML of the index and of each lesson.
static PAGES: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/lessons.rs"));

/// An open lesson. Dropping it stops its figures.
pub struct LessonPage(Vec<LessonFigure>);

impl Drop for LessonPage {
    fn drop(&mut self) {
        self.0.iter().for_each(LessonFigure::close);
    }
}

/// Writes a lesson into `container`, without mounting its figures, and returns its name as a static.
fn write(container: &Element, name: &str) -> Result<&'static str, String> {
    let page = PAGES.iter().find(|page| page.0 == name);
    let &(name, title, html) = page.ok_or("This version of the explorer has no such lesson.")?;
    container.set_inner_html(html);
    dom::document().set_title(&format!("{title} · Arnoldi Explorer"));
    Ok(name)
}

fn numbered(container: &Element, number: usize) -> Result<Element, String> {
    let found = all(container, &format!("[data-figure='{number}']")).pop();
    found.ok_or_else(|| format!("This lesson has no figure {number}."))
}

/// Opens a lesson at its top, or at one of its figures.
pub fn open(container: &Element, name: &str, figure: Option<usize>) -> Result<LessonPage, String> {
    let name = write(container, name)?;
    for entry in all(container, "[data-lesson]") {
        let is_solved = challenge::was_solved(&data(&entry, "lesson"));
        dom::show(&one(&entry, ".done"), is_solved);
    }
    printing::mount(&one(container, "article"));
    dom::focus(&one(container, "h1"));
    let mut page = LessonPage(Vec::new());
    for element in all(container, ".bench") {
        page.0.push(LessonFigure::mount(name, container, element)?);
    }
    match figure.map(|number| numbered(container, number)) {
        Some(Ok(element)) => {
            dom::set(&element, "tabindex", "-1");
            dom::focus(&element);
            element.scroll_into_view();
        }
        Some(Err(problem)) => tell(&problem),
        None => {}
    }
    page.0.iter().for_each(LessonFigure::resume_visit);
    Ok(page)
}

/// One figure alone, for an embed. Its links open beside the page that holds it.
pub fn open_figure(
    container: &Element,
    name: &str,
    figure: Option<usize>,
) -> Result<LessonPage, String> {
    let name = write(container, name)?;
    let element = numbered(container, figure.unwrap_or(1))?;
    let (article, title) = (one(container, "article"), one(container, "h1"));
    title.set_class_name("visually-hidden");
    dom::clear(&article);
    article.append_with_node_2(&title, &element).unwrap_throw();
    for link in all(&element, "a") {
        dom::set(&link, "target", "_blank");
    }
    dom::show(container, true);
    Ok(LessonPage(vec![LessonFigure::mount(
        name, container, element,
    )?]))
}

/// What a figure opens with. Given no number, it is the first that has the first of these plots,
/// or else the lesson's first.
pub fn figure_state(
    name: &str,
    figure: Option<usize>,
    plots: &[PlotKind],
) -> Result<State, String> {
    let container = dom::el("div", "");
    write(&container, name)?;
    let with_plot = plots.first().filter(|_| figure.is_none()).and_then(|plot| {
        let selector = format!(".bench:has([data-exhibit={}])", plot.name());
        all(&container, &selector).into_iter().next()
    });
    let element = with_plot.map_or_else(|| numbered(&container, figure.unwrap_or(1)), Ok)?;
    lesson::state(&data(&element, "settings"), "")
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
