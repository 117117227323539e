//! All the tokens of a text.

use super::edits::Edits;
use super::fault::{Checked, Fault, quote};
use super::lexer::Lexer;
use super::limits::{MAX_BYTES, MAX_NESTING, MAX_TOKENS};
use super::token::{Kind, Token};

/// Calls `parse` on the text and its tokens, with `\u` escapes outside strings and IRIs decoded.
pub(super) fn with_tokens<T>(
    text: &str,
    parse: impl FnOnce(&str, Tokens) -> Checked<T>,
) -> Checked<T> {
    MAX_BYTES.check(text.len())?;
    with_escapes_decoded(text, |decoded| parse(decoded, Tokens::new(decoded)?))
}

/// Calls `parse` on the text with `\u` escapes outside strings and IRIs decoded.
pub(super) fn with_escapes_decoded<T>(
    text: &str,
    parse: impl FnOnce(&str) -> Checked<T>,
) -> Checked<T> {
    let mut escapes = Edits::default();
    if text.contains('\\') {
        let mut lexer = Lexer::new(text);
        while let Some(token) = lexer.lenient_token() {
            if let Kind::Escape(character) = token.kind {
                escapes.replace(token.span(), character.to_string());
            }
        }
    }
    let decoded = escapes.apply(text);
    parse(&decoded).map_err(|fault| fault.moved(|offset| escapes.source_offset(offset)))
}

/// Tokens whose brackets are paired.
pub(super) struct Tokens {
    pub list: Vec<Token>,
    /// The depth of the deepest bracket.
    pub nesting: usize,
}

impl Tokens {
    fn new(text: &str) -> Checked<Self> {
        let mut list = tokenize(text)?;
        let mut open = Vec::new();
        let mut nesting = 0;
        let fault = |token: Token, what: &str| {
            Err(Fault::Syntax(token.span().start, format!("{} {what}", quote(&text[token.span()]))))
        };
        for at in 0..list.len() {
            match list[at].kind {
                Kind::Mark(opener @ (b'(' | b'[' | b'{')) => {
                    open.push((at, if opener == b'(' { b')' } else { opener + 2 }));
                    nesting = nesting.max(open.len());
                    MAX_NESTING.check(nesting)?;
                }
                Kind::Mark(found @ (b')' | b']' | b'}')) => match open.pop() {
                    Some((start, closer)) if closer == found => {
                        list[start].link = at as u32;
                        list[at].link = start as u32;
                    }
                    Some((_, closer)) => {
                        let closer = char::from(closer);
                        return fault(list[at], &format!("stands where `{closer}` is expected"));
                    }
                    None => return fault(list[at], "closes no bracket"),
                },
                Kind::Escape(_) => return fault(list[at], "is an escape made by another escape"),
                _ => {}
            }
        }
        match open.pop() {
            Some((start, _)) => fault(list[start], "is never closed"),
            None => Ok(Self { list, nesting }),
        }
    }
}

/// The tokens of `text`, the last of which is [`Kind::End`].
fn tokenize(text: &str) -> Checked<Vec<Token>> {
    let mut tokens = Vec::with_capacity((text.len() / 4).min(1024));
    let mut lexer = Lexer::new(text);
    loop {
        let token = lexer.token()?;
        tokens.push(token);
        if token.kind == Kind::End {
            return Ok(tokens);
        }
        MAX_TOKENS.check(tokens.len())?;
    }
}
