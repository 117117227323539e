//! A document in expanded form, with RDF's terms in place of strings.

use std::sync::Arc;

use oxrdf::{Literal, NamedNode, NamedOrBlankNode};

use crate::context::{Context, Direction};
use crate::json::Elements;
use crate::keyword::{Keyword, Keywords};

/// An object, and its offset in the text.
#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) at: usize,
    pub(crate) object: Object,
}

#[derive(Debug)]
pub(crate) enum Object {
    Node(Box<Node>),
    Value(Literal, Option<Direction>),
    List(Vec<Item>),
}

#[derive(Debug, Clone, Default)]
pub(crate) enum Id {
    #[default]
    Anonymous,
    Given(NamedOrBlankNode),
    /// It expands to no IRI or blank node, so the statements that would hold it are left out.
    Unresolvable,
}

#[derive(Debug, Default)]
pub(crate) struct Node {
    pub(crate) id: Id,
    /// The keywords that it has entries for. The values of `@type` are among the properties.
    pub(crate) keywords: Keywords,
    pub(crate) properties: Vec<Property>,
    pub(crate) graph: Option<Block>,
    pub(crate) included: Vec<Block>,
}

#[derive(Debug)]
pub(crate) struct Property {
    /// `None` for one that only generalised RDF allows. The nodes among its values still count.
    pub(crate) predicate: Option<NamedNode>,
    pub(crate) is_reverse: bool,
    pub(crate) values: Vec<Item>,
}

/// Nodes that are the value of no property.
#[derive(Debug)]
pub(crate) enum Block {
    Expanded(std::vec::IntoIter<Item>),
    /// These can be most of a document, so each is expanded only when its statements are due.
    Deferred(Arc<Context>, Elements),
}

impl Block {
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Expanded(items) => items.len() == 0,
            Self::Deferred(_, elements) => elements.is_empty(),
        }
    }
}

impl Node {
    /// Whether it has `@graph`, and no other entries than these.
    pub(crate) fn is_graph_with(&self, keywords: &[Keyword]) -> bool {
        self.graph.is_some() && self.properties.is_empty() && self.keywords.is_within(keywords)
    }
}

impl Item {
    pub(crate) fn node(at: usize, node: Node) -> Self {
        Self { at, object: Object::Node(Box::new(node)) }
    }

    pub(crate) fn list(at: usize, items: Vec<Self>) -> Self {
        Self { at, object: Object::List(items) }
    }

    pub(crate) fn is_node(&self) -> bool {
        matches!(self.object, Object::Node(_))
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.object, Object::List(_))
    }

    pub(crate) fn is_graph(&self) -> bool {
        let keywords = [Keyword::Graph, Keyword::Id, Keyword::Index];
        matches!(&self.object, Object::Node(node) if node.is_graph_with(&keywords))
    }

    /// A graph object that holds just this.
    pub(crate) fn into_graph(self) -> Self {
        let at = self.at;
        let graph = Some(Block::Expanded(vec![self].into_iter()));
        Self::node(at, Node { graph, keywords: Keywords::of(&[Keyword::Graph]), ..Node::default() })
    }
}
