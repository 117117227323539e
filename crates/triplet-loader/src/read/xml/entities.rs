//! Entities and references, as section 4 of XML 1.0 has them. External ones are never read.

use std::sync::Arc;

use hashbrown::HashMap;

use super::cursor::{is_char, is_name, is_space};
use super::token::{Token, reference_length};
use crate::read::document::{Document, SyntaxError};
use crate::read::expansion::ExpansionLimit;

/// The most bytes that an entity may stand for. They are meant for namespaces.
const MAX_ENTITY: usize = 64 << 10;

pub(super) struct Entities {
    document: Arc<Document>,
    /// By their references, such as `&e;` and `%e;`.
    declared: HashMap<Arc<str>, Entity>,
    /// Those that are being read, outermost first.
    open: Vec<OpenEntity>,
    pub(super) expansion: ExpansionLimit,
    /// The document is XML 1.1, in which a reference may name a control character.
    pub(super) allows_controls: bool,
}

pub(super) enum Entity {
    Internal {
        replacement: Arc<str>,
        /// Its bytes, with the entities that were declared before it expanded.
        length: usize,
        is_open: bool,
    },
    External,
    /// Its declaration follows a parameter entity that was not read, and could have overridden it.
    Uncertain,
}

struct OpenEntity {
    reference: Arc<str>,
    replacement: Arc<str>,
    taken: usize,
    /// How many elements were open at its start.
    depth: usize,
}

/// What a literal is the value of, which decides what is expanded in it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LiteralKind {
    Attribute,
    Entity,
}

impl Entities {
    pub(super) fn new(document: Arc<Document>) -> Self {
        Self {
            document,
            declared: HashMap::new(),
            open: Vec::new(),
            expansion: ExpansionLimit::of_entities(),
            allows_controls: false,
        }
    }

    /// Forgets the declarations, for the next of several documents that were joined.
    pub(super) fn forget(&mut self) {
        self.declared = HashMap::new();
        self.allows_controls = false;
    }

    /// The first declaration of a name is binding.
    pub(super) fn declare(&mut self, reference: &str, entity: Entity) {
        self.declared.entry(reference.into()).or_insert(entity);
    }

    pub(super) fn is_internal(&self, reference: &str) -> bool {
        matches!(self.declared.get(reference), Some(Entity::Internal { .. }))
    }

    /// The entity whose value is written as `literal`.
    pub(super) fn internal(&mut self, name: &str, literal: &str) -> Result<Entity, SyntaxError> {
        let replacement = self.expanded(literal, LiteralKind::Entity)?;
        let mut length = replacement.len();
        for (at, _) in replacement.match_indices('&') {
            let reference = first_reference(&replacement[at..]);
            if let Some(Entity::Internal { length: inner, .. }) = self.declared.get(reference) {
                length = (length - reference.len()).saturating_add(*inner);
            }
        }
        if length > MAX_ENTITY {
            let message =
                format!("the entity {name} is over the limit of {} KiB", MAX_ENTITY >> 10);
            return Err(SyntaxError::new(0, message + ", as in an entity bomb"));
        }
        Ok(Entity::Internal { replacement: replacement.into(), length, is_open: false })
    }

    /// The normalised value of an attribute of type `CDATA` (section 3.3.3).
    pub(super) fn attribute_value(&mut self, literal: &str) -> Result<String, SyntaxError> {
        if literal.bytes().fold(false, |any, byte| any | matches!(byte, ..b' ' | b'&' | b'<')) {
            return self.expanded(literal, LiteralKind::Attribute);
        }
        Ok(literal.to_owned())
    }

    fn expanded(&mut self, mut literal: &str, kind: LiteralKind) -> Result<String, SyntaxError> {
        let sigils: &[char] = if kind == LiteralKind::Entity { &['&', '%'] } else { &['&'] };
        let outer = self.open.len();
        let mut value = String::with_capacity(literal.len());
        loop {
            let replacement;
            let piece = match self.open[outer..].last_mut() {
                Some(open) if open.taken == open.replacement.len() => {
                    self.leave();
                    continue;
                }
                Some(open) => {
                    replacement = Arc::clone(&open.replacement);
                    let piece = first_piece(&replacement[open.taken..], sigils);
                    open.taken += piece.len();
                    piece
                }
                None if literal.is_empty() => return Ok(value),
                None => {
                    let piece = first_piece(literal, sigils);
                    literal = &literal[piece.len()..];
                    piece
                }
            };
            match (kind, piece.as_bytes()) {
                (_, [b'&', b'#', ..]) | (LiteralKind::Attribute, [b'&', ..]) => {
                    value.extend(self.follow(piece, 0)?);
                }
                (LiteralKind::Attribute, _) => {
                    if piece.contains('<') {
                        self.document.tolerate("an attribute's value cannot hold `<`")?;
                    }
                    value.extend(piece.chars().map(|it| if is_space(it) { ' ' } else { it }));
                }
                (LiteralKind::Entity, [b'%', ..]) if outer > 0 => {
                    value.extend(self.follow(piece, 0)?)
                }
                (LiteralKind::Entity, [b'%', ..]) => {
                    self.document.tolerate("an entity's value cannot hold `%`; write &#37;")?;
                    value.push_str(piece);
                }
                // It is bypassed, and expanded where the entity is used.
                (LiteralKind::Entity, [b'&', ..]) => value.extend(["&", name_in(piece)?, ";"]),
                (LiteralKind::Entity, _) => value.push_str(piece),
            }
        }
    }

