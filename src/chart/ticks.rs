//! Tick positions and labels. Plotters' own ticks fail for ranges below 2.2e-16, which errors and
//! time constants reach.

use super::{figure::Scale, frame::Extent};
use crate::units::{self, decade, power_of_ten};

/// If the values exceed their range by this factor, a common offset is subtracted from the labels.
const OFFSET_RATIO: f64 = 400.0;
/// Decades between the labels of a logarithmic axis. Multiples of three suit SI prefixes.
const STRIDES_WITH_UNIT: [i32; 8] = [1, 3, 6, 12, 30, 60, 150, 300];
const STRIDES: [i32; 10] = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200];
/// A logarithmic axis with fewer decades than this is labelled as a linear one.
const MIN_DECADES: f64 = 0.9;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ticks {
    pub major: Vec<Tick>,
    pub(super) minor: Vec<f64>,
    /// The offset as text to append to the axis's name: `− 1 V`.
    pub offset: Option<String>,
    /// The offset as a number, or zero if there is none.
    pub(super) origin: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub value: f64,
    pub label: String,
}

/// Ticks that divide the extent into at most about `parts` intervals.
pub fn ticks(extent: Extent, unit: &str, parts: f64) -> Ticks {
    let parts = parts.clamp(2.0, 12.0);
    match extent.scale {
        Scale::Log if extent.length() >= MIN_DECADES => logarithmic(extent, unit, parts),
        Scale::Count => linear(extent.range(), unit, parts, 1.0),
        _ => linear(extent.range(), unit, parts, 0.0),
    }
}

/// Ticks at round numbers of decibels, for a logarithmic extent of amplitudes.
pub(super) fn decibel_ticks(extent: Extent, parts: f64) -> Ticks {
    let levels = linear(
        extent.range().map(units::decibels),
        "",
        parts.clamp(2.0, 12.0),
        0.0,
    );
    let tick = |Tick { value, label }| Tick {
        value: units::from_decibels(value),
        label: format!("{label} dB"),
    };
    Ticks {
        major: levels.major.into_iter().map(tick).collect(),
        offset: levels.offset.map(|offset| format!("{offset} dB")),
        ..Ticks::default()
    }
}

fn linear([low, high]: [f64; 2], unit: &str, parts: f64, min_step: f64) -> Ticks {
    let has_offset = low.abs().max(high.abs()) > OFFSET_RATIO * (high - low) && min_step == 0.0;
    let offset = if has_offset { roundest(low, high) } else { 0.0 };
    let (low, high) = (low - offset, high - offset);

    let wanted = ((high - low) / parts).max(min_step);
    let steps = [0.5, 1.0, 2.0, 5.0, 10.0].map(|factor| factor * power_of_ten(decade(wanted)));

    let count = |step: f64| (high / step).floor() - (low / step).ceil() + 1.0;
    let coarse = steps.iter().position(|&step| step >= 0.999 * wanted);
    let mut index = coarse.unwrap_or(steps.len() - 1);
    // It takes two labels to show the scale.
    while index > 0 && count(steps[index]) < 2.0 && steps[index - 1] >= min_step {
        index -= 1;
    }
    let step = steps[index];

    // An end that misses a tick only by rounding error still gets that tick.
    let slack = 1e-6;
    let first = (low / step - slack).ceil() as i64;
    let last = (high / step + slack).floor() as i64;

    let largest = first.abs().max(last.abs()) as f64 * step;
    let exponent = units::shown_exponent(decade(largest), unit);
    let decimals = (exponent - decade(step)).max(0) as usize;
    let shown_step = step / power_of_ten(exponent);
    let label = |index: i64| {
        let sign = if has_offset && index > 0 { "+" } else { "" };
        let mantissa = format!("{sign}{:.decimals$}", index as f64 * shown_step);
        match index {
            0 => "0".into(),
            _ => units::join(&mantissa, exponent, unit),
        }
    };
    let tick = |index| Tick {
        value: offset + index as f64 * step,
        label: label(index),
    };
    let sign = if offset < 0.0 { '+' } else { '−' };
    Ticks {
        major: (first..=last).map(tick).collect(),
        minor: Vec::new(),
        origin: offset,
        offset: has_offset.then(|| format!("{sign} {}", units::resolved(offset.abs(), unit, step))),
    }
}

/// The number with the fewest significant digits that is in the range, or outside it by at most its
/// width.
fn roundest(low: f64, high: f64) -> f64 {
    let (middle, span) = (low.midpoint(high), high - low);
    (0..16)
        .filter_map(|decimals| format!("{middle:.decimals$e}").parse().ok())
        .find(|rounded: &f64| (rounded - middle).abs() <= 1.5 * span)
        .unwrap_or(middle)
}

fn logarithmic(extent: Extent, unit: &str, parts: f64) -> Ticks {
    let (first, last) = (extent.low.floor() as i32, extent.high.ceil() as i32);
    let slack = 1e-9;
    let shown = |value: &f64| (extent.low - slack..=extent.high + slack).contains(&value.log10());
    let multiples = |factors: &[f64], stride: i32| -> Vec<f64> {
        (first..=last)
            .filter(|decade| decade % stride == 0)
            .flat_map(|decade| factors.iter().map(move |f| f * power_of_ten(decade)))
            .filter(shown)
            .collect()
    };

    let strides: &[i32] = match unit {
        "" => &STRIDES,
        _ => &STRIDES_WITH_UNIT,
    };
    let wide_enough = |stride: &i32| f64::from(*stride) * parts >= extent.length();
    let index = strides.iter().position(wide_enough);
    let index = index.unwrap_or(strides.len() - 1);
    let mut stride = strides[index];
    if index > 0 && multiples(&[1.0], stride).len() < 2 {
        stride = strides[index - 1];
    }
    let mut major = multiples(&[1.0], stride);
    let only_decades = major.len() >= 2;
    if !only_decades {
        major = multiples(&[1.0, 3.0], 1);
    }
    if major.len() < 2 {
        major = multiples(&[1.0, 2.0, 5.0], 1);
    }
    let minor = match stride {
        1 if extent.length() * 1.5 <= parts => multiples(&[2., 3., 4., 5., 6., 7., 8., 9.], 1),
        2..=6 => multiples(&[1.0], 1),
        _ => Vec::new(),
    };
    let label = |value: f64| match unit {
        "" if only_decades && value != 1.0 => units::power(decade(value)),
        _ => units::si(value, unit, 1),
    };
    let tick = |value| Tick {
        value,
        label: label(value),
    };
    Ticks {
        major: major.into_iter().map(tick).collect(),
        minor,
        offset: None,
        origin: 0.0,
    }
}
