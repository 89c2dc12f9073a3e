//! TeX to MathML that needs no mathematics font.
//!
//! Browsers take italic letters and root signs from such a font, and many machines
//! have none. So the letters here stay ordinary ones, and `lessons.css` draws the rest.

use pulldown_latex::{Parser, RenderConfig, Storage, config::DisplayMode, push_mathml};

const SUBSTITUTES: [(&str, &str); 8] = [
    (r#" symmetric="false""#, ""),
    ("<mo><</mo>", "<mo>&lt;</mo>"),
    // The invisible operator "apply", which some fonts draw as a box.
    ("<mo>\u{2061}</mo>", ""),
    ("<msqrt>", r#"<mrow><mi>√</mi><mrow class="radicand">"#),
    ("</msqrt>", "</mrow></mrow>"),
    ("<mi>′</mi><mi>′</mi>", "<mi>″</mi>"),
    ("∥", "‖"),
    ("∗", "*"),
];

/// Signs that stand close to their neighbours. Firefox would space them as it does the names of
/// functions, and Chromium as it does operators.
const CLOSE_SIGNS: &str = "−+±′″‖|";
/// Signs that stand close to their neighbours, and that the converter writes as operators.
const CLOSE_OPERATORS: &str = "/.";

pub fn inline(tex: &str) -> Result<String, String> {
    convert(tex, DisplayMode::Inline)
}

/// A narrow screen may break the line at each `\qquad`, or else at each `\allowbreak`.
pub fn display(tex: &str) -> Result<String, String> {
    let (separator, class) = match tex.contains(r"\qquad") {
        true => (r"\qquad", "equation apart"),
        false => (r"\allowbreak", "equation"),
    };
    let pieces = (tex.split(separator)).map(|piece| convert(piece, DisplayMode::Block));
    let pieces: String = pieces.collect::<Result<_, _>>()?;
    Ok(format!(r#"<span class="{class}">{pieces}</span>"#))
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
    let signs = CLOSE_SIGNS.chars().map(|sign| ("mi", sign));
    for (tag, sign) in signs.chain(CLOSE_OPERATORS.chars().map(|sign| ("mo", sign))) {
        let close = format!(r#"<mo lspace="0" rspace="0" stretchy="false">{sign}</mo>"#);
        mathml = mathml.replace(&format!("<{tag}>{sign}</{tag}>"), &close);
    }
    if mathml.contains("<msub><mspace") || mathml.contains("<munder><mspace") {
        return Err("pulldown-latex misplaces a subscript on a function's name".into());
    }
    if mathml.contains(r#"stretchy="true""#) {
        return Err("brackets cannot stretch without a mathematics font".into());
    }
    Ok(adjust_tokens(&mathml))
}

/// Marks single letters as upright and tightens the operators in scripts. Left alone, a letter
/// would become one of Unicode's mathematical italics, and an operator would keep its full spacing.
fn adjust_tokens(mathml: &str) -> String {
    let mut adjusted = String::new();
    // For each open element: whether it takes scripts, and how many children it has had.
    let mut open: Vec<(bool, usize)> = Vec::new();
    for piece in mathml.split('<').skip(1) {
        let (tag, text) = piece.split_once('>').unwrap_or((piece, ""));
        let mut attributes = "";
        if tag.starts_with('/') {
            open.pop();
        } else {
            open.last_mut().into_iter().for_each(|it| it.1 += 1);
            let is_in_script = open.iter().any(|&(takes, children)| takes && children > 1);
            if tag == "mi" && text.strip_prefix(char::is_alphabetic) == Some("") {
                attributes = r#" class="var" mathvariant="normal""#;
            } else if tag == "mo" && is_in_script {
                attributes = r#" lspace="0" rspace="0.05em""#;
            }
            if !tag.ends_with('/') {
                open.push((["msub", "msup", "msubsup", "munder"].contains(&tag), 0));
            }
        }
        adjusted.extend(["<", tag, attributes, ">", text]);
    }
    adjusted
}
