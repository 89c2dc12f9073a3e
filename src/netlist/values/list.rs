//! Lists of values, as waveforms and `.tran` have them, with or without parentheses and commas.

use super::scope::Scope;
use crate::netlist::{Diagnostic, text::cursor::Cursor};

#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub(crate) text: Cursor<'a>,
    pub(crate) value: f64,
    /// The punctuation before it.
    gap: &'a str,
}

/// Reads values up to the end of the card, a `name=`, or a word for which `is_keyword(word,
/// is_in_parentheses)` holds.
pub(crate) fn read<'a>(
    card: &mut Cursor<'a>,
    scope: &Scope<'_, 'a>,
    is_keyword: impl Fn(&str, bool) -> bool,
) -> Result<Vec<Item<'a>>, Diagnostic> {
    let mut items: Vec<Item> = Vec::new();
    let mut depth = 0;
    loop {
        let gap = card.skip_punctuation().text();
        let mut commas = 0;
        for byte in gap.bytes() {
            depth += isize::from(byte == b'(') - isize::from(byte == b')');
            commas += usize::from(byte == b',');
        }
        let Some(first) = card.text().bytes().next() else {
            return Ok(items);
        };
        let is_word = first.is_ascii_alphabetic();
        if first == b'*' || (is_word && (card.at_key() || is_keyword(card.next_word(), depth > 0)))
        {
            return Ok(items);
        }
        // What follows the closing parenthesis is no part of the list.
        if depth <= 0 && gap.contains(')') && !items.is_empty() {
            return Err(card.unexpected());
        }
        if commas > 1 {
            return Err(card.error("a value is missing between two commas"));
        }
        // Parentheses are punctuation here, so `(a+b)-1` would fall apart into two values.
        if gap.ends_with(')') || first == b'=' {
            return Err(card.unexpected());
        }
        let text = card.value();
        let value = scope.number(text)?;
        items.push(Item { text, value, gap });
    }
}

/// Refuses `SIN(0 0,5 1k)`: where spaces part the values, a comma between digits is a decimal one.
/// With `in_pairs`, commas may join the two values of each pair, as in `PWL(0,0 1,5)`.
pub(crate) fn check_commas(
    items: &[Item],
    in_pairs: bool,
    scope: &Scope,
) -> Result<(), Diagnostic> {
    let is_joined = |pair: &[Item]| pair.len() == 2 && pair[1].gap.contains(',');
    let has_joined_pairs = in_pairs && items.chunks(2).all(is_joined);
    let mut suspects = (items.iter().enumerate().skip(1))
        .filter(|(index, item)| item.gap == "," && !(has_joined_pairs && index % 2 == 1))
        .filter_map(|(_, item)| Some((item, item.text.decimal_comma()?)));
    let Some((item, number)) = suspects.next() else {
        return Ok(());
    };
    if items[1..].iter().any(|item| item.gap.trim().is_empty()) {
        return Err(item.text.unexpected());
    }
    if items[1..]
        .iter()
        .any(|item| item.gap.starts_with(", ") && !item.gap.contains('\n'))
    {
        let message = || format!("`{number}` is read as two values, not as a decimal number");
        scope.log().notice("comma", number, message);
    }
    Ok(())
}
