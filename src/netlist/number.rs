//! Numbers as SPICE writes them: `4.7k`, `4k7`, `10mH`, `1MEG`, `1µ`.

use super::Diagnostic;

/// Why a word is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberError {
    Malformed,
    Overflow,
}

/// A number at the start of a text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number<'a> {
    pub(super) value: f64,
    /// The bytes it takes, letters included.
    pub(super) length: usize,
    /// The letters after the digits, scale and unit together.
    pub(super) letters: &'a str,
}

/// Reads a whole text as one finite number, with a SPICE suffix and a unit if it has them.
pub fn parse_number(text: &str) -> Result<f64, Diagnostic> {
    let text = text.trim();
    match parse_word(&with_unit_joined(text)) {
        Ok(number) if number.has_known_unit() => Ok(number.value),
        Ok(_) => Err(Diagnostic::error(NumberError::Malformed.explain(text))),
        Err(error) => Err(Diagnostic::error(error.explain(text))),
    }
}

/// Turns `2 kΩ` into `2kΩ`. People type a space before the unit, and plots print one.
pub fn with_unit_joined(text: &str) -> String {
    let text = text.trim();
    match text.split_once(char::is_whitespace) {
        Some((digits, unit))
            if parse_word(digits).is_ok() && unit.trim_start().chars().all(is_letter) =>
        {
            format!("{digits}{}", unit.trim_start())
        }
        _ => text.to_owned(),
    }
}

impl NumberError {
    pub(super) fn explain(self, text: &str) -> String {
        match self {
            NumberError::Overflow => {
                format!("`{text}` is out of range: it overflows or underflows")
            }
            NumberError::Malformed if text.contains(',') => {
                format!("`{text}` is not a number: write a decimal point, not a comma")
            }
            NumberError::Malformed => {
                format!("`{text}` is not a number such as 2.5, 1e-9 or 500p")
            }
        }
    }
}

impl Number<'_> {
    /// Whether the letters after the scale are a unit, or absent. SPICE ignores them, and so hides
    /// a typing error.
    pub(super) fn has_known_unit(&self) -> bool {
        const UNITS: &str = "v a ah s f h r hz ω \u{2126} Ω ohm ohms mho mhos sec volt volts amp amps \
            farad farads henry henries vdc adc vac aac deg ° °c c w";
        let unit = &self.letters[scale(self.letters).2..];
        unit.is_empty()
            || UNITS
                .split(' ')
                .any(|known| known.eq_ignore_ascii_case(unit))
    }
}

/// The shortest SPICE spelling, such as `4.7k`, that [`parse_number`] reads back exactly.
pub fn format_number(value: f64) -> String {
    const SUFFIXES: [&str; 10] = ["f", "p", "n", "u", "m", "", "k", "meg", "g", "t"];
    const FIRST_POWER: i32 = -15;
    let scientific = format!("{:e}", value.abs());
    let Some((mantissa, Ok(power))) = scientific
        .split_once('e')
        .map(|(mantissa, power)| (mantissa, power.parse::<i32>()))
    else {
        return value.to_string();
    };
    if power == -1 {
        return value.to_string();
    }
    let index = usize::try_from((power - FIRST_POWER).div_euclid(3));
    let Some(suffix) = index.ok().and_then(|index| SUFFIXES.get(index)) else {
        return format!("{value:e}");
    };
    // Moving the point in the digits, not dividing, keeps the value exact.
    let before_point = power.rem_euclid(3) as usize + 1;
    let digits = format!("{:0<before_point$}", mantissa.replace('.', ""));
    let (integer, fraction) = digits.split_at(before_point);
    let sign = if value < 0.0 { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{integer}{point}{fraction}{suffix}")
}

/// Reads a word that holds a signed number and nothing else.
pub(crate) fn parse_word(word: &str) -> Result<Number<'_>, NumberError> {
    let (sign, unsigned) = match word.strip_prefix(['-', '−', '–']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, word.strip_prefix('+').unwrap_or(word)),
    };
    let number = parse_prefix(unsigned)?;
    if number.length < unsigned.len() {
        return Err(NumberError::Malformed);
    }
    Ok(Number {
        value: sign * number.value,
        length: word.len(),
        ..number
    })
}

