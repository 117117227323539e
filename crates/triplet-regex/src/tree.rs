//! A parsed pattern. Its flags have been applied, so each node has one meaning.

use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::ClassUnicode;

pub(crate) struct Tree {
    pub(crate) root: Node,
    pub(crate) outline: Outline,
}

/// What a replacement needs to know of its pattern.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outline {
    pub(crate) groups: usize,
    /// Whether it has the flag `q`.
    pub(crate) is_quoted: bool,
    pub(crate) matches_empty: bool,
}

pub(crate) enum Node {
    Char(char),
    Class(ClassUnicode),
    Assertion(Look),
    Sequence(Vec<Node>),
    Alternation(Vec<Node>),
    Repeat(Box<Node>, Quantifier),
    /// A capturing group and its number, from 1.
    Group(Box<Node>, usize),
    BackReference {
        group: usize,
        ignores_case: bool,
    },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Quantifier {
    pub(crate) min: usize,
    pub(crate) max: Option<usize>,
    pub(crate) is_greedy: bool,
}

impl Node {
    /// Calls `each` with this node and all below it.
    pub(crate) fn visit<'a>(&'a self, each: &mut impl FnMut(&'a Self)) {
        each(self);
        match self {
            Self::Sequence(nodes) | Self::Alternation(nodes) => {
                nodes.iter().for_each(|node| node.visit(each));
            }
            Self::Repeat(node, _) | Self::Group(node, _) => node.visit(each),
            _ => {}
        }
    }

    pub(crate) fn asserts(&self, test: impl Fn(Look) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |node| found |= matches!(node, Self::Assertion(look) if test(*look)));
        found
    }

    /// Whether it matches the empty text.
    pub(crate) fn matches_empty(&self) -> bool {
        match self {
            Self::Char(_) | Self::Class(_) => false,
            Self::Assertion(look) => holds(*look, "", 0),
            Self::Sequence(nodes) => nodes.iter().all(Self::matches_empty),
            Self::Alternation(nodes) => nodes.iter().any(Self::matches_empty),
            Self::Repeat(node, quantifier) => quantifier.min == 0 || node.matches_empty(),
            Self::Group(node, _) => node.matches_empty(),
            Self::BackReference { .. } => true,
        }
    }
}

/// Whether this is `^` or `$` under the flag `m`.
pub(crate) fn is_line_anchor(look: Look) -> bool {
    matches!(look, Look::StartLF | Look::EndLF)
}

/// Whether `at` follows the newline that ends `text`. In XPath no line starts or ends there.
pub(crate) fn is_past_last_line(text: &str, at: usize) -> bool {
    at == text.len() && text.ends_with('\n')
}

pub(crate) fn holds(look: Look, text: &str, at: usize) -> bool {
    !(is_line_anchor(look) && is_past_last_line(text, at))
        && LookMatcher::new().matches(look, text.as_bytes(), at)
}
