//! Reads the lines of an `.asc` file. A line of an unknown kind is refused, since it could be a lost wire.

use super::{
    Anchor, Flag, Note, Orientation, Pin, Point, Sheet, Symbol, SymbolKind, Wire, nets, symbols,
};
use crate::netlist::{
    Diagnostic, Place,
    limits::{MAX_COORDINATE, MAX_SHEET_OBJECTS},
    log::Log,
    text::source::{is_blank, lower_case, numbered_lines},
};

/// The attributes that follow the nodes on a card, in its order.
const CARD_ATTRIBUTES: [&str; 5] = ["spicemodel", "value", "value2", "spiceline", "spiceline2"];
const VALUE: usize = 1;

/// A part of one line of the file, with the number of that line.
#[derive(Clone, Copy)]
pub(super) struct Excerpt<'t> {
    pub(super) text: &'t str,
    pub(super) line: usize,
}

/// What a symbol's card is made of, besides its nodes.
#[derive(Default)]
pub(super) struct Attributes<'t> {
    prefix: &'t str,
    /// The card's name, as written.
    pub(super) name: String,
    pub(super) fields: [Option<Excerpt<'t>>; CARD_ATTRIBUTES.len()],
}

#[derive(Default)]
pub(super) struct Records<'t> {
    pub(super) sheet: Sheet,
    /// One for each symbol of the sheet.
    pub(super) attributes: Vec<Attributes<'t>>,
    /// The text of each SPICE directive, from after the `!`, still escaped.
    pub(super) directives: Vec<Excerpt<'t>>,
    /// For each net, whether it has no label, and so a generated name.
    pub(super) is_unlabelled: Vec<bool>,
}

fn lines(text: &str) -> impl Iterator<Item = Excerpt<'_>> {
    numbered_lines(text)
        .map(|(line, text)| Excerpt {
            text: text.trim_matches(is_blank),
            line,
        })
        .filter(|line| !line.text.is_empty())
}

/// Whether this is the text of an LTspice `.asc` file.
pub fn is_schematic(text: &str) -> bool {
    let mut lines = lines(text);
    let (Some(mut first), second) = (lines.next(), lines.next()) else {
        return false;
    };
    // A netlist's title may be `Version 2` or `Sheet 1`, but no card is `SHEET 1` or `WIRE 16 32`.
    match (first.keyword().as_str(), second) {
        ("version", Some(mut second)) => {
            first.text.starts_with(|c: char| c.is_ascii_digit())
                && matches!(
                    second.keyword().as_str(),
                    "sheet" | "wire" | "flag" | "symbol" | "text"
                )
        }
        ("sheet", _) => {
            first.point().is_ok() && first.coordinate().is_ok() && first.text.is_empty()
        }
        _ => false,
    }
}

/// Reads every line. A faulty one is logged and skipped.
pub(super) fn read<'t>(text: &'t str, log: &Log) -> Records<'t> {
    let mut records = Records::default();
    let mut is_in_symbol = false;
    for mut line in lines(text) {
        let sheet = &records.sheet;
        let objects =
            sheet.wires.len() + sheet.flags.len() + sheet.symbols.len() + sheet.notes.len();
        if objects > MAX_SHEET_OBJECTS {
            break;
        }
        let keyword = line.keyword();
        let outcome = match keyword.as_str() {
            "symattr" | "window" if !is_in_symbol => Err("this line follows no SYMBOL".into()),
            "symattr" => records.attribute(line),
            "window" => {
                // A WINDOW line only moves a label, so a faulty one does no harm.
                let _ = records.window(line);
                Ok(())
            }
            "symbol" => {
                let outcome = records.symbol(line);
                is_in_symbol = outcome.is_ok();
                outcome
            }
            "wire" => records.wire(line),
            "flag" => records.flag(line),
            "text" => records.note(line),
            "version" | "sheet" | "line" | "rectangle" | "circle" | "arc" | "dataflag"
            | "iopin" => Ok(()),
            "bustap" => Err(BUSES.into()),
            _ => Err(format!(
                "`{keyword:.60}` starts no line of an LTspice schematic"
            )),
        };
        let is_object = matches!(keyword.as_str(), "symbol" | "wire" | "flag" | "text");
        match outcome {
            Err(message) => log.error(error_on(line.line, message)),
            Ok(()) if is_object && objects == MAX_SHEET_OBJECTS => log.error(error_on(
                line.line,
                format!("the schematic is past the limit of {MAX_SHEET_OBJECTS} wires, labels, symbols and texts"),
            )),
            Ok(()) => {}
        }
    }
    for (symbol, attributes) in records
        .sheet
        .symbols
        .iter_mut()
        .zip(&mut records.attributes)
    {
        if let Err(why) = complete(symbol, attributes) {
            let name = match symbol.name.is_empty() {
                true => &symbol.library_name,
                false => &symbol.name,
            };
            log.error(error_on(symbol.line, format!("{name:.60}: {why}")));
        }
    }
    records.is_unlabelled = nets::connect(&mut records.sheet);
    records
}

