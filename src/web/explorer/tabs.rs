//! The plots, the tabs that choose among them, and the switches that go with each.

use crate::{
    scenario::{Parameter, PlotKind, State, Tab, link::Named},
    session::PlotSlot,
    web::{
        controls::{self, checkbox, name_sliders, segments},
        dom::{self, by_id},
        plot_view::PlotView,
        session::Session,
    },
};
use wasm_bindgen::JsCast;
use web_sys::KeyboardEvent;

const ERROR_CURVES: &[PlotKind] = &[
    PlotKind::ErrorVsM,
    PlotKind::ErrorVsH,
    PlotKind::ErrorVsGamma,
];

/// Each view, with the plots that take turns in it.
pub type Plots = Vec<(Vec<PlotKind>, PlotView)>;

pub fn mount(session: &Session) -> Plots {
    add_tabs(session);
    add_switches(session);
    let add = |entries: &[(&str, PlotKind)]| {
        let kinds = Vec::from_iter(entries.iter().map(|entry| entry.1));
        let is_error_curve = kinds[0].against().is_some();
        let name = if is_error_curve {
            "errors"
        } else {
            entries[0].0
        };
        let (slot, shown) = (PlotSlot::OnTab(kinds.clone()), kinds.clone());
        let frame = dom::child(&by_id("figures"), "div", "figure");
        dom::set(&frame, "data-plot", name);
        dom::show(&frame, shows_any(&session.state(), &kinds));
        let view = session.add_plot(&dom::child(&frame, "div", "figure-plot"), slot);
        let foot = dom::child(&frame, "div", "figure-foot");
        for &control in controls::below(kinds[0]) {
            session.add_control(&foot, control);
        }
        name_sliders(&foot);
        session.bind(
            move |state| shows_any(state, &shown),
            move |shown| dom::show(&frame, shown),
        );
        if is_error_curve {
            segments(
                session,
                &view.title_slot(),
                "Error against",
                &[
                    (Parameter::M, "m"),
                    (Parameter::H, "h"),
                    (Parameter::Gamma, "γ"),
                ],
                |now| Some(now.state.view.against),
                |state, against| state.view.against = against,
            )
            .set_class_name("segments symbols");
        }
        (kinds, view)
    };
    let boxes = PlotKind::NAMES.chunk_by(|a, b| a.1.against().and(b.1.against()).is_some());
    boxes.map(add).collect()
}

fn shows_any(state: &State, kinds: &[PlotKind]) -> bool {
    state.view.plots().iter().any(|kind| kinds.contains(kind))
}

fn tab_id(tab: Tab) -> String {
    format!("tab-{}", tab.name())
}

fn add_tabs(session: &Session) {
    let list = by_id("tabs");
    dom::set(&list, "role", "tablist");
    dom::set(&list, "aria-label", "Views");
    for (place, &(_, tab)) in Tab::NAMES.iter().enumerate() {
        let clicked = session.clone();
        let button = dom::button(&list, "", tab.caption(), move || {
            clicked.change(|state| state.view.tab = tab);
        });
        button.set_id(&tab_id(tab));
        dom::set(&button, "role", "tab");
        dom::set(&button, "aria-controls", "figures");
        let keyed = session.clone();
        dom::listen(&button, "keydown", move |event| {
            let Some(key) = event
                .dyn_ref::<KeyboardEvent>()
                .filter(|key| !key.alt_key())
            else {
                return;
            };
            let next = match key.key().as_str() {
                "ArrowRight" => place + 1,
                "ArrowLeft" => place + Tab::NAMES.len() - 1,
                "Home" => 0,
                "End" => Tab::NAMES.len() - 1,
                _ => return,
            };
            event.prevent_default();
            let next = Tab::NAMES[next % Tab::NAMES.len()].1;
            keyed.change(|state| state.view.tab = next);
            dom::focus(&by_id(&tab_id(next)));
        });
        session.bind(
            move |state| state.view.tab == tab,
            move |is_open| {
                dom::set_bool(&button, "aria-selected", is_open);
                dom::set(&button, "tabindex", if is_open { "0" } else { "-1" });
            },
        );
    }
    let figures = by_id("figures");
    dom::set(&figures, "role", "tabpanel");
    let compared = figures.clone();
    session.bind(
        |state| state.scenario.compare,
        move |on| dom::flag(&compared, "data-compare", on),
    );
    session.bind(
        |state| state.view.tab,
        move |tab| {
            dom::set(&figures, "data-tab", tab.name());
            dom::set(&figures, "aria-labelledby", &tab_id(tab));
        },
    );
}

fn add_switches(session: &Session) {
    let add = |kinds: Vec<PlotKind>, text, flag| {
        let switch = checkbox(session, &by_id("switches"), text, flag);
        session.bind(
            move |state| shows_any(state, &kinds),
            move |shown| dom::show(&switch, shown),
        );
    };
    add(
        ERROR_CURVES.into(),
        [
            "Bounds",
            "Overlay the bounds, the estimate and the model E(γ) on the error curves",
        ],
        |state| &mut state.view.bounds,
    );
    add(
        [ERROR_CURVES, &[PlotKind::ErrorMaps]].concat(),
        [
            "Absolute errors",
            "Do not divide errors by the step’s change",
        ],
        |state| &mut state.view.absolute,
    );
    let hint = "Show the disk and the contour behind the paper’s a-priori bound";
    let prior = checkbox(
        session,
        &by_id("switches"),
        ["A-priori disk", hint],
        |state| &mut state.view.prior_disk,
    );
    session.bind(
        |state| shows_any(state, &[PlotKind::Disk]) && (state.view.bounds || state.view.prior_disk),
        move |shown| dom::show(&prior, shown),
    );
}
