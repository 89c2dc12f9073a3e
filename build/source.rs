//! A lesson's text, split at its directives. `docs/development.md` describes the format.

use super::vocabulary::{self, Condition, Exhibit, Overlay};
use std::{fmt, fs, path::Path, str::FromStr};

/// An error in a lesson's file.
#[derive(Debug)]
pub struct LessonError {
    pub file: String,
    pub line: usize,
    pub message: String,
}

impl fmt::Display for LessonError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file, self.line, self.message)
    }
}

/// A piece of a file, and the line on which it begins.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub line: usize,
    pub text: String,
}

pub struct Course {
    pub index: Lesson,
    pub lessons: Vec<Lesson>,
}

#[derive(Debug, Default)]
pub struct Lesson {
    pub file: String,
    /// The lesson's name in a link.
    pub name: String,
    pub title: String,
    pub question: Text,
    pub blocks: Vec<Block>,
}

#[derive(Debug)]
pub enum Block {
    Prose(Text),
    Figure(Box<Figure>),
    Aside { title: Text, body: Text },
    Recap(Text),
    Contents,
}

#[derive(Debug, Default)]
pub struct Figure {
    pub settings: Text,
    pub caption: Text,
    pub exhibits: Vec<Exhibit>,
    pub overlays: Vec<Overlay>,
    pub controls: String,
    /// Parts that the reader can switch in: a netlist's card, and its label.
    pub spares: Vec<(String, Text)>,
    pub prediction: Option<Prediction>,
    pub challenge: Option<Challenge>,
    /// What the prose says of this figure, up to the next one.
    pub checks: Vec<Check>,
}

/// What must hold once the figure has these settings.
#[derive(Debug, Default)]
pub struct Check {
    pub settings: Text,
    #[cfg_attr(not(test), expect(dead_code, reason = "only the tests judge them"))]
    pub conditions: Vec<Condition>,
}

#[derive(Debug, Default)]
pub struct Prediction {
    /// The experiment, and the outcome that makes the right answer right.
    pub trial: Check,
    pub question: Text,
    pub answers: Vec<Answer>,
    pub outcome: Text,
    /// Exhibits that would give the answer away.
    pub veiled: Vec<Exhibit>,
}

#[derive(Debug)]
pub struct Answer {
    pub is_right: bool,
    pub claim: Text,
    pub reply: Text,
}

#[derive(Debug, Default)]
pub struct Challenge {
    pub task: Text,
    pub goals: Vec<(Condition, Text)>,
    pub hints: Vec<Text>,
    /// Settings that meet every goal.
    pub solution: Text,
    /// Tempting settings that must not meet every goal.
    pub shortcuts: Vec<Text>,
    pub afterword: Text,
}

impl Course {
    /// `index.md`, and the lessons `1-name.md`, `2-name.md`… in the order of their numbers.
    pub fn read(folder: &Path) -> Result<Self, LessonError> {
        let failure = |path: &Path, message: String| LessonError {
            file: path.display().to_string(),
            line: 1,
            message,
        };
        let read = |path: &Path, name: &str| {
            let text = fs::read_to_string(path).map_err(|it| failure(path, it.to_string()))?;
            Lesson::parse(&path.display().to_string(), name, &text)
        };
        let mut numbered = Vec::new();
        let entries = fs::read_dir(folder).map_err(|it| failure(folder, it.to_string()))?;
        for path in entries.flatten().map(|entry| entry.path()) {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let Some(stem) = file.strip_suffix(".md").filter(|&stem| stem != "index") else {
                continue;
            };
            let (number, name) = (stem.split_once('-'))
                .and_then(|(number, name)| Some((number.parse::<u32>().ok()?, name)))
                .ok_or_else(|| failure(&path, "name a lesson's file like 8-name.md".into()))?;
            numbered.push((number, read(&path, name)?));
        }
        numbered.sort_by_key(|entry| entry.0);
        Ok(Self {
            index: read(&folder.join("index.md"), "index")?,
            lessons: numbered.into_iter().map(|entry| entry.1).collect(),
        })
    }
}

/// `@word argument`, and the lines up to the next directive.
struct Directive {
    word: String,
    argument: Text,
    body: Text,
}

fn directives(text: &str) -> Vec<Directive> {
    let mut found: Vec<Directive> = Vec::new();
    for (text, line) in text.lines().zip(1..) {
        let heading = text.strip_prefix("# ").map(|title| ("title", title));
        let directive = (text.strip_prefix('@')).map(|it| it.split_once(' ').unwrap_or((it, "")));
        match (heading.or(directive), found.last_mut()) {
            (Some((word, argument)), _) => found.push(Directive {
                word: word.into(),
                argument: Text::new(line, argument.trim()),
                body: Text::new(line + 1, ""),
            }),
            (None, Some(last)) => last.body.text.extend([text, "\n"]),
            (None, None) => break,
        }
    }
    found
}

