//! The points of `PWL FILE=`: a time and a value on each line.

use crate::netlist::{
    Diagnostic, Place, decode,
    limits::{MAX_FILE_POINTS, MAX_INCLUDES},
    log::Log,
    number,
    text::{
        cursor::Cursor,
        decode::check_size,
        include::search_paths,
        source::{is_blank, numbered_lines},
    },
};
use std::cell::Cell;

/// Enough words to tell a heading from a faulty point.
const MAX_HEADING_WORDS: usize = 4;

/// Fetches the files, and keeps all their uses together within the limits.
pub(crate) struct PointFiles<'f> {
    fetch: &'f dyn Fn(&str) -> Result<Vec<u8>, String>,
    uses: Cell<usize>,
    bytes: Cell<usize>,
    points: Cell<usize>,
}

fn add(total: &Cell<usize>, amount: usize) -> usize {
    total.set(total.get().saturating_add(amount));
    total.get()
}

impl<'f> PointFiles<'f> {
    pub(crate) fn new(fetch: &'f dyn Fn(&str) -> Result<Vec<u8>, String>) -> Self {
        let [uses, bytes, points] = Default::default();
        Self {
            fetch,
            uses,
            bytes,
            points,
        }
    }

    /// The points of the file whose name comes next on the card.
    pub(crate) fn read(&self, card: &mut Cursor, log: &Log) -> Result<Vec<(f64, f64)>, Diagnostic> {
        let name = file_name(card)?;
        if add(&self.uses, 1) > MAX_INCLUDES {
            return Err(name.error(format!("past the limit of {MAX_INCLUDES} PWL files")));
        }
        let path = name
            .written()
            .trim_matches(['“', '‘', ' '])
            .replace('\\', "/");
        let mut found = Err(String::new());
        for path in search_paths(name, path.trim_start_matches("./")) {
            found = found.or_else(|_| (self.fetch)(&path).map(|bytes| (path, bytes)));
        }
        let (path, bytes) =
            found.map_err(|why| name.error(format!("cannot read `{path}`: {why}")))?;
        let of_file = |error: Diagnostic| name.error(format!("`{path}`: {}", error.message));
        check_size(add(&self.bytes, bytes.len())).map_err(of_file)?;
        let text = decode(&bytes).map_err(of_file)?;

        let mut table = Table::default();
        for (line, text) in numbered_lines(&text) {
            let room = MAX_FILE_POINTS - self.points.get().min(MAX_FILE_POINTS);
            table
                .add(text, line, room)
                .map_err(|why| table_error(&path, line, why))?;
        }
        add(&self.points, table.rows.len());
        if table.rows.is_empty() {
            return Err(name.error(format!("`{path}` has no line with a time and a value")));
        }
        if let Some(heading) = &table.heading {
            log.notice("heading", name, || {
                format!("in `{name}`, `{heading}` is taken for a heading; times are in seconds")
            });
        }
        // A plus sign usually marks a relative time. But an instrument signs every number, the first
        // time included, and one that starts below zero signs the later times.
        let is_signed = table.rows[0].is_relative && table.rows.iter().all(|row| row.is_relative);
        let is_absolute = (is_signed || table.rows[0].time < 0.0)
            && table.rows.is_sorted_by(|a, b| a.time < b.time);
        let mut points: Vec<(f64, f64)> = Vec::with_capacity(table.rows.len());
        for row in table.rows {
            let (mut time, previous) = (row.time, points.last().map(|point| point.0));
            if let Some(previous) = previous.filter(|_| row.is_relative) {
                time += if is_absolute { 0.0 } else { previous };
                log.notice("relative", name, || match is_absolute {
                    true if is_signed => format!("in `{name}` every time has a sign, so each counts from 0"),
                    true => format!("in `{name}` the first time is negative, so each counts from 0"),
                    false => format!("in `{name}`, a time with a plus sign counts from the point before, as in LTspice"),
                });
            }
            if previous.is_some_and(|previous| time < previous) {
                let why = "PWL times run back: this one is earlier than the one before it";
                return Err(table_error(&path, row.line, why.into()));
            }
            points.push((time, row.value));
        }
        Ok(points)
    }
}

fn table_error(path: &str, line: usize, why: String) -> Diagnostic {
    let file = Some(path.into());
    Diagnostic::error(why).at(&Place { file, line })
}

fn file_name<'a>(card: &mut Cursor<'a>) -> Result<Cursor<'a>, Diagnostic> {
    card.eat("=");
    let in_name = |byte| !matches!(byte, b' ' | b'\n' | b')');
    let name = match card.peek() {
        Some(b'"' | b'\'') => card.value().unquoted(),
        _ => {
            // LTspice does not quote a path that has spaces, so it runs up to a file's extension.
            let first = card.take_while(in_name);
            let (mut rest, mut last) = (*card, first);
            let has_extension = |word: Cursor| {
                word.text()
                    .rsplit(['/', '\\'])
                    .next()
                    .is_some_and(|it| it.contains('.'))
            };
            while !has_extension(last)
                && !last.is_empty()
                && rest.peek().is_some()
                && !rest.at_key()
            {
                last = rest.take_while(in_name);
            }
            if has_extension(last) && number::parse_word(last.text()).is_err() {
                *card = rest;
                first.through(last)
            } else {
                first
            }
        }
    };
    match name.is_empty() || name.text().contains('\n') {
        true => Err(name.error("FILE needs a file's name, on one line")),
        false => Ok(name),
    }
}