    /// Gives the character that `reference` stands for, or else opens its entity within `depth`
    /// elements.
    pub(super) fn follow(
        &mut self,
        reference: &str,
        depth: usize,
    ) -> Result<Option<char>, SyntaxError> {
        Ok(Some(match reference {
            "&lt;" => '<',
            "&gt;" => '>',
            "&amp;" => '&',
            "&apos;" => '\'',
            "&quot;" => '"',
            _ if reference.starts_with("&#") => self.character(reference)?,
            _ => return self.enter(reference, depth).map(|()| None),
        }))
    }

    fn character(&self, reference: &str) -> Result<char, SyntaxError> {
        let number = reference[2..].strip_suffix(';').filter(|digits| !digits.contains('+'));
        let code = number.and_then(|number| match number.strip_prefix('x') {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => number.parse().ok(),
        });
        let Some(character) = code.filter(|&code| code > 0).and_then(char::from_u32) else {
            return Err(SyntaxError::new(0, format!("{reference} names no character")));
        };
        if !(is_char(character) || self.allows_controls && character < ' ') {
            self.document.tolerate(format_args!("XML cannot hold the character {reference}"))?;
        }
        Ok(character)
    }

    fn enter(&mut self, reference: &str, depth: usize) -> Result<(), SyntaxError> {
        let problem = match self.declared.get_key_value_mut(reference) {
            Some((reference, Entity::Internal { replacement, is_open: is_open @ false, .. })) => {
                *is_open = true;
                let reference = Arc::clone(reference);
                let replacement = Arc::clone(replacement);
                self.expansion.spend(replacement.len())?;
                self.open.push(OpenEntity { reference, replacement, taken: 0, depth });
                return Ok(());
            }
            Some((_, Entity::Internal { .. })) => "refers to itself",
            Some((_, Entity::External)) => "is external, and is never read",
            Some((_, Entity::Uncertain)) => {
                let message = format!(
                    "the entity {} is declared after an external entity, which is never read",
                    name_in(reference)?
                );
                return Err(SyntaxError::new(0, message).or(crate::Remedy::Lenient));
            }
            None => "is not declared in this file",
        };
        Err(SyntaxError::new(0, format!("the entity {} {problem}", name_in(reference)?)))
    }

    fn leave(&mut self) {
        let entity = self.open.pop().and_then(|open| self.declared.get_mut(&open.reference));
        if let Some(Entity::Internal { is_open, .. }) = entity {
            *is_open = false;
        }
    }

    /// Appends the next token of the innermost open entity to `text`, if any entity has one left.
    /// `depth` elements are open.
    pub(super) fn next(
        &mut self,
        in_subset: bool,
        depth: usize,
        text: &mut String,
    ) -> Result<Option<Token>, SyntaxError> {
        while let Some(open) = self.open.last_mut() {
            let unread = &open.replacement[open.taken..];
            let entity = || format!("the entity {}", open.reference.trim_matches(['&', '%', ';']));
            if unread.is_empty() {
                if depth != open.depth {
                    return Err(SyntaxError::new(
                        0,
                        entity() + " ends before its elements are closed",
                    ));
                }
                self.leave();
                continue;
            }
            let (token, length) = Token::first(unread.as_bytes(), in_subset, true);
            let length = length.ok_or_else(|| token.unclosed(&entity()))?;
            if token == Token::SubsetEnd || (token == Token::EndTag && depth == open.depth) {
                return Err(SyntaxError::new(0, entity() + " closes what it did not open"));
            }
            text.push_str(&unread[..length]);
            open.taken += length;
            return Ok(Some(token));
        }
        Ok(None)
    }
}

/// The reference that starts `text`, or else the text up to the next one.
fn first_piece<'a>(text: &'a str, sigils: &[char]) -> &'a str {
    match text.find(sigils) {
        Some(0) => first_reference(text),
        end => &text[..end.unwrap_or(text.len())],
    }
}

fn first_reference(text: &str) -> &str {
    &text[..reference_length(text.as_bytes()).unwrap_or(text.len())]
}

pub(super) fn name_in(reference: &str) -> Result<&str, SyntaxError> {
    reference[1..].strip_suffix(';').filter(|name| is_name(name)).ok_or_else(|| {
        let hint = if reference.starts_with('&') { "; a plain `&` is written &amp;" } else { "" };
        SyntaxError::new(0, format!("`{reference}` is not a whole reference{hint}"))
    })
}
