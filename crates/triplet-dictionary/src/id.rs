//! Ids, and the kinds of term that they are grouped by.

use bytemuck::{Pod, Zeroable};

/// A term's place in the dictionary's order, counted from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Id(pub u64);

impl Id {
    /// No term: an unbound variable, or the name of the default graph. It sorts first.
    pub const NONE: Self = Self(0);
    /// Above every id.
    pub const MAX: Self = Self(u64::MAX);

    /// The id after this one.
    #[inline]
    pub fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    /// Whether this is [`Id::NONE`].
    #[inline]
    pub fn is_none(self) -> bool {
        self == Self::NONE
    }
}

/// The sections of the dictionary, in order. The discriminant is the first byte of a key.
///
/// 7 is kept for strings with a base direction and 9 for triple terms (RDF 1.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Kind {
    /// Blank nodes, by label.
    Blank = 0,
    /// IRIs, by code point.
    Iri = 1,
    /// Well-typed numeric literals, by value.
    Number = 2,
    /// Well-typed booleans, by value.
    Boolean = 3,
    /// Well-typed dates and times, by [type](crate::MomentType) and then by instant.
    Moment = 4,
    /// `xsd:string` literals, by code point.
    String = 5,
    /// Language-tagged strings, by tag and then by text.
    Tagged = 6,
    /// All other literals, ill-typed ones among them, by datatype and then by text.
    Other = 8,
}

impl Kind {
    /// Every kind, in order.
    pub const ALL: [Self; 8] = [
        Self::Blank,
        Self::Iri,
        Self::Number,
        Self::Boolean,
        Self::Moment,
        Self::String,
        Self::Tagged,
        Self::Other,
    ];

    /// How many first bytes the format has room for.
    pub(crate) const SLOTS: usize = 10;

    /// The kind of a key or an entry.
    #[inline]
    pub fn of(key: &[u8]) -> Option<Self> {
        Some(match key.first()? {
            0 => Self::Blank,
            1 => Self::Iri,
            2 => Self::Number,
            3 => Self::Boolean,
            4 => Self::Moment,
            5 => Self::String,
            6 => Self::Tagged,
            8 => Self::Other,
            _ => return None,
        })
    }

    /// Whether terms of this kind are ordered by a value rather than by their text.
    #[inline]
    pub fn has_value(self) -> bool {
        matches!(self, Self::Number | Self::Boolean | Self::Moment)
    }
}

/// A set of kinds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u16);

impl Kinds {
    /// No kind.
    pub const NONE: Self = Self(0);
    /// Every kind.
    pub const ALL: Self = Self::of(&Kind::ALL);

    /// Just these.
    pub const fn of(kinds: &[Kind]) -> Self {
        match kinds {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << *first as u8 | Self::of(rest).0),
        }
    }
}

impl std::ops::BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
