//! Axis limits as a reader types them, with the suffixes of SPICE.

use crate::{
    chart::figure::{Axis, Scale},
    netlist::{format_number, read_value},
    scenario::round_to_digits,
    units::{decade, decibels, from_decibels},
};

/// Parses the two typed ends of an axis, and appends any notices to `notices`. If both are empty
/// the limits are automatic, and if one is, it keeps its `current` value.
pub fn parse_range(
    axis: &Axis,
    typed: [&str; 2],
    current: [f64; 2],
    notices: &mut Vec<String>,
) -> Result<Option<[f64; 2]>, String> {
    let typed = typed.map(str::trim);
    if typed == ["", ""] {
        return Ok(None);
    }
    if axis.in_decibels {
        let levels = parse_range(&decibel_axis(), typed, current.map(decibels), notices)?;
        let range = levels.map(|it| it.map(from_decibels));
        return match range.iter().flatten().all(|end| end.is_normal()) {
            true => Ok(range),
            false => Err("Give limits within ±6000 dB.".into()),
        };
    }
    let mut range = current;
    for (end, text) in range.iter_mut().zip(typed).filter(|(_, t)| !t.is_empty()) {
        let reading = read_value(text, axis.unit)?;
        *end = reading.value;
        notices.extend(reading.notices);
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
pub fn format_range(axis: &Axis, range: [f64; 2]) -> [String; 2] {
    if axis.in_decibels {
        return format_range(&decibel_axis(), range.map(decibels));
    }
    range.map(|end| {
        let length = match axis.scale {
            Scale::Log => (range[1] - range[0]).min(end),
            _ => range[1] - range[0],
        };
        let digits = (decade(end) - decade(length) + 3).clamp(3, 17) as usize;
        let rounded = round_to_digits(end, digits);
        match axis.unit {
            "" if rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs()) => rounded.to_string(),
            "" => format!("{rounded:e}"),
            "dB" => rounded.to_string(),
            _ => format_number(rounded),
        }
    })
}

/// The unit in which an axis's limits are typed.
pub fn input_unit(axis: &Axis) -> &'static str {
    if axis.in_decibels { "dB" } else { axis.unit }
}

fn decibel_axis() -> Axis {
    Axis::new("", "dB", Scale::Linear, [0.0, 1.0])
}
