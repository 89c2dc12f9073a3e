//! Small helpers over the DOM. Text goes in as text nodes, never as markup.
//!
//! The calls wrapped here throw only on a malformed tag or attribute name, and those are literals.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};
use wasm_bindgen::prelude::*;
use web_sys::{Document, Element, Event, EventTarget, HtmlElement, HtmlInputElement, Window};

pub fn window() -> Window {
    web_sys::window().unwrap_throw()
}

pub fn document() -> Document {
    window().document().unwrap_throw()
}

pub fn body() -> Element {
    document().body().unwrap_throw().into()
}

/// The `<html>` element.
pub fn root() -> Element {
    document().document_element().unwrap_throw()
}

/// An element that `index.html` is known to hold.
pub fn by_id(id: &str) -> Element {
    document().get_element_by_id(id).expect_throw(id)
}

pub fn el(tag: &str, class: &str) -> Element {
    let element = document().create_element(tag).unwrap_throw();
    if !class.is_empty() {
        element.set_class_name(class);
    }
    element
}

/// A new last child.
pub fn child(parent: &Element, tag: &str, class: &str) -> Element {
    let element = el(tag, class);
    parent.append_child(&element).unwrap_throw();
    element
}

pub fn text_child(parent: &Element, tag: &str, class: &str, text: &str) -> Element {
    let element = child(parent, tag, class);
    element.set_text_content(Some(text));
    element
}

pub fn input(parent: &Element, kind: &str, class: &str) -> HtmlInputElement {
    let element = child(parent, "input", class);
    set(&element, "type", kind);
    element.unchecked_into()
}

/// Returns the label, and the box inside it.
pub fn checkbox(parent: &Element, text: &str) -> (Element, HtmlInputElement) {
    let label = child(parent, "label", "check");
    let tick = input(&label, "checkbox", "");
    text_child(&label, "span", "", text);
    (label, tick)
}

pub fn button(parent: &Element, class: &str, text: &str, click: impl Fn() + 'static) -> Element {
    let element = text_child(parent, "button", class, text);
    set(&element, "type", "button");
    listen(&element, "click", move |_| click());
    element
}

pub fn option(select: &Element, value: &str, text: &str) -> Element {
    let element = text_child(select, "option", "", text);
    set(&element, "value", value);
    element
}

pub fn clear(element: &Element) {
    element.set_text_content(None);
}

/// Leaves an unchanged text alone, which spares a layout and a screen reader's repetition.
pub fn set_text(element: &Element, text: &str) {
    if element.text_content().as_deref() != Some(text) {
        element.set_text_content(Some(text));
    }
}

/// Sets an attribute, unless it has that value already.
pub fn set(element: &Element, name: &str, value: &str) {
    if element.get_attribute(name).as_deref() != Some(value) {
        element.set_attribute(name, value).unwrap_throw();
    }
}

/// Adds or removes an attribute that has no value.
pub fn flag(element: &Element, name: &str, on: bool) {
    element.toggle_attribute_with_force(name, on).unwrap_throw();
}

/// Sets an ARIA state.
pub fn set_bool(element: &Element, name: &str, on: bool) {
    set(element, name, if on { "true" } else { "false" });
}

pub fn show(element: &Element, shown: bool) {
    flag(element, "hidden", !shown);
}

pub fn set_style(element: &Element, property: &str, value: &str) {
    let style = element.unchecked_ref::<HtmlElement>().style();
    style.set_property(property, value).unwrap_throw();
}

pub fn focus(element: &Element) {
    element.unchecked_ref::<HtmlElement>().focus().ok();
}

/// Scrolls no further than it takes to bring the element into sight.
pub fn reveal(element: &Element) {
    let options = web_sys::ScrollIntoViewOptions::new();
    options.set_block(web_sys::ScrollLogicalPosition::Nearest);
    element.scroll_into_view_with_scroll_into_view_options(&options);
}

/// The handler lives as long as its target.
pub fn listen(target: &EventTarget, name: &str, handler: impl Fn(Event) + 'static) {
    fn attach(target: &EventTarget, name: &str, handler: Box<dyn Fn(Event)>) {
        let function = Closure::wrap(handler).into_js_value();
        target
            .add_event_listener_with_callback(name, function.unchecked_ref())
            .unwrap_throw();
    }
    attach(target, name, Box::new(handler));
}

pub fn after(milliseconds: f64, action: impl FnOnce() + 'static) {
    fn start(milliseconds: i32, action: Box<dyn FnOnce()>) {
        let function = Closure::once_into_js(action);
        window()
            .set_timeout_with_callback_and_timeout_and_arguments_0(
                function.unchecked_ref(),
                milliseconds,
            )
            .unwrap_throw();
    }
    start(milliseconds.ceil() as i32, Box::new(action));
}

/// Runs `action` just before the next frame is shown. A hidden tab or frame shows none, so a timer
/// stands in.
pub fn at_next_frame(action: impl FnOnce() + 'static) {
    const LONGEST_FRAME: f64 = 100.0;
    let action = Rc::new(Cell::new(Some(action)));
    let run = move || action.take().map_or((), |action| action());
    let function = Closure::once_into_js(run.clone());
    window()
        .request_animation_frame(function.unchecked_ref())
        .ok();
    after(LONGEST_FRAME, run);
}

/// Milliseconds on the clock of events' time stamps.
pub fn now() -> f64 {
    window().performance().unwrap_throw().now()
}

/// What a widget last showed, so that it is rebuilt only on a change.
pub struct Memo<T>(RefCell<Option<T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl<T: PartialEq + Clone> Memo<T> {
    /// Remembers `value`, and tells whether it is new.
    pub fn changed(&self, value: &T) -> bool {
        let mut last = self.0.borrow_mut();
        let changed = last.as_ref() != Some(value);
        if changed {
            *last = Some(value.clone());
        }
        changed
    }

    pub fn forget(&self) {
        self.0.take();
    }
}