struct Row {
    time: f64,
    is_relative: bool,
    value: f64,
    line: usize,
}

#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    /// The last line of words above the points.
    heading: Option<String>,
    /// Why that line may be no proper heading. It becomes an error at the next point.
    heading_fault: Option<String>,
    has_long_line: bool,
}

impl Table {
    fn add(&mut self, text: &str, line: usize, room: usize) -> Result<(), String> {
        let text = without_comment(text.trim_matches(is_blank));
        let mut fields = text
            .split(is_separator)
            .filter(|field| !field.is_empty())
            .peekable();
        match fields.peek() {
            None => return Ok(()),
            Some(first) if self.rows.is_empty() && !starts_number(first) => {
                self.heading = Some(format!("{text:.60}"));
                self.heading_fault = check_heading(&Vec::from_iter(fields.take(MAX_HEADING_WORDS)))
                    .map(|why| format!("`{text:.60}` {why}"));
                return Ok(());
            }
            Some(_) => self.heading_fault.take().map_or(Ok(()), |heading_fault| {
                Err(format!("above this line, {heading_fault}"))
            })?,
        }
        // A spreadsheet may write a negative number in parentheses.
        if text.split('(').skip(1).any(|rest| {
            rest.split_once(')')
                .is_some_and(|(inside, _)| !inside.trim().contains(is_separator))
        }) {
            return Err(format!(
                "`{text:.60}` has a lone number in parentheses: write it with its sign"
            ));
        }
        if has_decimal_comma(text) {
            return Err(format!(
                "`{text:.60}` seems to have a decimal comma: write a point"
            ));
        }
        let malformed = || format!("`{text:.60}` is not one time and one value");
        let before = self.rows.len();
        while let Some(time) = fields.next() {
            if self.rows.len() >= room {
                return Err(format!(
                    "the PWL files are past the limit of {MAX_FILE_POINTS} points"
                ));
            }
            self.rows.push(Row {
                time: parse(time)?,
                is_relative: time.starts_with('+'),
                value: parse(fields.next().ok_or_else(malformed)?)?,
                line,
            });
        }
        // Four columns are no two points, unless the whole list is on one line or in parentheses.
        self.has_long_line |= self.rows.len() > before + 1 && !text.contains('(');
        match self.has_long_line && before > 0 {
            true => Err(
                "a PWL file has one time and one value on each line, or all its points on one"
                    .into(),
            ),
            false => Ok(()),
        }
    }
}

fn starts_number(field: &str) -> bool {
    field
        .trim_start_matches(['+', '-', '−', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Why these words are no heading for a time and a value, if there is a reason.
fn check_heading(words: &[&str]) -> Option<&'static str> {
    let is_time = |word: &str| word.eq_ignore_ascii_case("time") || word == "t";
    match words {
        [_, value] | [_, _, value] if starts_number(value) => {
            Some("has a value but no time: mend it, or start it with `*` if it is a heading")
        }
        [first, second] if is_time(second) && !is_time(first) => {
            Some("puts the time second, and it must come first")
        }
        _ => None,
    }
}

fn parse(field: &str) -> Result<f64, String> {
    match number::parse_word(field) {
        Ok(number) if number.has_known_unit() => Ok(number.value),
        outcome => Err((outcome.err().unwrap_or(number::NumberError::Malformed))
            .explain(&format!("{field:.60}"))),
    }
}

/// Strips a comment. `*`, `#` or `;` starts none where it separates numbers, or is within a value
/// such as `2*3` or `1.#INF`.
fn without_comment(line: &str) -> &str {
    let starts_comment = |&(at, mark): &(usize, &str)| {
        let rest = &line[at + 1..];
        if mark == ";" {
            let rest = rest.trim_start_matches(|c| is_blank(c) || c == '"');
            return at == 0 || rest.starts_with(char::is_alphabetic);
        }
        (at == 0 || line[..at].ends_with(is_separator)) && !(mark == "#" && is_error_cell(rest))
    };
    let comment = line.match_indices(['*', '#', ';']).find(starts_comment);
    &line[..comment.map_or(line.len(), |(at, _)| at)]
}

/// Whether `text`, which follows a `#`, is a spreadsheet's `#N/A`, `#DIV/0!` or `#NAME?`, in any
/// language.
fn is_error_cell(text: &str) -> bool {
    let word = text.split(is_separator).next().unwrap_or_default();
    word.contains(char::is_uppercase)
        && !word.contains(char::is_lowercase)
        && (word.ends_with(['!', '?']) || word == "NV" || word.starts_with("N/"))
}

fn is_separator(c: char) -> bool {
    is_blank(c) || ",;()\"'|".contains(c)
}

/// Whether there is a comma between digits, on a line whose fields have another separator.
fn has_decimal_comma(line: &str) -> bool {
    let is_between_digits = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    line.as_bytes().windows(3).any(is_between_digits)
        && !line.contains('(')
        && line
            .trim_end_matches(is_blank)
            .contains(|c| is_blank(c) || c == ';' || c == '"' || c == '|')
}
