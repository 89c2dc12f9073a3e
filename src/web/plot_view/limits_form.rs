//! The form for typing axis limits, or holding the present ones. Row 0 is the x axis, and each
//! further row a panel's y axis.

use super::{State, View, tools::target, write_label};
use crate::figures::typed_limits::{format_range, input_unit, parse_range};
use crate::{
    chart::{figure::Axis, zoom::set_y_limits},
    units::Limits,
    web::{controls::quoted, dom},
};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlInputElement};

const ENDS: [&str; 2] = ["from", "to"];

struct Row<'a> {
    axis: &'a Axis,
    shown: [f64; 2],
    held: Option<[f64; 2]>,
}

impl State {
    fn rows(&self) -> Vec<Row<'_>> {
        let x = self.layout.panels.first().map(|placed| Row {
            axis: &self.figure.x,
            shown: placed.frame.x.range(),
            held: self.limits.x,
        });
        let slot = |panel| self.figure.y_slot(panel);
        let ys = (self
            .figure
            .panels
            .iter()
            .zip(&self.layout.panels)
            .enumerate())
        .filter(|&(index, _)| index == 0 || slot(index) != slot(index - 1))
        .map(|(index, (panel, placed))| Row {
            axis: &panel.y,
            shown: placed.frame.y.range(),
            held: self.limits.y.get(slot(index)).copied().flatten(),
        });
        x.into_iter().chain(ys).collect()
    }
}

fn set_row_limits(limits: &mut Limits, row: usize, range: Option<[f64; 2]>) {
    match row.checked_sub(1) {
        None => limits.x = range,
        Some(slot) => set_y_limits(limits, slot, range),
    }
}

pub(super) fn attach(view: &Rc<View>) {
    view.listen(&view.part(".plot-axes"), "toggle", |view, _: &Event| {
        view.show_error("");
        view.refresh_limits_form();
    });
    view.listen(
        &view.part(".plot-limits"),
        "change",
        |view, event: &Event| {
            if let Some(row) =
                target(event).and_then(|it| it.get_attribute("data-row")?.parse().ok())
            {
                view.apply_row(row);
            }
        },
    );
    view.listen(&view.part(".plot-hold"), "click", |view, _: &Event| {
        let mut limits = Limits::default();
        for (index, row) in view.state.borrow().rows().iter().enumerate() {
            set_row_limits(&mut limits, index, Some(row.shown));
        }
        view.show_error("");
        view.change_limits(limits, true);
    });
}

impl View {
    pub(super) fn show_error(&self, message: &str) {
        let line = self.part(".plot-complaint");
        dom::set_text(&line, &quoted(message));
        dom::flag(&line, "data-refusal", !message.is_empty());
    }

    pub(super) fn refresh_limits_form(&self) {
        // What the reader typed stays while an error about it is shown.
        if !self.part(".plot-axes").has_attribute("open")
            || self.part(".plot-complaint").has_attribute("data-refusal")
        {
            return;
        }
        let state = self.state.borrow();
        let rows = state.rows();
        if self
            .limit_rows
            .changed(&rows.iter().map(|row| row.axis.label.clone()).collect())
        {
            self.build_rows(&rows);
        }
        let focused = dom::document().active_element();
        for (index, row) in rows.iter().enumerate() {
            let inputs = self.inputs(index);
            let agrees =
                row.held.is_some() && self.read_row(index, row, &mut Vec::new()) == Ok(row.held);
            let texts = format_range(row.axis, row.held.unwrap_or(row.shown));
            for (input, text) in inputs.iter().zip(texts) {
                input.set_placeholder(&text);
                let being_typed = focused.as_ref() == Some(input.unchecked_ref());
                if !being_typed && (!agrees || input.value().is_empty()) {
                    input.set_value(if row.held.is_some() { &text } else { "" });
                }
            }
        }
    }

    fn build_rows(&self, rows: &[Row]) {
        let form = self.part(".plot-limits");
        dom::clear(&form);
        for (index, row) in rows.iter().enumerate() {
            let name = dom::child(&form, "span", "plot-limit-name");
            write_label(&name, &row.axis.label);
            for end in ENDS {
                let input = dom::input(&form, "text", "");
                dom::set(&input, "aria-label", &format!("{} {end}", row.axis.label));
                dom::set(&input, "data-row", &index.to_string());
                dom::set(&input, "data-end", end);
                dom::set(&input, "autocomplete", "off");
                dom::set(&input, "autocapitalize", "off");
                dom::set(&input, "spellcheck", "false");
            }
            dom::text_child(&form, "span", "", input_unit(row.axis));
        }
    }

    fn inputs(&self, row: usize) -> [HtmlInputElement; 2] {
        ENDS.map(|end| {
            self.part(&format!("[data-row='{row}'][data-end='{end}']"))
                .unchecked_into()
        })
    }

    fn read_row(
        &self,
        index: usize,
        row: &Row,
        notices: &mut Vec<String>,
    ) -> Result<Option<[f64; 2]>, String> {
        let [low, high] = self.inputs(index).map(|input| input.value());
        parse_range(
            row.axis,
            [&low, &high],
            row.held.unwrap_or(row.shown),
            notices,
        )
    }

    fn apply_row(&self, index: usize) {
        let state = self.state.borrow();
        let mut notices = Vec::new();
        let typed = (state.rows().get(index)).map(|row| self.read_row(index, row, &mut notices));
        let mut limits = state.limits.clone();
        drop(state);
        match typed {
            Some(Ok(range)) => {
                set_row_limits(&mut limits, index, range);
                self.show_error("");
                self.change_limits(limits, true);
                dom::set_text(&self.part(".plot-complaint"), &quoted(&notices.join("; ")));
            }
            Some(Err(message)) if notices.is_empty() => self.show_error(&message),
            Some(Err(message)) => {
                self.show_error(&format!("{message} Note: {}", notices.join("; ")))
            }
            None => {}
        }
    }
}
