//! The energy ellipsoid of a circuit with three states, which the reader can turn.

use crate::{
    lesson::{
        ellipsoid::{self, Camera, LAST_MOVE},
        geometry::Geometry,
    },
    scenario::link::Named,
    text::label::Label,
    web::{
        dom::{self, Memo},
        plot_view::write_label,
        session::Session,
    },
};
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent, PointerEvent};

/// In radians.
const TURN_OF_A_KEY: f64 = 0.15;
const TURN_OF_A_PIXEL: f64 = 0.01;

struct Scene {
    geometry: RefCell<Option<Geometry>>,
    /// `None` until there is something to face.
    camera: Cell<Option<Camera>>,
    /// Where the pointer was last, during a drag.
    grip: Cell<Option<[f64; 2]>>,
    moves: Cell<usize>,
    picture: Element,
    sentence: Element,
    said: Memo<String>,
    /// Back and next. Without them the scene shows the step's paths.
    buttons: Option<[Element; 2]>,
}

/// Three states take microseconds, so the solver runs here and not in a worker.
pub fn mount(session: &Session, frame: &Element, is_stepped: bool) {
    let picture = dom::child(frame, "div", "ellipsoid");
    for (name, value) in [
        ("tabindex", "0"),
        ("role", "application"),
        ("aria-roledescription", "picture in three dimensions"),
        (
            "aria-label",
            "The energy ellipsoid. The arrow keys turn it.",
        ),
    ] {
        dom::set(&picture, name, value);
    }
    let view = dom::child(frame, "div", "ellipsoid-view");
    dom::text_child(
        &view,
        "span",
        "",
        "Drag, or use the arrow keys, to turn it.",
    );
    let (_, round) = dom::checkbox(&view, "Stretch it into a sphere");
    let row = dom::child(frame, "div", "stepper");
    let buttons = [("button", "Back"), ("button primary", "Next move")];
    let scene = Rc::new(Scene {
        geometry: RefCell::default(),
        camera: Cell::default(),
        grip: Cell::default(),
        moves: Cell::default(),
        picture,
        buttons: is_stepped.then(|| buttons.map(|it| dom::text_child(&row, "button", it.0, it.1))),
        sentence: dom::child(&row, "p", ""),
        said: Memo::default(),
    });
    dom::set(&scene.sentence, "aria-live", "polite");
    for (button, by) in scene.buttons.iter().flatten().zip([-1, 1]) {
        let scene = scene.clone();
        dom::listen(button, "click", move |_| {
            (scene.moves).update(|it| it.saturating_add_signed(by).min(LAST_MOVE));
            scene.draw();
        });
    }
    let stretched = scene.clone();
    dom::listen(&round.clone(), "change", move |_| {
        let is_round = round.checked();
        (stretched.camera).update(|camera| camera.map(|it| Camera { is_round, ..it }));
        stretched.draw();
    });
    let pressed = scene.clone();
    dom::listen(&scene.picture, "keydown", move |event| {
        pressed.follow_key(event.unchecked_ref());
    });
    for name in ["pointerdown", "pointermove", "lostpointercapture"] {
        let dragged = scene.clone();
        dom::listen(&scene.picture, name, move |event| {
            dragged.follow_pointer(event.unchecked_ref());
        });
    }

    let shown = Memo::default();
    session.on_paint(move |now| {
        let scenario = &now.state.scenario;
        if shown.changed(scenario) {
            let geometry = Geometry::of(scenario);
            (scene.camera).update(|it| it.or(geometry.as_ref().map(Camera::facing)));
            scene.geometry.replace(geometry);
            dom::set(&scene.picture, "data-method", scenario.method.name());
            scene.draw();
        }
    });
}

impl Scene {
    fn follow_key(&self, event: &KeyboardEvent) {
        let [right, down] = match event.key().as_str() {
            _ if event.alt_key() || event.meta_key() => return,
            "ArrowLeft" => [-1.0, 0.0],
            "ArrowRight" => [1.0, 0.0],
            "ArrowUp" => [0.0, -1.0],
            "ArrowDown" => [0.0, 1.0],
            _ => return,
        };
        event.prevent_default();
        self.turn(TURN_OF_A_KEY * right, TURN_OF_A_KEY * down);
    }

    fn follow_pointer(&self, event: &PointerEvent) {
        let [x, y] = [event.client_x(), event.client_y()].map(f64::from);
        match (event.type_().as_str(), self.grip.take()) {
            ("pointerdown", _) => drop(self.picture.set_pointer_capture(event.pointer_id())),
            ("pointermove", Some([from_x, from_y])) => {
                self.turn(
                    TURN_OF_A_PIXEL * (x - from_x),
                    TURN_OF_A_PIXEL * (y - from_y),
                );
            }
            _ => return,
        }
        self.grip.set(Some([x, y]));
    }

    /// Rotates the ellipsoid, so that its near side follows the pointer.
    fn turn(&self, right: f64, down: f64) {
        (self.camera).update(|camera| camera.map(|it| it.turned(-right, down)));
        self.draw();
    }

    fn draw(&self) {
        let moves = self.moves.get();
        let (svg, sentence) = match (&*self.geometry.borrow(), self.camera.get()) {
            (Some(geometry), Some(camera)) if self.buttons.is_some() => {
                ellipsoid::moves(geometry, camera, moves)
            }
            (Some(geometry), Some(camera)) => ellipsoid::paths(geometry, camera),
            _ => (
                String::new(),
                "This step does not move three states.".into(),
            ),
        };
        self.picture.set_inner_html(&svg);
        if self.said.changed(&sentence) {
            dom::clear(&self.sentence);
            write_label(&self.sentence, &Label::math(&sentence));
        }
        for (button, end) in self.buttons.iter().flatten().zip([0, LAST_MOVE]) {
            dom::set_bool(button, "aria-disabled", moves == end);
        }
    }
}
