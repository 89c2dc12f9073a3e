//! Zooming, panning and typed limits. Each gesture names the window of pixels to be shown.

use super::{
    figure::{Axis, Figure, Scale},
    frame::{Frame, Point, Rect},
};
use crate::{netlist::parse_number, scenario::Limits};

/// The limits that fill a panel with what is now inside `window`, along the chosen axes.
pub fn show_window(
    figure: &Figure,
    limits: &Limits,
    (panel, frame): (usize, &Frame),
    window: Rect,
    axes: [bool; 2],
) -> Limits {
    let low = frame.fractions([window.left, window.bottom]);
    let high = frame.fractions([window.right, window.top]);
    let mut limits = limits.clone();
    if axes[0] {
        limits.x = Some(frame.x.part([low[0], high[0]]).range());
    }
    if axes[1] {
        let range = frame.y.part([low[1], high[1]]).range();
        hold_y(&mut limits, figure.y_slot(panel), Some(range));
    }
    limits
}

/// The window that magnifies by `factor` and moves what was at `from` to `to`.
pub fn window(rect: &Rect, from: Point, to: Point, factor: f64) -> Rect {
    let source = |pixel: Point| [0, 1].map(|i| from[i] + (pixel[i] - to[i]) / factor);
    Rect::between(
        source([rect.left, rect.top]),
        source([rect.right, rect.bottom]),
    )
}

/// Sets one panel's limits, in the one form that equals the default when nothing is held.
pub fn hold_y(limits: &mut Limits, slot: usize, range: Option<[f64; 2]>) {
    limits.y.resize(limits.y.len().max(slot + 1), None);
    limits.y[slot] = range;
    while limits.y.last() == Some(&None) {
        limits.y.pop();
    }
}

/// Reads the two typed ends of an axis. Both empty is automatic; one empty keeps its `current` end.
pub fn typed_range(
    axis: &Axis,
    typed: [&str; 2],
    current: [f64; 2],
) -> Result<Option<[f64; 2]>, String> {
    let typed = typed.map(str::trim);
    if typed == ["", ""] {
        return Ok(None);
    }
    let mut range = current;
    for (end, text) in range.iter_mut().zip(typed).filter(|(_, t)| !t.is_empty()) {
        *end = parse_number(&text.replace('−', "-"))
            .map_err(|_| format!("“{text}” is not a number. Write 2.5, 1e-9 or 500p."))?;
    }
    if range[0] >= range[1] {
        return Err("The lower limit must be less than the upper one.".into());
    }
    if axis.scale == Scale::Log && range[0] <= 0.0 {
        return Err("This axis is logarithmic, so its limits must be above zero.".into());
    }
    Ok(Some(range))
}

/// The ends of a range as they would be typed, with enough digits to show the same picture.
pub fn typeable(axis: &Axis, range: [f64; 2]) -> [String; 2] {
    use super::number::decade;
    range.map(|end| {
        let span = match axis.scale {
            Scale::Log => (range[1] - range[0]).min(end),
            _ => range[1] - range[0],
        };
        let decimals = (decade(end) - decade(span) + 2).clamp(2, 16) as usize;
        let rounded: f64 = format!("{end:.decimals$e}").parse().unwrap_or(end);
        match axis.unit {
            "" if rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs()) => rounded.to_string(),
            "" => format!("{rounded:e}"),
            _ => crate::netlist::format_number(rounded),
        }
    })
}
