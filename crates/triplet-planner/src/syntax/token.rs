//! The tokens of SPARQL.

use std::ops::Range;

use super::word::Word;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Iri,
    Prefixed,
    Blank,
    Variable,
    String,
    Language,
    /// With its sign, if one touches it.
    Number,
    Word(Word),
    /// `||` or `&&`.
    Logical,
    /// `=`, `!=`, `<`, `<=`, `>` or `>=`.
    Comparison,
    /// `^^`.
    Datatype,
    /// A bracket, or any other token of one character.
    Mark(u8),
    /// `\u` or `\U` outside a string or IRI.
    Escape(char),
    /// Follows the last token.
    End,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// For a bracket, the index of its partner. For a variable, its number. For an IRI or a
    /// prefixed name, the most bytes that its base or namespace adds.
    pub link: u32,
}

impl Token {
    pub(super) fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// `PN_CHARS_BASE` in the grammar.
pub(super) fn is_letter(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}'
        | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}'
        | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

/// Whether a variable's name, a label or a local name can start with it.
pub(super) fn starts_name(character: char) -> bool {
    is_letter(character) || matches!(character, '_' | '0'..='9')
}

/// `PN_CHARS` in the grammar.
pub(super) fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character, '-' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}
