//! Formats numbers for display: `500 ps`, `−1.2 mV`, `3.1×10⁻⁹`.

pub(crate) const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const PREFIXES: [&str; 11] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
const LOWEST_PREFIX: i32 = -18;
/// A number with no unit is written without an exponent if its leading digit is in these decades.
const WRITTEN_OUT: std::ops::RangeInclusive<i32> = -3..=4;

/// `value` to `digits` significant digits, less trailing zeros. With no unit it takes a power of
/// ten in place of a prefix.
pub fn si(value: f64, unit: &str, digits: usize) -> String {
    if value.is_nan() {
        return "undefined".into();
    }
    if value.is_infinite() {
        return "overflow".into();
    }
    if value == 0.0 {
        return format!("0 {unit}").trim_end().into();
    }
    // Rounding comes first, since it can carry into the next decade.
    let (mantissa, exponent) = mantissa_and_exponent(value, digits);
    let shown = shown_exponent(exponent, unit);
    let decimals = (digits as i32 - 1 - (exponent - shown)).max(0) as usize;
    let text = format!("{:.decimals$}", mantissa * 10f64.powi(exponent - shown));
    let text = match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.'),
        false => &text,
    };
    join(text, shown, unit)
}

/// Formats `value` with the digits that tell it from a neighbour `resolution` away: from 3 to 16.
pub fn resolved(value: f64, unit: &str, resolution: f64) -> String {
    let digits = decade(value) - decade(resolution) + 1;
    si(value, unit, digits.clamp(3, 16) as usize)
}

/// Formats `a + i b`, each part as [`resolved`] does with its own resolution.
pub fn complex([re, im]: [f64; 2], unit: &str, resolution: [f64; 2]) -> String {
    let real = resolved(re, unit, resolution[0]);
    if im == 0.0 {
        return real;
    }
    let sign = if im < 0.0 { '−' } else { '+' };
    format!(
        "{real} {sign} i {}",
        resolved(im.abs(), unit, resolution[1])
    )
}

/// `20 log₁₀(ratio)`, for a ratio of amplitudes.
pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

pub fn from_decibels(level: f64) -> f64 {
    10f64.powf(level / 20.0)
}

/// `1 Ritz value`, `3 Ritz values`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The power of ten of the leading digit; zero for zero and for what is not finite.
pub fn decade(value: f64) -> i32 {
    mantissa_and_exponent(value, 15).1
}

/// `10^exponent`, correctly rounded, which `powi` is not.
pub fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The power of ten to factor out of a number whose leading digit is at `10^exponent`. With a unit
/// it is that of an SI prefix, where one exists.
pub fn shown_exponent(exponent: i32, unit: &str) -> i32 {
    let thousands = exponent.div_euclid(3) * 3;
    match unit {
        "" if WRITTEN_OUT.contains(&exponent) => 0,
        _ if !unit.is_empty() && prefix(thousands).is_some() => thousands,
        _ => exponent,
    }
}

/// `mantissa × 10^exponent unit`, with a prefix where there is one.
pub fn join(mantissa: &str, exponent: i32, unit: &str) -> String {
    let mantissa = mantissa.replace('-', "−");
    match (prefix(exponent), unit) {
        (Some(""), "") => mantissa,
        (Some(prefix), _) if !unit.is_empty() => format!("{mantissa} {prefix}{unit}"),
        _ => {
            let text = match mantissa.as_str() {
                "1" => format!("{} {unit}", power(exponent)),
                "−1" => format!("−{} {unit}", power(exponent)),
                "+1" => format!("+{} {unit}", power(exponent)),
                _ => format!("{mantissa}×{} {unit}", power(exponent)),
            };
            text.trim_end().into()
        }
    }
}

/// `10⁻⁸`.
pub fn power(exponent: i32) -> String {
    let raise = |c: char| c.to_digit(10).map_or('⁻', |d| SUPERSCRIPTS[d as usize]);
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("10{raised}")
}

fn prefix(exponent: i32) -> Option<&'static str> {
    let index = usize::try_from(exponent - LOWEST_PREFIX).ok()?;
    PREFIXES.get(index / 3).copied().filter(|_| index % 3 == 0)
}

fn mantissa_and_exponent(value: f64, digits: usize) -> (f64, i32) {
    let text = format!("{value:.*e}", digits.saturating_sub(1));
    let parts = text.split_once('e');
    parts
        .and_then(|(mantissa, exponent)| Some((mantissa.parse().ok()?, exponent.parse().ok()?)))
        .unwrap_or((value, 0))
}
