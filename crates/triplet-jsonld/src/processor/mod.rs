//! From the expanded form to statements: Deserialize JSON-LD to RDF.
//!
//! There is no node map. It would only merge the descriptions of a node, and a dataset is a set.

use std::collections::VecDeque;
use std::sync::Arc;
use std::vec::IntoIter;

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term, TermRef};

use crate::context::{Context, Direction};
use crate::error::Error;
use crate::event::{Event, Omission};
use crate::expanded::{Block, Id, Item, Node, Object};
use crate::expansion::{Expander, Expansion, Position};
use crate::json::parse;
use crate::keyword::Keyword;
use crate::options::{Options, RdfDirection};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const I18N: &str = "https://www.w3.org/ns/i18n#";

/// What a text is of its document.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Root {
    /// All of it. An object with nothing but `@graph` then holds the default graph.
    Document,
    /// One element of the array that it is.
    Element,
}

/// A graph, or `None` for one whose statements are left out.
type Graph = Option<Arc<GraphName>>;

/// Work that is left of a text.
#[derive(Debug)]
enum Task {
    Block(Block),
    /// The values of a property, and the statement that each completes, unless that is left out.
    Values(IntoIter<Item>, Option<Link>),
    /// The rest of a list, and its cell that holds the first of them, unless it is left out.
    List(IntoIter<Item>, Option<BlankNode>),
}

#[derive(Debug)]
struct Link {
    node: Arc<NamedOrBlankNode>,
    predicate: NamedNode,
    is_reverse: bool,
}

/// Reads texts one after another, which share their blank node labels and the work on contexts.
#[derive(Debug)]
pub struct Processor {
    expander: Expander,
    initial: Option<Arc<Context>>,
    tasks: Vec<(Task, Graph)>,
    ready: VecDeque<Event>,
}

impl Processor {
    /// A processor that has no text yet.
    pub fn new(options: Options) -> Self {
        let expander = Expander::new(options);
        Self { expander, initial: None, tasks: Vec::new(), ready: VecDeque::new() }
    }

    /// Starts on a JSON text, in place of what is left of the last.
    pub fn start(&mut self, text: Arc<String>, root: Root) -> Result<(), Error> {
        self.tasks.clear();
        self.ready.clear();
        let Expander { options, contexts, budget, omissions } = &mut self.expander;
        omissions.clear();
        budget.allow_for(&text);
        contexts.allow_for(&text);
        let context = match &self.initial {
            Some(context) => context,
            None => self.initial.insert(contexts.initial(options.expand_context.as_deref())?),
        };
        let mut expansion = self.expander.expand(context, Position::Free, parse(text)?.json())?;
        let default_graph = match &mut expansion {
            Expansion::One(Item { object: Object::Node(node), .. })
                if root == Root::Document && node.is_graph_with(&[Keyword::Graph]) =>
            {
                node.graph.take()
            }
            _ => None,
        };
        let block =
            default_graph.unwrap_or_else(|| Block::Expanded(expansion.into_items().into_iter()));
        self.tasks.push((Task::Block(block), Some(Arc::new(GraphName::DefaultGraph))));
        Ok(())
    }

    /// The next thing that the text says, or `None` at its end. Statements may repeat.
    pub fn next_event(&mut self) -> Result<Option<Event>, Error> {
        loop {
            self.ready.extend(self.expander.omissions.drain(..).map(Event::LeftOut));
            if let Some(event) = self.ready.pop_front() {
                if let Event::Statement { quad, at } = &event {
                    self.expander.budget.spend(repeated_bytes(quad), *at)?;
                }
                return Ok(Some(event));
            }
            let Some((mut task, graph)) = self.tasks.pop() else { return Ok(None) };
            // What a step adds comes before the rest of its task, which keeps the stack low.
            let height = self.tasks.len();
            if self.step(&mut task, &graph)? {
                self.tasks.insert(height, (task, graph));
            }
        }
    }

    /// Takes one item of a task. Tells whether there was one.
    fn step(&mut self, task: &mut Task, graph: &Graph) -> Result<bool, Error> {
        match task {
            Task::Block(Block::Deferred(context, elements)) => {
                let Some(json) = elements.take_first() else { return Ok(false) };
                let items = self.expander.expand(context, Position::Free, json)?.into_items();
                self.tasks.push((Task::Values(items.into_iter(), None), graph.clone()));
            }
            Task::Block(Block::Expanded(items))
            | Task::Values(items, None)
            | Task::List(items, None) => {
                let Some(item) = items.next() else { return Ok(false) };
                self.term(item, graph, false);
            }
            Task::Values(items, Some(Link { node, predicate, is_reverse })) => {
                let Some(item) = items.next() else { return Ok(false) };
                let at = item.at;
                let node = NamedOrBlankNode::clone(node);
                match self.term(item, graph, true) {
                    Some(value) if !*is_reverse => {
                        self.say(node, predicate.clone(), value, graph, at)
                    }
                    Some(Term::NamedNode(it)) => self.say(it, predicate.clone(), node, graph, at),
                    Some(Term::BlankNode(it)) => self.say(it, predicate.clone(), node, graph, at),
                    _ => {}
                }
            }
            Task::List(items, Some(next)) => {
                let Some(item) = items.next() else { return Ok(false) };
                let at = item.at;
                let cell = std::mem::take(next);
                if let Some(first) = self.term(item, graph, true) {
                    self.say(cell.clone(), rdf::FIRST, first, graph, at);
                }
                let rest: Term =
                    if items.len() == 0 { rdf::NIL.into() } else { next.clone().into() };
                self.say(cell, rdf::REST, rest, graph, at);
            }
        }
        Ok(true)
    }

