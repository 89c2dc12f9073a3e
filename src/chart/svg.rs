//! A figure as an SVG file that stands alone: live text, no background, no script.

use super::{
    figure::Figure,
    scene::{SUBPIXELS, Scene, Typeface, paint},
};
use crate::text::{PAPER_FONTS, escape_xml};
use plotters::backend::SVGBackend;

/// Plotters' SVG backend divides font sizes by this.
const FONT_SHRINK: f64 = 1.24;

/// The SVG file of a figure's scene, whose text should have been measured in [`PAPER_FONTS`].
pub fn svg(figure: &Figure, scene: &Scene) -> String {
    let [width, height] = scene.device.size.map(f64::round);
    let units = [width, height].map(|side| (side * SUBPIXELS) as u32);
    let description = [std::slice::from_ref(&figure.summary), &figure.notes].concat();
    let mut file = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {} {}\" role=\"img\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
         <title>{}</title>\n<desc>{}</desc>\n",
        units[0],
        units[1],
        escape_xml(&figure.title),
        escape_xml(&description.join(" ")),
    );
    let typeface = Typeface {
        family: PAPER_FONTS,
        unit: FONT_SHRINK,
    };
    for (dash, marks) in scene.dash_runs() {
        let mut document = String::new();
        let mut backend = SVGBackend::with_string(&mut document, units.into());
        // Writing to a string cannot fail.
        let _ = paint(&mut backend, marks, typeface);
        drop(backend);
        // Plotters writes each run as a whole document, so its root element is replaced by a group.
        let body = document.split_once('\n').map_or("", |(_, rest)| rest);
        let body = body.strip_suffix("</svg>\n").unwrap_or(body);
        let lengths: Vec<String> = dash.iter().map(|length| format!("{length:.0}")).collect();
        file += &match lengths.is_empty() {
            true => format!("<g>\n{body}</g>\n"),
            false => format!(
                "<g stroke-dasharray=\"{}\">\n{body}</g>\n",
                lengths.join(" ")
            ),
        };
    }
    file + "</svg>\n"
}
