//! Changes one value in a deck's text, and leaves every other byte as it was.

use super::{Diagnostic, Editable, Include, format_number, reader};
use rustc_hash::FxHashMap;

/// Every value of the circuit that can be changed, in the order of its elements.
pub fn editable_values(text: &str, include: Include) -> Result<Vec<Editable>, Vec<Diagnostic>> {
    values_and_notices(text, include).map(|(editables, _)| editables)
}

/// The result of [`editable_values`], with the deck's notices.
pub fn values_and_notices(
    text: &str,
    include: Include,
) -> Result<(Vec<Editable>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let (deck, mut editables) = reader::run(text, include, true)?;
    let key = |editable: &Editable| (editable.place.file.clone(), editable.span.start);
    let mut uses: FxHashMap<_, usize> = FxHashMap::default();
    for editable in &editables {
        *uses.entry(key(editable)).or_default() += 1;
    }
    for editable in &mut editables {
        editable.uses = uses[&key(editable)];
    }
    Ok((editables, deck.notices))
}

/// Replaces the value or expression `editable` with a number, in the `text` that it was listed
/// from.
pub fn set_value(text: &str, editable: &Editable, value: f64) -> Result<String, Diagnostic> {
    if !(value == 0.0 || value.is_normal()) {
        return Err(editable.refusal("the value is out of range"));
    }
    set_text(text, editable, &format_number(value))
}

/// Replaces the value or expression `editable` with any text, in the `text` that it was listed
/// from.
pub fn set_text(text: &str, editable: &Editable, value: &str) -> Result<String, Diagnostic> {
    let (before, after) = (text.get(..editable.span.start))
        .zip(text.get(editable.span.end..))
        .ok_or_else(|| editable.refusal("the netlist has changed since this value was listed"))?;
    Ok([before, value, after].concat())
}

impl Editable {
    fn refusal(&self, why: &str) -> Diagnostic {
        Diagnostic::error(format!("{}: {why}", self.element)).at(&self.place)
    }
}
