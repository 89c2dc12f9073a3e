//! H_m as a table that grows by one column at each step of the Arnoldi process.

use crate::{
    engine::{Product, results::Hessenberg},
    scenario::Parameter,
    session::Need,
    text::label::Label,
    units::si,
    web::{
        dom::{self, Memo},
        plot_view::write_label,
        session::Session,
    },
};
use web_sys::Element;

/// Room is kept for this many columns, so that the page stays put as they come.
const RESERVED_COLUMNS: usize = 9;

pub fn mount(session: &Session, frame: &Element) {
    let table = dom::child(frame, "table", "hessenberg");
    write_label(
        &dom::child(&table, "caption", ""),
        &Label::math("$H_m$, and below it $h_{m+1,m}$"),
    );
    let body = dom::child(&table, "tbody", "");
    let row = dom::child(frame, "div", "stepper");
    let step = |text, class, by: f64| {
        let session = session.clone();
        dom::button(&row, class, text, move || {
            let last = RESERVED_COLUMNS as f64;
            session
                .change(|it| it.set_parameter(Parameter::M, (it.scenario.m as f64 + by).min(last)));
        })
    };
    let (back, next) = (
        step("Back", "button", -1.0),
        step("Next vector", "button primary", 1.0),
    );
    let ritz = dom::child(&row, "p", "");
    dom::set(&ritz, "aria-live", "polite");

    session.want(Need::Product(Product::Hessenberg));
    let drawn = Memo::default();
    session.on_paint(move |now| {
        let (m, is_fresh) = (now.state.scenario.m, now.is_fresh(Product::Hessenberg));
        dom::set_bool(&back, "aria-disabled", m == 1);
        dom::set_bool(&next, "aria-disabled", m >= RESERVED_COLUMNS);
        dom::flag(&table, "data-stale", !is_fresh);
        let Some(process) = now.results.hessenberg.as_ref().filter(|_| is_fresh) else {
            return;
        };
        if drawn.changed(process) {
            fill(&body, process);
            dom::set_text(&ritz, &list_ritz_values(process));
        }
    });
}

fn fill(body: &Element, process: &Hessenberg) {
    dom::clear(body);
    let m = process.rows.len();
    let columns = m.max(RESERVED_COLUMNS);
    for row in 0..=columns {
        let line = dom::child(body, "tr", "");
        for column in 0..columns {
            let is_newest = column + 1 == m;
            let (class, value) = match process.rows.get(row).and_then(|it| it.get(column)) {
                Some(_) if row > column + 1 => ("zero", None),
                Some(&value) => (
                    if is_newest { "entry newest" } else { "entry" },
                    Some(value),
                ),
                None if is_newest && row == m => ("coupling newest", Some(process.subdiagonal)),
                None => ("", None),
            };
            let cell = dom::child(&line, "td", class);
            if let Some(value) = value {
                dom::set_text(&cell, &hundredths(value));
                dom::set(&cell, "title", &si(value, "", 6));
                dom::set_style(&cell, "--size", &format!("{:.2}", value.abs().min(1.0)));
            } else if !class.is_empty() {
                dom::set_text(&cell, "0");
            }
        }
    }
}

/// `.42` and `−.07`: nine columns must fit a phone.
fn hundredths(value: f64) -> String {
    let digits = format!("{:.2}", value.abs());
    let sign = if value < 0.0 && digits != "0.00" {
        "−"
    } else {
        ""
    };
    format!("{sign}{}", digits.trim_start_matches('0'))
}

fn list_ritz_values(process: &Hessenberg) -> String {
    // Of a conjugate pair one member is listed, and a real value may carry rounding.
    const ROUNDING: f64 = 1e-9;
    let mut values = Vec::from_iter(process.ritz.iter().map(|it| it.value));
    values.retain(|z| z.im > -ROUNDING);
    let written = values.iter().map(|z| match z.im > ROUNDING {
        true => format!("{}\u{a0}±\u{a0}{}i", hundredths(z.re), hundredths(z.im)),
        false => hundredths(z.re),
    });
    let (m, list) = (process.rows.len(), Vec::from_iter(written).join(", "));
    format!("Ritz values at m\u{a0}=\u{a0}{m}: {list}")
}
