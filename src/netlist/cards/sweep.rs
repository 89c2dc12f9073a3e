//! The frequencies of an `.ac` card.

use crate::netlist::{
    Diagnostic, format_number,
    limits::MAX_FREQUENCIES,
    text::cursor::Cursor,
    values::{list, scope::Scope},
};

/// A stop frequency within this fraction of a step below a grid point counts as that point.
const ROUNDING: f64 = 1e-9;

/// Reads the frequencies of an `.ac` card. A fault is also logged as a notice, since it stops no
/// transient.
pub(crate) fn read<'a>(card: Cursor<'a>, scope: &Scope<'_, 'a>) -> Result<Vec<f64>, Diagnostic> {
    let (outcome, keyword) = (frequencies(card, scope), { card }.word());
    match &outcome {
        Ok(_) => scope.log().notice(".ac", card, || {
            format!(
                "`{keyword}` is skipped in a transient: it sets the frequencies of the AC analysis"
            )
        }),
        Err(fault) => scope.log().notice("ac fault", card, || {
            format!("this sweep is skipped: {}", fault.message)
        }),
    }
    outcome
}

fn frequencies<'a>(mut card: Cursor<'a>, scope: &Scope<'_, 'a>) -> Result<Vec<f64>, Diagnostic> {
    let (keyword, spacing) = (card.word(), card.word().text());
    let refuse = |needs: &str| Err(keyword.error(format!("`{keyword}` needs {needs}")));
    let forms =
        "`dec`, `oct` or `lin` with a count, a start and a stop, or `list` with frequencies";
    if !matches!(spacing, "dec" | "oct" | "lin" | "list" | "poi") {
        return refuse(forms);
    }
    let items = list::read(&mut card, scope, |word, _| word == "sweep")?;
    list::check_commas(&items, false, scope)?;
    if card.eat_word("sweep") {
        super::settings::note_sweep(keyword, scope.log());
    } else {
        card.finish()?;
    }
    let mut values = Vec::new();
    for item in &items {
        values.push(scope.quantity(item.text, "Hz")?);
    }
    if values.iter().any(|&value| value < 0.0) {
        return refuse("values that are not negative");
    }
    let (count, start, stop) = match (spacing, &values[..]) {
        ("list", listed @ [_, ..]) | ("poi", [_, listed @ ..]) if !listed.is_empty() => {
            return match listed.len() <= MAX_FREQUENCIES {
                true => Ok(listed.to_vec()),
                false => Err(too_many(keyword)),
            };
        }
        (_, &[count, start, stop]) => (count.floor(), start, stop),
        _ => return refuse(forms),
    };
    if count < 1.0 {
        return refuse("a count of at least 1");
    }
    if stop < start {
        let [start, stop] = [start, stop].map(format_number);
        return refuse(&format!(
            "a stop no lower than its start, but runs from {start} to {stop} (M is milli, and MEG mega)"
        ));
    }
    if start == 0.0 && spacing != "lin" {
        return refuse("a start above 0 for a logarithmic sweep");
    }

    let decades = (stop / start).log10();
    let steps = match spacing {
        _ if start == stop => 0.0,
        "lin" => count - 1.0,
        "oct" => (count * (stop / start).log2() + ROUNDING).floor(),
        _ => (count * decades + ROUNDING).floor().max(1.0),
    };
    if steps >= MAX_FREQUENCIES as f64 {
        return Err(too_many(keyword));
    }
    // As in ngspice, a sweep by decades is stretched to end at its stop, and one by octaves is not.
    let at = |step: f64| match spacing {
        _ if step == 0.0 => start,
        "oct" => start * 2f64.powf(step / count),
        _ if step == steps => stop,
        "lin" => start + (stop - start) * step / steps,
        _ => start * 10f64.powf(decades * step / steps),
    };
    Ok((0..=steps as usize).map(|step| at(step as f64)).collect())
}

fn too_many(keyword: Cursor) -> Diagnostic {
    keyword.error(format!(
        "`{keyword}` is past the limit of {MAX_FREQUENCIES} frequencies"
    ))
}