const BUSES: &str = "buses and arrays of parts are not supported";

pub(super) fn error_on(line: usize, message: String) -> Diagnostic {
    Diagnostic::error(message).at(&Place { file: None, line })
}

/// Names a symbol's card, once all its attributes are known.
fn complete<'t>(symbol: &mut Symbol, attributes: &mut Attributes<'t>) -> Result<(), String> {
    let prefix = (attributes.prefix.get(..1)).unwrap_or(symbols::prefix(symbol.kind));
    attributes.name = match symbol.name.get(..prefix.len()) {
        Some(start) if start.eq_ignore_ascii_case(prefix) => symbol.name.clone(),
        _ => format!("{prefix}§{}", symbol.name),
    };
    symbol.element = lower_case(&attributes.name);
    attributes.fields[VALUE].get_or_insert(Excerpt {
        text: symbols::default_value(&symbol.library_name),
        line: symbol.line,
    });
    for field in attributes.fields[VALUE..=VALUE + 1].iter().flatten() {
        symbol.value = format!("{} {}", symbol.value, field.text).trim().into();
    }
    match symbol.kind {
        SymbolKind::Unsupported => Err(symbols::why_refused(&symbol.library_name)),
        SymbolKind::Jumper => Ok(()),
        _ if symbol.name.is_empty() => Err("this symbol has no InstName".into()),
        _ if symbol.name.contains(['(', ')']) || !prefix.starts_with(char::is_alphabetic) => {
            Err("this name cannot stand on a card".into())
        }
        _ => check_name(&attributes.name),
    }
}

/// Refuses a name that a card would take apart, or cut off as a comment.
fn check_name(name: &str) -> Result<(), String> {
    let starts_comment = name.starts_with("//")
        || (name.starts_with('$')
            && !matches!(name.as_bytes(), [_, b'G' | b'g' | b'N' | b'n', b'_', ..]));
    let mut is_open = false;
    let mut breaks = |c| match c {
        '(' | ')' => std::mem::replace(&mut is_open, c == '(') == (c == '('),
        _ => is_blank(c) || matches!(c, ',' | '=' | ';'),
    };
    if name.ends_with(']') && name.contains(':') {
        Err(BUSES.into())
    } else if name.chars().any(&mut breaks)
        || is_open
        || starts_comment
        || name.starts_with('(')
        || name.ends_with('\\')
    {
        Err(format!(
            "the name `{name:.60}` cannot stand on a card: write it with letters, digits and `_`"
        ))
    } else {
        Ok(())
    }
}

impl<'t> Records<'t> {
    fn wire(&mut self, mut line: Excerpt) -> Result<(), String> {
        let ends = [line.point()?, line.point()?];
        line.finish()?;
        self.sheet.wires.push(Wire { ends, net: 0 });
        Ok(())
    }

    fn flag(&mut self, mut line: Excerpt) -> Result<(), String> {
        let at = line.point()?;
        if line.text.is_empty() {
            return Err("this label has no name".into());
        }
        let name = line.text.into();
        self.sheet.flags.push(Flag { at, name, net: 0 });
        check_name(line.text)
    }

    fn symbol(&mut self, mut line: Excerpt) -> Result<(), String> {
        // From the right, since the name may hold spaces.
        let turn = line.last_word().to_ascii_lowercase();
        let quarter_turns = (["0", "90", "180", "270"].iter())
            .position(|&angle| turn.strip_prefix(['r', 'm']) == Some(angle))
            .ok_or("a SYMBOL line ends in an orientation, from R0 to M270")?;
        let y = coordinate(line.last_word())?;
        let x = coordinate(line.last_word())?;
        let (kind, pins) = symbols::find(line.text);
        let mut symbol = Symbol {
            kind,
            library_name: line.text.into(),
            origin: [x, y],
            orientation: Orientation {
                quarter_turns: quarter_turns as u8,
                is_mirrored: turn.starts_with('m'),
            },
            pins: Vec::new(),
            name: String::new(),
            element: String::new(),
            value: String::new(),
            name_anchor: None,
            value_anchor: None,
            line: line.line,
        };
        for &pin in pins {
            let at = symbol.place(pin);
            symbol.pins.push(Pin { at, net: 0 });
        }
        self.sheet.symbols.push(symbol);
        self.attributes.push(Attributes::default());
        Ok(())
    }

