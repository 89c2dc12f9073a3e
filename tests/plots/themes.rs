//! The themes' colours: their contrast, and their copies in the style sheet.

use arnoldi_explorer::figures::ink_of;
use arnoldi_explorer::{
    chart::theme::{Colour, Ink, Theme},
    scenario::Method,
};

const NAMED: [(&str, Ink); 6] = [
    ("--method-structured", ink_of(Method::Structured)),
    ("--method-regularized", ink_of(Method::Regularized)),
    ("--method-plain", ink_of(Method::Plain)),
    ("--method-trapezoidal", ink_of(Method::Trapezoidal)),
    ("--method-backward-euler", ink_of(Method::BackwardEuler)),
    ("--unstable", Ink::Unstable),
];
const THEMES: [Theme; 2] = [
    Theme::LIGHT,
    Theme {
        dark: true,
        scale: 1.0,
    },
];

/// The contrast ratio, as WCAG 2.1 defines it.
fn contrast(a: Colour, b: Colour) -> f64 {
    let luminance = |colour: Colour| {
        let [red, green, blue] = colour.rgb.map(|byte| match f64::from(byte) / 255.0 {
            low if low <= 0.04045 => low / 12.92,
            high => ((high + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05
    };
    (luminance(a) / luminance(b)).max(luminance(b) / luminance(a))
}

#[test]
fn the_style_sheet_has_the_same_colours() {
    let css = include_str!("../../www/plots.css");
    for (name, ink) in NAMED {
        let [light, dark] = THEMES.map(|theme| format!("{name}: {};", theme.colour(ink).css()));
        // Dark is chosen by the reader or by the system.
        assert_eq!(
            (css.matches(&light).count(), css.matches(&dark).count()),
            (1, 2),
            "{name}"
        );
    }
}

#[test]
fn lines_and_type_stand_out_from_the_paper() {
    for theme in THEMES {
        let against_paper = |ink| contrast(theme.colour(ink), theme.colour(Ink::Paper));
        for ink in
            NAMED
                .map(|(_, ink)| ink)
                .into_iter()
                .chain([Ink::Reference, Ink::Sand, Ink::Slate])
        {
            assert!(against_paper(ink) >= 3.0, "{ink:?} in {theme:?}");
        }
        for ink in [Ink::Text, Ink::Muted, Ink::Unstable] {
            assert!(against_paper(ink) >= 4.5, "{ink:?} in {theme:?}");
        }
    }
}
