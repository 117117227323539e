//! What a rule is told about an option.

use oxrdf::{Term, TermRef};
use triplet_index::Role;

use crate::collapse::Link;

/// A position in a triple pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    /// The subject.
    Subject,
    /// The predicate.
    Predicate,
    /// The object.
    Object,
}

impl Position {
    pub(crate) fn of(role: Role) -> Option<Self> {
        [Self::Subject, Self::Predicate, Self::Object].get(role as usize).copied()
    }
}

/// A triple pattern of the query.
#[derive(Debug, Clone, Copy)]
pub struct PatternSummary<'a> {
    pub(crate) atoms: [Option<&'a Term>; 3],
    pub(crate) rows: u64,
}

impl<'a> PatternSummary<'a> {
    /// The constant at `position`, or `None` where the pattern has a variable.
    pub fn atom(&self, position: Position) -> Option<TermRef<'a>> {
        self.atoms[position as usize].map(Term::as_ref)
    }

    /// How many triples match the pattern's constants.
    pub fn rows(&self) -> u64 {
        self.rows
    }
}

/// An atom through which a pattern could be read.
#[derive(Debug, Clone, Copy)]
pub struct SeedOption<'a> {
    pub(crate) pattern: &'a PatternSummary<'a>,
    pub(crate) position: Position,
    pub(crate) rows: u64,
}

impl<'a> SeedOption<'a> {
    /// The pattern.
    pub fn pattern(&self) -> &PatternSummary<'a> {
        self.pattern
    }

    /// Where the atom stands in it.
    pub fn position(&self) -> Position {
        self.position
    }

    /// How many triples have the atom in that position.
    pub fn rows(&self) -> u64 {
        self.rows
    }
}

/// An edge of the join graph: two patterns that share a variable and are not yet joined.
#[derive(Debug, Clone, Copy)]
pub struct JoinOption<'a> {
    pub(crate) patterns: [&'a PatternSummary<'a>; 2],
    pub(crate) label: &'a [Link],
    pub(crate) is_merge: bool,
    pub(crate) rows: u64,
}

impl<'a> JoinOption<'a> {
    /// The two patterns, in the order written.
    pub fn patterns(&self) -> [&PatternSummary<'a>; 2] {
        self.patterns
    }

    /// For each variable that they share, where it stands in the first and in the second.
    pub fn positions(&self) -> impl Iterator<Item = [Position; 2]> {
        self.label
            .iter()
            .filter_map(|link| Some([Position::of(link.roles[0])?, Position::of(link.roles[1])?]))
    }

    /// Whether the plans made so far for the two patterns can be merge-joined.
    pub fn is_merge(&self) -> bool {
        self.is_merge
    }

    /// The size of the join of the two patterns, by the statistics.
    pub fn rows(&self) -> u64 {
        self.rows
    }
}