    fn attribute(&mut self, mut line: Excerpt<'t>) -> Result<(), String> {
        let key = line.keyword();
        let last = self.attributes.len() - 1;
        let (symbol, attributes) = (&mut self.sheet.symbols[last], &mut self.attributes[last]);
        if line.text == "\"\"" {
            line.text = "";
        }
        match key.as_str() {
            // The symbol's own line is lost, and its values would go to the one before.
            "instname" if !symbol.name.is_empty() => {
                return Err(format!(
                    "{:.60}: this symbol has a second InstName",
                    symbol.name
                ));
            }
            "instname" => symbol.name = line.text.into(),
            "prefix" => attributes.prefix = line.text,
            "type" | "description" | "def_sub" | "modelfile" => {}
            _ => match CARD_ATTRIBUTES.iter().position(|&name| name == key) {
                Some(index) => attributes.fields[index] = Some(line),
                None if symbol.kind == SymbolKind::Unsupported => {}
                None => return Err(format!("`{key:.60}` is no attribute of a symbol")),
            },
        }
        Ok(())
    }

    fn window(&mut self, mut line: Excerpt) -> Result<(), String> {
        let last = self.attributes.len() - 1;
        let symbol = &mut self.sheet.symbols[last];
        let which = line.word();
        let anchor = Some(Anchor {
            at: symbol.place(line.point()?),
            alignment: line.word().into(),
        });
        match which {
            "0" => symbol.name_anchor = anchor,
            "3" => symbol.value_anchor = anchor,
            _ => {}
        }
        Ok(())
    }

    fn note(&mut self, mut line: Excerpt<'t>) -> Result<(), String> {
        let anchor = Anchor {
            at: line.point()?,
            alignment: line.word().into(),
        };
        line.text = line
            .text
            .trim_start_matches(|c: char| c.is_ascii_digit() || is_blank(c));
        let is_directive = line.text.starts_with('!');
        line.text = (line.text.strip_prefix(['!', ';']))
            .ok_or("a TEXT holds `!` and a directive, or `;` and a comment")?;
        let mut lines = vec![String::new()];
        for (piece, ends_line) in unescaped(line.text) {
            lines.last_mut().into_iter().for_each(|last| *last += piece);
            lines.extend(ends_line.then(String::new));
        }
        self.sheet.notes.push(Note {
            anchor,
            lines,
            is_directive,
        });
        self.directives.extend(is_directive.then_some(line));
        Ok(())
    }
}

/// The pieces of a text between its escapes, each with whether a line ends after it. `\n` ends a
/// line, and `\\` is one backslash.
pub(super) fn unescaped(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let is_escape = |pair: &[u8]| matches!(pair, [b'\\', b'n' | b'\\']);
        let Some(at) = text.as_bytes().windows(2).position(is_escape) else {
            return Some((text, false));
        };
        rest = Some(&text[at + 2..]);
        let ends_line = text.as_bytes()[at + 1] == b'n';
        Some((&text[..at + usize::from(!ends_line)], ends_line))
    })
}

fn coordinate(word: &str) -> Result<i32, String> {
    match word.parse() {
        Ok(value) if (-MAX_COORDINATE..=MAX_COORDINATE).contains(&value) => Ok(value),
        _ if word.is_empty() => Err("a coordinate is missing".into()),
        _ => Err(format!(
            "`{word:.60}` is no coordinate: a whole number within the limit of ±{MAX_COORDINATE}"
        )),
    }
}

impl<'t> Excerpt<'t> {
    fn word(&mut self) -> &'t str {
        let (word, rest) = self.text.split_once(is_blank).unwrap_or((self.text, ""));
        self.text = rest.trim_start_matches(is_blank);
        word
    }

    fn last_word(&mut self) -> &'t str {
        let (rest, word) = self.text.rsplit_once(is_blank).unwrap_or(("", self.text));
        self.text = rest.trim_end_matches(is_blank);
        word
    }

    fn keyword(&mut self) -> String {
        self.word().to_ascii_lowercase()
    }

    fn coordinate(&mut self) -> Result<i32, String> {
        coordinate(self.word())
    }

    fn point(&mut self) -> Result<Point, String> {
        Ok([self.coordinate()?, self.coordinate()?])
    }

    fn finish(mut self) -> Result<(), String> {
        match self.word() {
            "" => Ok(()),
            word => Err(format!("`{word:.60}` is not expected here")),
        }
    }
}

/// The drawing in an LTspice schematic, or `None` for any other text. It is there even if the
/// circuit is refused; lines that cannot be read are left out.
pub fn sheet(text: &str) -> Option<Sheet> {
    is_schematic(text).then(|| read(text, &Log::default()).sheet)
}
