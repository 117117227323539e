//! A pattern as a finite automaton of `regex-automata`, which searches in linear time.

use std::sync::Arc;

use regex_automata::meta;
use regex_syntax::hir::{self, Capture, Class, Hir, Repetition};

use crate::alphabet::Alphabet;
use crate::tree::Node;

const MOST_BYTES: usize = 16 << 20;
/// With more ranges than this, repeats written out, compiling costs more than translating texts.
const MOST_RANGES_UNCOMPRESSED: usize = 1 << 15;

#[derive(Clone)]
pub(crate) struct Automaton {
    pub(crate) regex: meta::Regex,
    /// If there is one, `regex` reads texts that it has translated.
    pub(crate) alphabet: Option<Arc<Alphabet>>,
}

impl Automaton {
    /// `None` if the pattern has a back-reference, or the automaton would be too large.
    pub(crate) fn of(root: &Node) -> Option<Self> {
        let size = size_of(root);
        if size.atoms > MOST_BYTES / 16 {
            return None;
        }
        let is_bulky = size.ranges > MOST_RANGES_UNCOMPRESSED.max(4 * size.atoms);
        let alphabet = is_bulky.then(|| Alphabet::of(root)).flatten().map(Arc::new);
        let config =
            meta::Config::new().nfa_size_limit(Some(MOST_BYTES)).hybrid_cache_capacity(2 << 20);
        let hir = lower(root, alphabet.as_deref())?;
        let regex = meta::Builder::new().configure(config).build_from_hir(&hir).ok()?;
        Some(Self { regex, alphabet })
    }
}

/// What a pattern holds once its repeats are written out.
struct Size {
    atoms: usize,
    ranges: usize,
}

fn size_of(node: &Node) -> Size {
    match node {
        Node::Class(class) => Size { atoms: 1, ranges: class.ranges().len() },
        Node::Sequence(nodes) | Node::Alternation(nodes) => {
            nodes.iter().map(size_of).fold(Size { atoms: 1, ranges: 0 }, |sum, size| Size {
                atoms: sum.atoms.saturating_add(size.atoms),
                ranges: sum.ranges.saturating_add(size.ranges),
            })
        }
        Node::Repeat(node, quantifier) => {
            let copies = quantifier.max.unwrap_or(quantifier.min).max(1);
            let Size { atoms, ranges } = size_of(node);
            Size { atoms: atoms.saturating_mul(copies), ranges: ranges.saturating_mul(copies) }
        }
        Node::Group(node, _) => size_of(node),
        _ => Size { atoms: 1, ranges: 1 },
    }
}

fn lower(node: &Node, alphabet: Option<&Alphabet>) -> Option<Hir> {
    let all = |nodes: &[Node]| nodes.iter().map(|it| lower(it, alphabet)).collect::<Option<_>>();
    Some(match node {
        Node::Char(c) => Hir::literal(c.encode_utf8(&mut [0; 4]).as_bytes()),
        Node::Class(class) => Hir::class(Class::Unicode(
            alphabet.map_or_else(|| class.clone(), |alphabet| alphabet.narrow(class)),
        )),
        Node::Assertion(look) => Hir::look(hir::Look::from_repr(look.as_repr())?),
        Node::Sequence(nodes) => Hir::concat(all(nodes)?),
        Node::Alternation(nodes) => Hir::alternation(all(nodes)?),
        Node::Repeat(node, quantifier) => Hir::repetition(Repetition {
            min: quantifier.min.try_into().ok()?,
            max: quantifier.max.map(u32::try_from).transpose().ok()?,
            greedy: quantifier.is_greedy,
            sub: Box::new(lower(node, alphabet)?),
        }),
        Node::Group(node, number) => Hir::capture(Capture {
            index: (*number).try_into().ok()?,
            name: None,
            sub: Box::new(lower(node, alphabet)?),
        }),
        Node::BackReference { .. } => return None,
    })
}
