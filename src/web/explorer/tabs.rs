//! The plots, the tabs that choose among them, and the switches that go with each.

use crate::{
    scenario::{Parameter, PlotKind, State, Tab, link::Named},
    web::{
        controls::{checkbox, segments},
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

/// Each box's name in the style sheet, with the plots that take turns in it.
const BOXES: [(&str, &[PlotKind]); 8] = [
    ("waveforms", &[PlotKind::Waveforms]),
    ("mu-plane", &[PlotKind::MuPlane]),
    ("spectrum", &[PlotKind::Spectrum]),
    ("errors", ERROR_CURVES),
    ("disk", &[PlotKind::Disk]),
    ("energy", &[PlotKind::Energy]),
    ("residuals", &[PlotKind::Residuals]),
    ("error-maps", &[PlotKind::ErrorMaps]),
];

const TABS: [(Tab, &str); 5] = [
    (Tab::Overview, "Overview"),
    (Tab::Residuals, "Residuals"),
    (Tab::MuPlane, "μ-plane"),
    (Tab::Spectrum, "Spectrum"),
    (Tab::ErrorMaps, "Error maps"),
];

/// Each view, with the plots that it can show.
pub type Plots = Vec<(&'static [PlotKind], PlotView)>;

pub fn mount(session: &Session) -> Plots {
    add_tabs(session);
    add_switches(session);
    let add = |(name, kinds): (&str, &'static [PlotKind])| {
        let frame = dom::child(&by_id("figures"), "div", "figure");
        dom::set(&frame, "data-plot", name);
        dom::show(&frame, shows_any(&session.state(), kinds));
        let view = session.add_chosen_plot(&frame, move |view| {
            view.plots().into_iter().find(|kind| kinds.contains(kind))
        });
        session.bind(
            |state| shows_any(state, kinds),
            move |shown| dom::show(&frame, shown),
        );
        if kinds == ERROR_CURVES {
            segments(
                session,
                &view.title_slot(),
                "Error against",
                &[
                    (Parameter::M, "m"),
                    (Parameter::H, "h"),
                    (Parameter::Gamma, "γ"),
                ],
                |state| state.view.against,
                |state, against| state.view.against = against,
            )
            .set_class_name("segments symbols");
        }
        (kinds, view)
    };
    BOXES.into_iter().map(add).collect()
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
    for (place, (tab, caption)) in TABS.into_iter().enumerate() {
        let clicked = session.clone();
        let button = dom::button(&list, "", caption, move || {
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
                "ArrowLeft" => place + TABS.len() - 1,
                "Home" => 0,
                "End" => TABS.len() - 1,
                _ => return,
            };
            event.prevent_default();
            let next = TABS[next % TABS.len()].0;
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
    add(
        vec![PlotKind::Disk],
        [
            "A-priori disk",
            "Show the disk and the contour behind the a-priori bound",
        ],
        |state| &mut state.view.prior_disk,
    );
}