    /// The term for an item, whose own statements will follow. A value or a list has any only if
    /// it `is_used` in one.
    fn term(&mut self, item: Item, graph: &Graph, is_used: bool) -> Option<Term> {
        match item.object {
            Object::Node(node) => self.node(*node, graph, item.at).map(Term::from),
            Object::Value(..) if !is_used => None,
            Object::Value(literal, None) => Some(literal.into()),
            Object::Value(literal, Some(direction)) => {
                Some(self.directed(literal, direction, graph, item.at))
            }
            Object::List(items) if items.is_empty() => Some(rdf::NIL.into()),
            Object::List(items) => {
                let head = is_used.then(BlankNode::default);
                self.tasks.push((Task::List(items.into_iter(), head.clone()), graph.clone()));
                head.map(Term::from)
            }
        }
    }

    fn node(&mut self, node: Node, graph: &Graph, at: usize) -> Option<NamedOrBlankNode> {
        if let Id::Given(name) = &node.id
            && node.graph.as_ref().is_some_and(Block::is_empty)
        {
            self.ready.push_back(Event::EmptyGraph { name: name.clone(), at });
        }
        let id = match node.id {
            Id::Anonymous => Some(BlankNode::default().into()),
            Id::Given(id) => Some(id),
            Id::Unresolvable => None,
        };
        let included = node.included.into_iter().rev();
        self.tasks.extend(included.map(|block| (Task::Block(block), graph.clone())));
        self.tasks.extend(
            node.graph.map(|it| (Task::Block(it), id.clone().map(|id| Arc::new(id.into())))),
        );
        let subject = id.as_ref().filter(|_| !node.properties.is_empty()).cloned().map(Arc::new);
        for property in node.properties.into_iter().rev() {
            let is_reverse = property.is_reverse;
            let link = subject.clone().zip(property.predicate);
            let link = link.map(|(node, predicate)| Link { node, predicate, is_reverse });
            self.tasks.push((Task::Values(property.values.into_iter(), link), graph.clone()));
        }
        id
    }

    /// Step 13 of Object to RDF Conversion.
    fn directed(
        &mut self,
        literal: Literal,
        direction: Direction,
        graph: &Graph,
        at: usize,
    ) -> Term {
        let direction = direction.as_str();
        match self.expander.options.rdf_direction {
            None => {
                self.expander.omissions.push(Omission::Direction);
                literal.into()
            }
            Some(RdfDirection::I18nDatatype) => {
                let datatype =
                    format!("{I18N}{}_{direction}", literal.language().unwrap_or_default());
                Literal::new_typed_literal(literal.value(), NamedNode::new_unchecked(datatype))
                    .into()
            }
            Some(RdfDirection::CompoundLiteral) => {
                let node = BlankNode::default();
                let language = literal.language().map(|tag| ("language", tag));
                let parts = [("value", literal.value()), ("direction", direction)];
                for (name, text) in parts.into_iter().chain(language) {
                    let predicate = NamedNode::new_unchecked([RDF, name].concat());
                    self.say(node.clone(), predicate, Literal::from(text), graph, at);
                }
                node.into()
            }
        }
    }

    fn say(
        &mut self,
        subject: impl Into<NamedOrBlankNode>,
        predicate: impl Into<NamedNode>,
        object: impl Into<Term>,
        graph: &Graph,
        at: usize,
    ) {
        let quad = graph.as_deref().map(|it| Quad::new(subject, predicate, object, it.clone()));
        self.ready.extend(quad.map(|quad| Event::Statement { quad, at }));
    }
}

/// The length of the terms that a text writes once for many statements.
fn repeated_bytes(quad: &Quad) -> usize {
    let length = |term: TermRef<'_>| match term {
        TermRef::NamedNode(node) => node.as_str().len(),
        TermRef::BlankNode(node) => node.as_str().len(),
        TermRef::Literal(_) => 0,
    };
    let graph = match &quad.graph_name {
        GraphName::NamedNode(node) => node.as_str(),
        GraphName::BlankNode(node) => node.as_str(),
        GraphName::DefaultGraph => "",
    };
    let nodes = length(quad.subject.as_ref().into()) + length(quad.object.as_ref());
    nodes + quad.predicate.as_str().len() + graph.len()
}

#[cfg(test)]
mod tests;