/// Reads the unsigned number that `text` starts with.
pub(crate) fn parse_prefix(text: &str) -> Result<Number<'_>, NumberError> {
    let bytes = text.as_bytes();
    let digits_end = |from: usize| {
        from + bytes[from..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
    };
    let letters_end = |from: usize| {
        text[from..]
            .find(|c| !is_letter(c))
            .map_or(text.len(), |at| from + at)
    };

    let integer_end = digits_end(0);
    let has_point = bytes.get(integer_end) == Some(&b'.');
    let mantissa_end = if has_point {
        digits_end(integer_end + 1)
    } else {
        integer_end
    };
    if mantissa_end == usize::from(has_point) {
        return Err(NumberError::Malformed);
    }

    let (mut end, mut exponent) = (mantissa_end, 0_i32);
    // `1d-3` is Fortran's spelling, which SPICE kept.
    if matches!(bytes.get(end), Some(b'e' | b'E' | b'd' | b'D')) {
        let first = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        let last = digits_end(first);
        if last > first {
            exponent = text[end + 1..last]
                .parse()
                .map_err(|_| NumberError::Overflow)?;
            end = last;
        }
    }

    let mut length = letters_end(end);
    let letters = &text[end..length];
    let (power, factor, scale_length) = scale(letters);
    if letters.eq_ignore_ascii_case("e") {
        return Err(NumberError::Malformed);
    }
    // In `4k7` and `4R7` the letter stands for the point.
    let stands_for_point = end == integer_end
        && !letters.eq_ignore_ascii_case("x")
        && ((scale_length > 0 && scale_length == letters.len() && factor == 1.0)
            || matches!(letters, "r" | "R" | "v" | "V" | "Ω" | "\u{2126}"));
    let mut fraction = "";
    if stands_for_point && digits_end(length) > length {
        fraction = &text[length..digits_end(length)];
        length = letters_end(length + fraction.len());
    }

    let value = decimal(
        &text[..mantissa_end],
        fraction,
        exponent.saturating_add(power),
    );
    let is_zero = || (text[..mantissa_end].bytes().chain(fraction.bytes())).all(|b| b <= b'0');
    match value.map(|value| value * factor) {
        Some(value) if value.is_normal() || is_zero() => Ok(Number {
            value,
            length,
            letters,
        }),
        Some(_) => Err(NumberError::Overflow),
        None => Err(NumberError::Malformed),
    }
}

/// `mantissa.fraction × 10^power`, rounded once, so that `0.1u` and `100n` are one number.
fn decimal(mantissa: &str, fraction: &str, power: i32) -> Option<f64> {
    /// Integers of this many digits, and these powers of ten, are exact in a double.
    const EXACT_DIGITS: usize = 15;
    const EXACT_POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    if mantissa.len() + fraction.len() <= EXACT_DIGITS {
        let (integer, decimals) = mantissa.split_once('.').unwrap_or((mantissa, fraction));
        let digits = (integer.bytes().chain(decimals.bytes()))
            .fold(0_u64, |sum, digit| sum * 10 + u64::from(digit - b'0'));
        let power = power.saturating_sub(decimals.len() as i32);
        match EXACT_POWERS.get(power.unsigned_abs() as usize) {
            Some(ten) if power < 0 => return Some(digits as f64 / ten),
            Some(ten) => return Some(digits as f64 * ten),
            None => {}
        }
    }
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{mantissa}{point}{fraction}e{power}").parse().ok()
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, 'µ' | 'μ' | 'Μ' | 'Ω' | 'ω' | '\u{2126}' | '°')
}

/// Reads the scale suffix at the start of `letters`. Returns its power of ten, a further factor
/// (25.4 for `mil`), and its length in bytes.
fn scale(letters: &str) -> (i32, f64, usize) {
    let starts_with = |word: &str| {
        (letters.get(..word.len())).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let Some(first) = letters.chars().next() else {
        return (0, 1.0, 0);
    };
    let power = match first.to_ascii_lowercase() {
        'm' if starts_with("meg") => return (6, 1.0, 3),
        'm' if starts_with("mil") && !starts_with("milli") => return (-6, 25.4, 3),
        // HSPICE's mega.
        'x' if letters.len() == 1 => 6,
        // Alone, `a` may be amperes.
        'a' if letters.eq_ignore_ascii_case("af") => -18,
        't' => 12,
        'g' => 9,
        'k' => 3,
        'm' => -3,
        // The last is the Greek capital, which is what upper-casing makes of the others.
        'u' | 'µ' | 'μ' | 'Μ' => -6,
        'n' => -9,
        'p' => -12,
        'f' => -15,
        _ => return (0, 1.0, 0),
    };
    (power, 1.0, first.len_utf8())
}
