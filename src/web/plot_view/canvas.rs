//! Painting through plotters-canvas, sharp at any pixel density.

use crate::{
    chart::{
        scene::{Device, SUBPIXELS, Scene, Typeface, paint},
        theme::Theme,
    },
    text::label::estimate_width,
    web::dom,
};
use plotters_canvas::CanvasBackend;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, Element, HtmlCanvasElement};

/// Text is measured once, at this size, and scaled.
const MEASURING_SIZE: f64 = 100.0;
/// The cache of text widths is cleared beyond this many, since zooming makes new labels without
/// end.
const MAX_CACHED_WIDTHS: usize = 4000;

thread_local! {
    static MEASURING_CONTEXT: Option<CanvasRenderingContext2d> = context(&dom::el("canvas", ""));
    static WIDTHS: RefCell<FxHashMap<(String, String), f64>> = RefCell::default();
}

/// All that a picture depends on besides its figure.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Screen {
    pub size: [f64; 2],
    pub density: f64,
    pub theme: Theme,
    pub family: String,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            size: [0.0; 2],
            density: 1.0,
            theme: Theme::LIGHT,
            family: "sans-serif".into(),
        }
    }
}

impl Screen {
    pub fn of(surface: &Element) -> Self {
        let style = dom::window().get_computed_style(surface).ok().flatten();
        let property = |name| {
            let value = style.as_ref()?.get_property_value(name).ok()?;
            Some(value.trim().to_owned()).filter(|value| !value.is_empty())
        };
        let number = |name| property(name)?.parse::<f64>().ok();
        Self {
            size: [surface.client_width(), surface.client_height()].map(f64::from),
            density: dom::window().device_pixel_ratio(),
            theme: Theme {
                dark: number("--plot-dark") == Some(1.0),
                scale: number("--plot-scale").unwrap_or(1.0),
            },
            family: property("font-family").unwrap_or(Self::default().family),
        }
    }

    pub fn is_visible(&self) -> bool {
        self.size.iter().all(|&side| side > 0.0)
    }

    pub fn with_device<T>(&self, action: impl FnOnce(Device) -> T) -> T {
        action(Device {
            size: self.size,
            density: self.density,
            theme: self.theme,
            measure: &|text, size, italic| size * self.width_in_ems(text, italic),
        })
    }

    /// Replaces the canvas's picture.
    pub fn paint(&self, canvas: &Element, scene: &Scene) {
        let Some(context) = context(canvas) else {
            return;
        };
        let canvas: &HtmlCanvasElement = canvas.unchecked_ref();
        let [width, height] = self.size.map(|side| (side * self.density).round() as u32);
        if (canvas.width(), canvas.height()) != (width, height) {
            canvas.set_width(width);
            canvas.set_height(height);
            // Exactly one canvas pixel to a device pixel, even where the box has a fraction more.
            for (side, pixels) in [("width", width), ("height", height)] {
                dom::set_style(
                    canvas,
                    side,
                    &format!("{}px", f64::from(pixels) / self.density),
                );
            }
        }
        let _ = context.reset_transform();
        context.clear_rect(0.0, 0.0, width.into(), height.into());
        let _ = context.scale(self.density / SUBPIXELS, self.density / SUBPIXELS);
        context.set_line_join("round");
        context.set_line_cap("round");

        let Some(mut backend) = CanvasBackend::with_canvas_object(canvas.clone()) else {
            return;
        };
        let typeface = Typeface {
            family: &self.family,
            unit: 1.0,
        };
        for (dash, marks) in scene.dash_runs() {
            let dash: js_sys::Array = dash.into_iter().map(JsValue::from).collect();
            // A canvas throws only on a negative radius or dash, and we have none.
            let _ = context.set_line_dash(&dash);
            let _ = paint(&mut backend, marks, typeface);
        }
    }

    fn width_in_ems(&self, text: &str, italic: bool) -> f64 {
        if text.is_empty() {
            return 0.0;
        }
        let style = if italic { "italic" } else { "normal" };
        let font = format!("{style} {MEASURING_SIZE}px {}", self.family);
        let measure = |(font, text): &(String, String)| {
            let measured = MEASURING_CONTEXT.with(|context| {
                context.as_ref()?.set_font(font);
                Some(context.as_ref()?.measure_text(text).ok()?.width() / MEASURING_SIZE)
            });
            measured.unwrap_or_else(|| estimate_width(text, 1.0, italic))
        };
        WIDTHS.with_borrow_mut(|widths| {
            if widths.len() > MAX_CACHED_WIDTHS {
                widths.clear();
            }
            *widths
                .entry((font, text.into()))
                .or_insert_with_key(measure)
        })
    }
}

fn context(canvas: &Element) -> Option<CanvasRenderingContext2d> {
    let canvas: &HtmlCanvasElement = canvas.unchecked_ref();
    Some(canvas.get_context("2d").ok()??.unchecked_into())
}
