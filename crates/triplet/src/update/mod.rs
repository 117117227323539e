//! A parsed SPARQL update and its options.

mod document;
mod graphs;
mod modify;
mod run;

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use oxrdf::{NamedNode, NamedNodeRef, NamedOrBlankNode, Term};
use triplet_planner::PlanOptions;
use triplet_planner::update::ParsedUpdate;

pub use self::document::Document;
pub use self::run::UpdateReport;
use crate::error::Lift;
use crate::limits::Limits;
use crate::{CancellationToken, Error, Planner, Result, SyntaxError, Warning};

type Documents = dyn Fn(NamedNodeRef<'_>) -> io::Result<Document> + Send + Sync;

/// A parsed SPARQL 1.1 update and its options. It belongs to no store, and clones are cheap, so it
/// can be parsed once and run many times with other terms. All its operations apply, or none.
///
/// ```
/// use triplet::model::Literal;
/// use triplet::{Store, Update};
///
/// let store = Store::temporary()?;
/// store.update("INSERT DATA { <p:ada> <p:name> 'Ada' }")?;
///
/// let rename = Update::parse("DELETE { ?who <p:name> ?old } INSERT { ?who <p:name> ?new }
///                             WHERE { ?who <p:name> ?old }")?;
/// let report = store.execute_update(&rename.substitute("new", Literal::from("Ada King")))?;
/// assert_eq!((report.deleted, report.inserted), (1, 1));
/// # Ok::<(), triplet::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Update {
    parsed: Arc<ParsedUpdate>,
    options: PlanOptions,
    pub(crate) limits: Limits,
    documents: Option<Arc<Documents>>,
    /// The graph that stands for the default one.
    home: Option<NamedOrBlankNode>,
}

impl Update {
    /// Parses SPARQL Update.
    pub fn parse(sparql: &str) -> Result<Self> {
        Self::new(sparql, None)
    }

    /// Parses SPARQL Update in which relative IRIs resolve against `base`, until it has a `BASE`.
    pub fn parse_with_base(sparql: &str, base: &str) -> Result<Self> {
        Self::new(sparql, Some(base))
    }

    fn new(sparql: &str, base: Option<&str>) -> Result<Self> {
        let parsed = ParsedUpdate::parse(sparql, base).lift().map_err(|error| match error {
            Error::Syntax(it) => {
                Error::Syntax(SyntaxError { input: Some("the update".into()), ..it })
            }
            other => other,
        })?;
        let (options, limits) = Default::default();
        Ok(Self { parsed: Arc::new(parsed), options, limits, documents: None, home: None })
    }

    /// The [warnings](crate::Query::warnings) of its templates and `WHERE` clauses.
    pub fn warnings(&self) -> Vec<Warning> {
        self.parsed
            .warnings(&self.options, &|name| self.limits.settings.functions.contains_key(name))
    }

    /// Chooses how the joins of each `WHERE` are ordered.
    pub fn planner(mut self, planner: Planner) -> Self {
        self.options.planner = planner;
        self
    }

    /// Puts a term in the place of a variable, in the templates and patterns of every operation.
    /// Use this rather than pasting text into SPARQL. `DATA` has no variables, so write
    /// `INSERT { … } WHERE {}`.
    ///
    /// Running the update is an error if it has no such variable.
    pub fn substitute(mut self, variable: &str, term: impl Into<Term>) -> Self {
        self.options.substitute(variable, term.into());
        self
    }

    /// Has each `WHERE` match the union of all graphs outside `GRAPH`, unless it has `USING` or
    /// `WITH`. Templates still change the default graph alone.
    pub fn union_default_graph(mut self, is_union: bool) -> Self {
        self.options.union_default_graph = is_union;
        self
    }

    /// Gives each `WHERE` the clause `USING <graph>`, as the protocol's `using-graph-uri` does.
    /// Running the update is then an error if it has a `USING` or `WITH` of its own.
    pub fn using_graph(mut self, graph: impl Into<NamedOrBlankNode>) -> Self {
        self.options.add_default_graph(graph.into());
        self
    }

    /// Likewise for `USING NAMED <graph>` and `using-named-graph-uri`.
    pub fn using_named_graph(mut self, graph: impl Into<NamedOrBlankNode>) -> Self {
        self.options.add_named_graph(graph.into());
        self
    }

    /// Has a named graph stand for the default graph throughout: in patterns, in templates and as
    /// `DEFAULT`. The graph is created if need be.
    pub fn in_graph(mut self, graph: impl Into<NamedOrBlankNode>) -> Self {
        self.home = Some(graph.into());
        self
    }

    /// Lets `LOAD` have whatever `open` gives for an IRI. Without this, `LOAD` fails: an update
    /// reads neither files nor the network by itself. [`Document::local_file`] allows `file:` URLs.
    ///
    /// ```
    /// use triplet::{Document, RdfFormat, Store, Update};
    ///
    /// let update = Update::parse("LOAD <http://example.org/people>")?.documents(|_iri| {
    ///     Ok(Document::new(&b"<#ada> <#name> 'Ada' ."[..], RdfFormat::Turtle))
    /// });
    /// assert_eq!(Store::temporary()?.execute_update(&update)?.inserted, 1);
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn documents(
        mut self,
        open: impl Fn(NamedNodeRef<'_>) -> io::Result<Document> + Send + Sync + 'static,
    ) -> Self {
        self.documents = Some(Arc::new(open));
        self
    }

    /// See [`Query::function`](crate::Query::function).
    pub fn function(
        mut self,
        name: NamedNode,
        function: impl Fn(&[Term]) -> Option<Term> + Send + Sync + 'static,
    ) -> Self {
        Arc::make_mut(&mut self.limits.settings.functions).insert(name, Arc::new(function));
        self
    }

    /// Fails each run with [`Error::Timeout`] if its operations take longer than this together.
    /// Neither the wait for another writer nor the commit counts.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.limits.timeout = Some(limit);
        self
    }

    /// Fails its runs with [`Error::Cancelled`] once the token is cancelled.
    pub fn cancellation(mut self, token: CancellationToken) -> Self {
        self.limits.settings.cancelled = Some(token.0);
        self
    }

    /// Gives each `WHERE` [a budget](crate::Query::memory) of this many bytes, and the changes as
    /// many again. They are held in memory until the commit, and too many are an [`Error::Limit`].
    pub fn memory(mut self, bytes: usize) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Has each `WHERE` and `LOAD` work on at most [this many threads](crate::Query::threads).
    pub fn threads(mut self, count: usize) -> Self {
        self.limits.threads = Some(count);
        self
    }
}

impl FromStr for Update {
    type Err = Error;

    fn from_str(sparql: &str) -> Result<Self> {
        Self::parse(sparql)
    }
}

impl fmt::Debug for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Update");
        fields.field("operations", &self.parsed.operations.len()).field("options", &self.options);
        fields.field("limits", &self.limits).finish_non_exhaustive()
    }
}
