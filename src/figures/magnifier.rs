//! Annotates the Ritz value whose mode grows fastest, with a magnified inset (the lens) if the
//! value is too near the disk's rim to be seen outside it.

use crate::{
    chart::{
        figure::{Layer, Marker, Shape, Stroke},
        frame::Point,
        theme::Ink,
    },
    krylov::{Ritz, exponent_at},
    linalg::Complex,
    text::label::Label,
    units::{decade, power_of_ten, si},
};

/// A value at least this far outside the disk needs no lens.
const VISIBLE_DISTANCE: f64 = SHOWN_DISTANCE / 10.0;
/// The lens fits in the corner above the disk's left, or its right.
const LENS_RADIUS: f64 = 0.115;
const LENS_OFFSET: Complex = Complex::new(0.49, 0.5);
/// The magnification is the largest power of ten that shows the value within this distance of the
/// rim.
const SHOWN_DISTANCE: f64 = 0.09;

fn point(z: Complex) -> Point {
    [z.re, z.im]
}

/// The annotation, which is empty if no Ritz value grows. `ratio` is h/γ.
pub(super) fn layers(ritz: &[Ritz], ratio: f64) -> Vec<Layer> {
    let growing = ritz.iter().filter(|it| it.grows());
    let exponent = |it: &&Ritz| exponent_at(it.value, ratio).re;
    let Some(worst) = growing.max_by(|a, b| exponent(a).total_cmp(&exponent(b))) else {
        return Vec::new();
    };
    let (value, distance) = (
        Complex::new(worst.value.re, worst.value.im.abs()),
        worst.distance_outside(),
    );
    let effect = match exponent(&worst).exp() {
        gain if gain.is_finite() => format!("its mode × {}", si(gain, "", 3)),
        _ => "its mode overflows".into(),
    };
    let words = Label::plain(&match distance > 0.0 {
        true => format!("{} outside: {effect}", si(distance, "", 2)),
        false => format!("on 0: {effect}"),
    });
    let callout = |at: Complex, away| {
        Layer::new(
            Shape::Callout(point(at), words.clone(), away),
            Ink::Unstable,
        )
    };
    if !(f64::MIN_POSITIVE..VISIBLE_DISTANCE).contains(&distance) {
        return vec![callout(value, 11.0)];
    }
    let outward = (value - 0.5) / (value - 0.5).norm();
    let centre = Complex::new(0.5 + LENS_OFFSET.re * outward.re.signum(), LENS_OFFSET.im);
    let zoom = decade(SHOWN_DISTANCE / distance);
    let (shown, across) = (
        distance * power_of_ten(zoom),
        Complex::I * outward * LENS_RADIUS,
    );
    // So close up the rim is straight, and the disk fills half the lens.
    let half = (0..=24)
        .map(|k| point(centre + across * Complex::cis(std::f64::consts::PI * f64::from(k) / 24.0)));
    let lens = |fill| Shape::Circle {
        centre: point(centre),
        radius: LENS_RADIUS,
        fill,
    };
    let towards = (value - centre) / (value - centre).norm();
    let line = |from, to, ink| Layer::new(Shape::Line(vec![point(from), point(to)], None), ink);
    let beside = centre - LENS_RADIUS * outward.re.signum();
    vec![
        Layer::new(
            Shape::DotsOrArrows(vec![point(value)], Marker::Halo),
            Ink::Unstable,
        ),
        line(
            centre + LENS_RADIUS * towards,
            value - 0.02 * towards,
            Ink::Unstable,
        ),
        Layer::new(lens(1.0), Ink::Paper),
        Layer::new(Shape::Region(half.collect(), 0.08), Ink::Text).stroked(Stroke::THIN.faded(0.0)),
        line(centre - across, centre + across, Ink::Text).stroked(Stroke::solid(1.2)),
        Layer::new(lens(0.0), Ink::Unstable).stroked(Stroke::solid(1.4)),
        Layer::new(
            Shape::Dots(vec![point(centre + shown * outward)], Marker::Cross),
            Ink::Unstable,
        ),
        Layer::new(
            Shape::Callout(
                point(beside + Complex::I * 0.05),
                Label::plain(&format!(
                    "the rim, magnified {} times",
                    si(power_of_ten(zoom), "", 1)
                )),
                2.0,
            ),
            Ink::Muted,
        ),
        callout(beside + Complex::I * 0.125, 2.0),
    ]
}
