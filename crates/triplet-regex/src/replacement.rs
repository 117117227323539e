//! The third argument of `fn:replace`.

use crate::error::Error;
use crate::tree::Outline;

/// What stands in place of each match.
#[derive(Clone)]
pub struct Replacement(pub(crate) Vec<Piece>);

#[derive(Clone)]
pub(crate) enum Piece {
    Text(String),
    Group(usize),
}

impl Replacement {
    pub(crate) fn parse(text: &str, pattern: Outline) -> Result<Self, Error> {
        if pattern.matches_empty {
            return Err(Error::MatchesEmpty);
        }
        let mut pieces = Vec::new();
        let mut chars = text.chars().zip(1..).peekable();
        while let Some((mut c, at)) = chars.next() {
            let invalid = |reason| Error::Replacement { reason, at };
            if c == '$' && !pattern.is_quoted {
                // It takes as many digits as still name a group, or a number up to 9.
                let mut group = None;
                while let Some(digit) = chars.peek().and_then(|(c, _)| c.to_digit(10))
                    && let longer = group.unwrap_or(0) * 10 + digit as usize
                    && longer <= pattern.groups.max(9)
                {
                    group = Some(longer);
                    chars.next();
                }
                let group = group.ok_or(invalid("this $ is not followed by a digit"))?;
                pieces.extend((group <= pattern.groups).then_some(Piece::Group(group)));
                continue;
            }
            if c == '\\' && !pattern.is_quoted {
                let escaped = chars.next().filter(|(c, _)| matches!(c, '\\' | '$'));
                c = escaped.ok_or(invalid("this \\ is not followed by \\ or $"))?.0;
            }
            match pieces.last_mut() {
                Some(Piece::Text(text)) => text.push(c),
                _ => pieces.push(Piece::Text(c.into())),
            }
        }
        Ok(Self(pieces))
    }

    /// Whether it needs more of a match than the whole.
    pub fn has_groups(&self) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Group(1..)))
    }
}
