//! TeX to MathML that needs no mathematics font.
//!
//! Browsers take italic letters, tall brackets and root signs from such a font, and many machines
//! have none. So the letters here stay ordinary ones, and `lessons.css` draws the rest.

use pulldown_latex::{Parser, RenderConfig, Storage, config::DisplayMode, push_mathml};

const SUBSTITUTES: [(&str, &str); 11] = [
    (r#" symmetric="false""#, ""),
    ("∥", "‖"),
    ("<mo><</mo>", "<mo>&lt;</mo>"),
    ("<mi>∗</mi>", "<mi>*</mi>"),
    ("<mo>/</mo>", "<mi>/</mi>"),
    // The invisible operator "apply", which some fonts draw as a box.
    ("<mo>\u{2061}</mo>", ""),
    (
        r#"<mrow><mo stretchy="true">[</mo>"#,
        r#"<mrow class="matrix">"#,
    ),
    (r#"<mo stretchy="true">]</mo>"#, ""),
    (
        "<msqrt>",
        r#"<mrow><mi class="root">√</mi><mrow class="radicand">"#,
    ),
    ("</msqrt>", "</mrow></mrow>"),
    ("<mi>′</mi>", r#"<mi class="prime">′</mi>"#),
];

pub fn inline(tex: &str) -> Result<String, String> {
    convert(tex, DisplayMode::Inline)
}

/// A narrow screen may break the line at each `\qquad`.
pub fn display(tex: &str) -> Result<String, String> {
    let pieces = tex.split(r"\qquad");
    let pieces = pieces.map(|piece| convert(piece, DisplayMode::Block));
    let pieces: String = pieces.collect::<Result<_, _>>()?;
    Ok(format!(r#"<span class="equation">{pieces}</span>"#))
}

fn convert(tex: &str, display_mode: DisplayMode) -> Result<String, String> {
    let storage = Storage::new();
    if let Some(error) = Parser::new(tex, &storage).find_map(Result::err) {
        let error = error.to_string();
        let cause = error.lines().next().unwrap_or_default();
        return Err(format!("{cause} in “{}”", tex.trim().replace('\n', " ")));
    }
    let config = RenderConfig {
        display_mode,
        ..RenderConfig::default()
    };
    let mut mathml = String::new();
    push_mathml(&mut mathml, Parser::new(tex, &storage), config).map_err(|it| it.to_string())?;
    for (from, to) in SUBSTITUTES {
        mathml = mathml.replace(from, to);
    }
    if mathml.contains(r#"stretchy="true""#) {
        return Err("only square brackets can stretch without a mathematics font".into());
    }
    Ok(mark_variables(&mathml))
}

/// Left alone, a single letter would become one of Unicode's mathematical italics.
fn mark_variables(mathml: &str) -> String {
    let mut pieces = mathml.split("<mi>");
    let mut marked = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_variable =
            (piece.strip_prefix(char::is_alphabetic)).is_some_and(|rest| rest.starts_with("</mi>"));
        marked += match is_variable {
            true => r#"<mi class="var" mathvariant="normal">"#,
            false => "<mi>",
        };
        marked += piece;
    }
    marked
}
