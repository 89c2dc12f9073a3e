//! Markdown with TeX, live values and links that set a figure.

use super::{
    math,
    source::{Course, Lesson, LessonError, Text},
    vocabulary::{self, Quantity},
};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, TextMergeWithOffset, html};

/// What may follow a formula or a value, and must not begin a line.
const CLOSING: [char; 7] = ['.', ',', ':', ';', '?', ')', '’'];

/// Writes one lesson's Markdown as HTML.
pub struct Writer<'a> {
    pub course: &'a Course,
    pub lesson: &'a Lesson,
    /// The number of the latest figure, which values and `set:` links belong to; 0 before the first.
    pub figure: usize,
}

pub fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    text.replace('"', "&quot;")
}

pub fn address(lesson: &str) -> String {
    format!("#v=1&amp;lesson={lesson}")
}

impl Writer<'_> {
    /// The HTML of `text`, without the paragraph around it.
    pub fn phrase(&self, text: &Text) -> Result<String, LessonError> {
        let html = self.paragraphs(text)?;
        let html = html.trim().trim_start_matches("<p>");
        Ok(html.trim_end_matches("</p>").into())
    }

    pub fn paragraphs(&self, text: &Text) -> Result<String, LessonError> {
        let options =
            Options::ENABLE_MATH | Options::ENABLE_TABLES | Options::ENABLE_SMART_PUNCTUATION;
        let parser = Parser::new_ext(&text.text, options).into_offset_iter();
        let mut events = Vec::new();
        let mut link_end = "";
        for (event, range) in TextMergeWithOffset::new(parser) {
            let html = match event {
                Event::InlineMath(tex) => math::inline(&tex),
                Event::DisplayMath(tex) => math::display(&tex),
                Event::Text(words) => self.words(keep_punctuation(&mut events, &words)),
                Event::Start(Tag::Link { dest_url, .. }) => {
                    let is_button = dest_url.starts_with("set:");
                    link_end = if is_button { "</button>" } else { "</a>" };
                    self.link(&dest_url)
                }
                Event::End(TagEnd::Link) => Ok(link_end.into()),
                Event::Html(_) | Event::InlineHtml(_) => Err("a lesson cannot hold HTML".into()),
                other => {
                    events.push(other);
                    continue;
                }
            };
            let line = text.line + text.text[..range.start].matches('\n').count();
            let html = html.map_err(|message| self.lesson.mistake(line, message))?;
            events.push(Event::InlineHtml(html.into()));
        }
        let mut written = String::new();
        html::push_html(&mut written, events.into_iter());
        Ok(written)
    }

    /// The HTML of plain text, in which `{quantity}` becomes a live value.
    fn words(&self, words: &str) -> Result<String, String> {
        if words.contains('$') {
            return Err("a $ is not closed, or has a space on its inner side".into());
        }
        let mut pieces = words.split('{');
        let mut html = escape(&bind_units(pieces.next().unwrap_or_default()));
        for piece in pieces {
            let (name, rest) = piece.split_once('}').ok_or("a { is not closed")?;
            name.parse::<Quantity>()?;
            html += &format!(
                r#"<span class="live" data-of="{}" data-quantity="{name}">…</span>{}"#,
                self.current_figure()?,
                escape(&bind_units(rest))
            );
        }
        Ok(html)
    }

    fn link(&self, target: &str) -> Result<String, String> {
        let is_lesson = |name| self.course.lessons.iter().any(|it| it.name == name);
        match target.split_once(':') {
            Some(("set", settings)) => {
                vocabulary::settings(settings)?;
                Ok(format!(
                    r#"<button type="button" class="set" data-of="{}" data-set="{}">"#,
                    self.current_figure()?,
                    escape(settings)
                ))
            }
            Some(("lesson", name)) if is_lesson(name) => {
                Ok(format!(r#"<a href="{}">"#, address(name)))
            }
            Some(("explore", settings)) => {
                vocabulary::settings(settings)?;
                Ok(format!(r##"<a href="#v=1&amp;{}">"##, escape(settings)))
            }
            Some(("https", _)) => Ok(format!(r#"<a href="{}">"#, escape(target))),
            _ => Err(format!(
                "“{target}” is none of set:SETTINGS, explore:SETTINGS, lesson:NAME and https://…"
            )),
        }
    }

    fn current_figure(&self) -> Result<usize, &'static str> {
        match self.figure {
            0 => Err("a value or a set: link needs a figure above it"),
            number => Ok(number),
        }
    }
}

/// Moves the punctuation or equals sign that opens `words` on to the formula or button before it, since browsers
/// would break the line between the two.
fn keep_punctuation<'a>(events: &mut [Event], words: &'a str) -> &'a str {
    let rest = (words.strip_prefix(" = ")).unwrap_or(words.trim_start_matches(CLOSING));
    let punctuation = &words[..words.len() - rest.len()];
    let is_html =
        |event: &Event, test: fn(&str) -> bool| matches!(event, Event::InlineHtml(it) if test(it));
    let opening = match events.last() {
        _ if punctuation.is_empty() => None,
        Some(last) if is_html(last, |it| it.starts_with("<math")) => Some(events.len() - 1),
        Some(last) if is_html(last, |it| it == "</button>") => {
            (events.iter()).rposition(|event| is_html(event, |it| it.starts_with("<button")))
        }
        _ => None,
    };
    let Some(opening) = opening else { return words };
    if let Event::InlineHtml(html) = &mut events[opening] {
        *html = format!(r#"<span class="whole">{html}"#).into();
    }
    if let Some(Event::InlineHtml(html)) = events.last_mut() {
        *html = format!("{html}{punctuation}</span>").into();
    }
    rest
}

/// Keeps `500 ps` on one line.
fn bind_units(words: &str) -> String {
    let is_unit = |word: &str| {
        let word = word.trim_end_matches(CLOSING);
        let unit = word.trim_start_matches(['a', 'f', 'p', 'n', 'µ', 'm', 'k', 'M']);
        word.chars().count() <= 2 && word != "as" && ["s", "V", "A", "F", "H", "Ω"].contains(&unit)
    };
    let mut bound = String::new();
    for (index, word) in words.split(' ').enumerate() {
        if index > 0 {
            let follows_digit = bound.ends_with(|it: char| it.is_ascii_digit());
            bound.push(if follows_digit && is_unit(word) {
                '\u{a0}'
            } else {
                ' '
            });
        }
        bound += word;
    }
    bound
}