impl Text {
    fn new(line: usize, text: &str) -> Self {
        let text = text.into();
        Self { line, text }
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// The two sides of `left | right`.
    fn halves(&self) -> Result<(Self, Self), String> {
        let (left, right) = (self.text.split_once('|')).ok_or("expected two parts around a |")?;
        let half = |text: &str| Self::new(self.line, text.trim());
        Ok((half(left), half(right)))
    }

    fn words<T: FromStr<Err = String>>(&self) -> Result<Vec<T>, String> {
        self.text.split_whitespace().map(str::parse).collect()
    }

    fn into_settings(self) -> Result<Self, String> {
        vocabulary::settings(&self.text)?;
        Ok(self)
    }

    fn to_check(&self) -> Result<Check, String> {
        let (settings, conditions) = self.halves()?;
        let conditions = conditions.text.split(',').map(|it| it.trim().parse());
        Ok(Check {
            settings: settings.into_settings()?,
            conditions: conditions.collect::<Result<_, _>>()?,
        })
    }
}

impl Lesson {
    pub fn parse(file: &str, name: &str, text: &str) -> Result<Self, LessonError> {
        let mut lesson = Self {
            file: file.into(),
            name: name.into(),
            ..Self::default()
        };
        // The line of the block that awaits its @end.
        let mut open = None;
        for directive in directives(text) {
            let line = directive.argument.line;
            let taken = lesson.take(directive, &mut open);
            taken.map_err(|message| lesson.mistake(line, message))?;
        }
        match open {
            Some(line) => Err(lesson.mistake(line, "this block has no @end".into())),
            None if lesson.question.is_blank() => {
                Err(lesson.mistake(1, "begin with “# Title”, then “@question …”".into()))
            }
            None => Ok(lesson),
        }
    }

    pub fn mistake(&self, line: usize, message: String) -> LessonError {
        LessonError {
            file: self.file.clone(),
            line,
            message,
        }
    }

    fn latest_figure(&mut self) -> Option<&mut Figure> {
        self.blocks.iter_mut().rev().find_map(|block| match block {
            Block::Figure(figure) => Some(&mut **figure),
            _ => None,
        })
    }

    fn take(&mut self, directive: Directive, open: &mut Option<usize>) -> Result<(), String> {
        let Directive {
            word,
            argument,
            body,
        } = directive;
        let line = argument.line;
        match (word.as_str(), open.is_some()) {
            ("title", false) => self.title = argument.text,
            ("question", false) => self.question = argument,
            ("contents", false) => self.blocks.push(Block::Contents),
            ("check", false) => {
                let figure = self.latest_figure().ok_or("@check needs a figure above")?;
                figure.checks.push(argument.to_check()?);
            }
            ("figure" | "aside" | "recap", false) => {
                *open = Some(line);
                self.blocks.push(match word.as_str() {
                    "aside" => Block::Aside {
                        title: argument,
                        body,
                    },
                    "recap" => Block::Recap(body),
                    _ => Block::Figure(Box::new(Figure {
                        settings: argument.into_settings()?,
                        caption: body,
                        ..Figure::default()
                    })),
                });
                return Ok(());
            }
            ("end", true) => {
                *open = None;
                if let Some(Block::Figure(figure)) = self.blocks.last() {
                    figure.verify()?;
                }
            }
            (_, is_open) => {
                return match self.blocks.last_mut() {
                    Some(Block::Figure(figure)) if is_open => figure.take(&word, argument, body),
                    _ => Err(format!("@{word} cannot stand here")),
                };
            }
        }
        if !body.is_blank() {
            self.blocks.push(Block::Prose(body));
        }
        Ok(())
    }
}

impl Figure {
    fn take(&mut self, word: &str, argument: Text, body: Text) -> Result<(), String> {
        let takes_text = "predict right wrong outcome challenge hint solution";
        if !body.is_blank() && !takes_text.split(' ').any(|it| it == word) {
            return Err(format!("no text may follow @{word}"));
        }
        match (word, &mut self.prediction, &mut self.challenge) {
            ("show", ..) => self.exhibits = argument.words()?,
            ("with", ..) => self.overlays = argument.words()?,
            ("controls", ..) => {
                for control in argument.text.split_whitespace() {
                    vocabulary::control(control)?;
                }
                self.controls = argument.text;
            }
            ("spare", ..) => {
                let (card, label) = argument.halves()?;
                self.spares.push((card.text, label));
            }
            ("predict", None, None) => {
                self.prediction = Some(Prediction {
                    trial: argument.to_check()?,
                    question: body,
                    ..Prediction::default()
                });
            }
            ("right" | "wrong", Some(prediction), _) => prediction.answers.push(Answer {
                is_right: word == "right",
                claim: argument,
                reply: body,
            }),
            ("veil", Some(prediction), _) => prediction.veiled = argument.words()?,
            ("outcome", Some(prediction), _) => prediction.outcome = body,
            ("challenge", None, None) => self.challenge.get_or_insert_default().task = body,
            ("goal", _, Some(challenge)) => {
                let (condition, label) = argument.halves()?;
                let condition: Condition = condition.text.parse()?;
                if condition.relative {
                    return Err("a goal cannot refer to the start".into());
                }
                challenge.goals.push((condition, label));
            }
            ("hint", _, Some(challenge)) => challenge.hints.push(body),
            ("shortcut", _, Some(challenge)) => challenge.shortcuts.push(argument.into_settings()?),
            ("solution", _, Some(challenge)) => {
                (challenge.solution, challenge.afterword) = (argument.into_settings()?, body);
            }
            _ => return Err(format!("@{word} cannot stand here")),
        }
        Ok(())
    }

    fn verify(&self) -> Result<(), String> {
        let has_one_right = |it: &Prediction| {
            it.answers.len() > 1 && it.answers.iter().filter(|it| it.is_right).count() == 1
        };
        let is_solvable = |it: &Challenge| !it.goals.is_empty() && !it.solution.is_blank();
        if self.exhibits.is_empty() || self.caption.is_blank() {
            Err("a figure needs a caption and @show".into())
        } else if !self.prediction.iter().all(has_one_right) {
            Err("a prediction needs one @right and at least one @wrong".into())
        } else if !self.challenge.iter().all(is_solvable) {
            Err("a challenge needs a @goal and a @solution".into())
        } else {
            Ok(())
        }
    }
}
