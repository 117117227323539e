//! What is wrong with a text, and where.

use crate::PlanError;

pub(super) type Checked<T> = Result<T, Fault>;

#[derive(Debug)]
pub(super) enum Fault {
    /// A byte offset, and what is wrong there.
    Syntax(usize, String),
    Limit(String),
}

impl Fault {
    /// The same fault in the text from which this one's was derived.
    pub(super) fn moved(self, source_offset: impl FnOnce(usize) -> usize) -> Self {
        match self {
            Self::Syntax(offset, message) => Self::Syntax(source_offset(offset), message),
            limit => limit,
        }
    }

    pub(super) fn into_error(self, text: &str) -> PlanError {
        match self {
            Self::Limit(message) => PlanError::Limit(message),
            Self::Syntax(offset, message) => {
                let mut line = 1;
                let mut column = 1;
                let mut previous = ' ';
                for (_, character) in text.char_indices().take_while(|(at, _)| *at < offset) {
                    match character {
                        '\n' if previous == '\r' => {}
                        '\n' | '\r' => (line, column) = (line + 1, 1),
                        _ => column += 1,
                    }
                    previous = character;
                }
                PlanError::Syntax { line, column, message }
            }
        }
    }
}

/// A piece of the user's text for a message: short, and harmless on a terminal.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('`');
    let mut characters = text.chars();
    for character in characters.by_ref().take(60) {
        if character.is_control() || (character.is_whitespace() && character != ' ') {
            quoted.extend(character.escape_default());
        } else {
            quoted.push(character);
        }
    }
    quoted.push_str(if characters.next().is_some() { "…`" } else { "`" });
    quoted
}
