//! CSV and SVG files, and the escaping of names in them.

use crate::samples::{lines, render};
use arnoldi_explorer::{
    chart::{csv::csv, figure::Stroke, svg::svg},
    text::csv_field,
    text::label::Label,
    units::Limits,
};

#[test]
fn no_field_is_a_formula() {
    assert_eq!(csv_field("v(a)"), "v(a)");
    assert_eq!(csv_field("v(a,b)"), "\"v(a,b)\"");
    assert_eq!(csv_field("say \"hi\""), "\"say \"\"hi\"\"\"");
    for formula in ["=1+1", "+1", "-1", "@sum(a1)", " =1", "\t1"] {
        assert_eq!(csv_field(formula), format!("\"'{formula}\""));
    }
}

#[test]
fn curves_share_rows_and_keep_every_digit() {
    let third = 1.0 / 3.0;
    let figure = lines(&[
        ("=a", &[[0.0, third], [2.0, f64::INFINITY]]),
        ("b", &[[0.0, -1.0], [1e-9, 2.0]]),
    ]);
    assert_eq!(
        csv(&figure),
        "time (s),\"'=a (V)\",b (V)\n0,3.333333333333333e-1,-1\n1e-9,,2\n2,overflow,\n"
    );
}

#[test]
fn markup_in_a_name_stays_text() {
    let name = "</text><script>$a_b$&\u{1}";
    let mut figure = lines(&[(name, &[[0.0, 1.0], [9.0, 2.0]])]);
    (figure.title, figure.summary) = (name.into(), name.into());
    let file = svg(
        &figure,
        &render(&figure, &Limits::default(), [500.0, 300.0]).1,
    );
    assert!(!file.contains("<script") && !file.contains('\u{1}'));
    // In the title, the description and the legend.
    assert_eq!(
        file.matches("&lt;/text&gt;&lt;script&gt;$a_b$&amp;")
            .count(),
        3
    );
}

#[test]
fn an_svg_is_one_document_with_live_text_and_true_dashes() {
    let mut figure = lines(&[("a", &[[0.0, 1.0], [9.0, 2.0]])]);
    figure.panels[0].layers[0].stroke = Stroke::DASHED;
    let file = svg(
        &figure,
        &render(&figure, &Limits::default(), [500.0, 300.0]).1,
    );
    assert_eq!(
        (file.matches("<svg").count(), file.matches("</svg>").count()),
        (1, 1)
    );
    assert_eq!(file.matches("<g").count(), file.matches("</g>").count());
    assert!(file.contains(r#"width="500" height="300""#) && file.contains("\n10 V\n"));
    assert!(file.contains(r#"stroke-dasharray="60 48""#));
}

#[test]
fn our_markup_reads_well_as_plain_text() {
    assert_eq!(Label::math("$F_C$($H_m$)").to_string(), "F_C(H_m)");
    assert_eq!(Label::math("3×10⁻¹²").to_string(), "3×10^−12");
    assert_eq!(Label::plain("n0_1^{$}").segments().len(), 1);
}
