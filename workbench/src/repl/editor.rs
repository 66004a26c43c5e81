//! The line editor: history, completion, and telling when an input is whole.

use std::path::{Path, PathBuf};

use calculi_core::syntax::are_unfinished;
use calculi_core::{Calculus, Source};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};

use super::session::COMMANDS;
use crate::calculi;

/// What the editor knows of the session.
pub(super) struct Helper {
    pub(super) calculus: &'static dyn Calculus,
    /// The names that the definitions so far use.
    pub(super) names: Vec<&'static str>,
}

pub(super) fn history_file() -> Option<PathBuf> {
    let variable = |name: &str| {
        std::env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let state =
        variable("XDG_STATE_HOME").or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    std::fs::create_dir_all(state.join("calculi")).ok()?;
    Some(state.join("calculi/history"))
}

pub(super) fn open(history: Option<&Path>) -> rustyline::Result<Editor<Helper, FileHistory>> {
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(1_000)?;
    let mut editor = Editor::with_config(config.build())?;
    // There is none the first time.
    let _ = history.map(|file| editor.load_history(file));
    Ok(editor)
}

impl Helper {
    /// λ's `let a = t` is a whole definition, unless a `;` promises more.
    fn is_unfinished(&self, text: &str) -> bool {
        let source = Source::new("", text);
        let may_be_whole = !text.trim_end().ends_with(';');
        are_unfinished(&self.calculus.lex(&source).tokens)
            && (!may_be_whole || are_unfinished(&self.calculus.items(&source).concat()))
    }

    /// Where the word before the cursor starts, and the words that it may become.
    fn completions(&self, before: &str) -> (usize, Vec<&'static str>) {
        let start = before
            .trim_end_matches(|last: char| last.is_alphanumeric() || "_-:".contains(last))
            .len();
        let mut words = match before[..start].trim_end() {
            "" if before.starts_with(':') => COMMANDS.iter().map(|&(name, ..)| name).collect(),
            ":calculus" | ":translate" => calculi::names(),
            _ => self.names.clone(),
        };
        words.retain(|word| word.starts_with(&before[start..]));
        (start, words)
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") {
            return FilenameCompleter::new().complete(line, cursor, context);
        }
        let (start, words) = self.completions(&line[..cursor]);
        let pair = |word: &str| Pair {
            display: word.to_owned(),
            replacement: word.to_owned(),
        };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

impl Validator for Helper {
    /// An input goes on while it is unfinished or its last line is indented. A blank line ends it.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let text = match input.split_once(' ') {
            Some((":type" | ":step" | ":trace", term)) => term,
            _ if input.starts_with(':') => "",
            _ => input,
        };
        let last_line = text.rsplit_once('\n').map(|(_, last)| last);
        let has_layout = self.calculus.about().dialect.has_layout;
        let goes_on = match last_line {
            Some(last) if last.trim().is_empty() => false,
            Some(last) if has_layout && last.starts_with([' ', '\t']) => true,
            _ => self.is_unfinished(text),
        };
        Ok(if goes_on {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}

impl rustyline::Helper for Helper {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_calculi_and_defined_names_complete() {
        let helper = Helper {
            calculus: calculi::all()[0],
            names: vec!["plus", "power", "times"],
        };
        assert_eq!(
            helper.completions(":tra"),
            (0, vec![":trace", ":translate"])
        );
        assert_eq!(helper.completions(":calculus ov"), (10, vec!["overlay"]));
        assert_eq!(helper.completions("times (p"), (7, vec!["plus", "power"]));
    }
}
