//! What a processor gives its caller.

use std::fmt;

use oxrdf::{NamedOrBlankNode, Quad};

/// The next thing that a document says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    /// A statement. Its IRIs and language tag are unchecked, so that the caller can choose to
    /// refuse, keep or leave out those that are not well-formed. An IRI is relative only if there
    /// was no base IRI.
    Statement {
        /// The statement.
        quad: Quad,
        /// The offset of its object in the text.
        at: usize,
    },
    /// A node whose `@graph` is empty. Its name is unchecked too.
    EmptyGraph {
        /// The graph's name.
        name: NamedOrBlankNode,
        /// The offset of the node in the text.
        at: usize,
    },
    /// Something that the algorithms drop.
    LeftOut(Omission),
}

/// A part of a document that has no place in RDF, as it was written.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission {
    /// A key that expands to no IRI.
    Key(String),
    /// An identifier or type that expands to no IRI or blank node, with its statements.
    Identifier(String),
    /// The base direction of a string.
    Direction,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => write!(f, "the unmapped key {key:?}"),
            Self::Identifier(text) => write!(f, "the unresolvable identifier {text:?}"),
            Self::Direction => f.write_str("the base direction of strings"),
        }
    }
}
