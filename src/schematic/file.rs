//! A picture as an SVG file that stands alone: live text, no background, no script.

use super::{Picture, Subject};
use crate::text::{PAPER_FONTS, escape_xml};

/// The light theme of `www/circuit.css`.
const STYLE: &str = ".circuit-name{fill:#1e2126}\
.circuit-value,.circuit-node-name{fill:#585d66}\
.circuit-node-name{font-style:italic}\
.circuit-line,.circuit-link,.circuit-block{fill:none;stroke:#1e2126;stroke-width:1.15}\
.circuit-link{stroke:#585d66;stroke-width:.9;stroke-dasharray:2 2.5}\
.circuit-refused{fill:#fcefcf;stroke:#845200;stroke-dasharray:3 2.5}\
.circuit-dot,.circuit-mark{fill:#1e2126}\
.circuit-edge{fill:none}\
.circuit-mesh{fill:none;stroke:#585d66}";
/// Pixels to a unit of the drawing, which makes its type about as large as a page's.
const SCALE: f64 = 1.5;

pub fn svg(subject: &Subject, picture: &Picture) -> String {
    let circuit = subject.circuit.as_ref();
    let [x, y, width, mut height] = picture.view_box();
    let markup = match (picture, circuit) {
        (Picture::Schematic(schematic), _) => schematic.markup(None),
        (Picture::Map(map), Some(circuit)) => {
            height += 14.0;
            let words = match map.is_overview {
                true => "by distance from the first source",
                false => "in a mesh",
            };
            format!(
                r#"{}<text x="2" y="{:.1}" font-size="7">Overview of {} elements, with the nodes {words}</text>"#,
                map.markup(circuit, false),
                height - 4.0,
                circuit.elements.len()
            )
        }
        (Picture::Map(_), None) => String::new(),
    };
    let title = circuit
        .map(|it| it.title.trim())
        .filter(|it| !it.is_empty());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" \
         viewBox=\"{x} {y} {width} {height:.1}\" role=\"img\" font-family=\"{PAPER_FONTS}\" \
         font-size=\"10\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
         <title>{}</title>\n<style>{STYLE}</style>\n{markup}\n</svg>\n",
        SCALE * width,
        SCALE * height,
        escape_xml(title.unwrap_or("Schematic")),
    )
}
