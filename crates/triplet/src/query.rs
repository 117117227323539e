//! A parsed query and its options.

use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use oxrdf::{NamedNode, NamedOrBlankNode, Term};
use triplet_engine::Settings;
use triplet_planner::{Form, ParsedQuery, PlanOptions};

use crate::error::Lift;
use crate::limits::Limits;
use crate::{CancellationToken, Error, Planner, Result, Warning};

/// A parsed SPARQL query and its options. It belongs to no store, and clones are cheap, so it can
/// be parsed once and run many times with other terms.
///
/// ```
/// use std::time::Duration;
///
/// use triplet::model::Literal;
/// use triplet::{Query, RdfFormat, Store};
///
/// let store = Store::temporary()?;
/// let data = r#"<p:ada> <p:name> "Ada" . <p:alan> <p:name> "Alan" ."#;
/// store.bulk_loader().reader("people", data.as_bytes(), RdfFormat::Turtle).run()?;
///
/// let by_name = Query::parse("SELECT ?who { ?who <p:name> ?name }")?.timeout(Duration::from_secs(5));
/// let query = by_name.clone().substitute("name", Literal::from("Ada"));
/// for solution in store.execute(&query)?.into_solutions()? {
///     assert_eq!(solution?["who"].to_string(), "<p:ada>");
/// }
/// # Ok::<(), triplet::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Query {
    pub(crate) parsed: Arc<ParsedQuery>,
    pub(crate) options: PlanOptions,
    pub(crate) limits: Limits,
}

impl Query {
    /// Parses SPARQL.
    pub fn parse(sparql: &str) -> Result<Self> {
        Self::new(sparql, None)
    }

    /// Parses SPARQL in which relative IRIs resolve against `base`, unless it has its own `BASE`.
    pub fn parse_with_base(sparql: &str, base: &str) -> Result<Self> {
        Self::new(sparql, Some(base))
    }

    fn new(sparql: &str, base: Option<&str>) -> Result<Self> {
        let (parsed, (options, limits)) =
            (Arc::new(ParsedQuery::parse(sparql, base).lift()?), Default::default());
        Ok(Self { parsed, options, limits })
    }

    /// Whether its answer is a graph, as that of `CONSTRUCT` and `DESCRIBE` is.
    pub fn gives_graph(&self) -> bool {
        self.parsed.form() == Form::Graph
    }

    /// What in it is valid SPARQL but likely a mistake, such as a mistyped variable. Ask once its
    /// substitutions and functions are given. They change no answer.
    ///
    /// ```
    /// let query = triplet::Query::parse("SELECT ?nmae { ?who <p:name> ?name }")?;
    /// assert_eq!(query.warnings()[0].to_string(), "?nmae is used where nothing binds it");
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        self.parsed
            .warnings(&self.options, &|name| self.limits.settings.functions.contains_key(name))
    }

    /// Chooses how its joins are ordered.
    pub fn planner(mut self, planner: Planner) -> Self {
        self.options.planner = planner;
        self
    }

    /// Puts a term in the place of a variable wherever that occurs, subqueries included. Where the
    /// variable is selected, it is bound to the term. Use this rather than pasting text into SPARQL.
    ///
    /// Running the query is an error if it has no such variable.
    pub fn substitute(mut self, variable: &str, term: impl Into<Term>) -> Self {
        self.options.substitute(variable, term.into());
        self
    }

    /// Makes the default graph the union of the store's default graph and all its named graphs,
    /// with each triple once. A query's own `FROM` or `FROM NAMED` takes precedence.
    pub fn union_default_graph(mut self, is_union: bool) -> Self {
        self.options.union_default_graph = is_union;
        self
    }

    /// Adds a graph to the default graph of a dataset that takes the place of the query's own `FROM`
    /// and `FROM NAMED`, as the protocol's `default-graph-uri` does.
    pub fn default_graph(mut self, graph: impl Into<NamedOrBlankNode>) -> Self {
        self.options.add_default_graph(graph.into());
        self
    }

    /// Adds a named graph to that dataset, as `named-graph-uri` does.
    pub fn named_graph(mut self, graph: impl Into<NamedOrBlankNode>) -> Self {
        self.options.add_named_graph(graph.into());
        self
    }

    /// Lets the query call `function` by this name. It may be called from several threads, and
    /// `None` is an error in the expression.
    ///
    /// ```
    /// use triplet::model::{Literal, NamedNode, Term};
    /// use triplet::{Query, Store};
    ///
    /// let reverse = |arguments: &[Term]| match arguments {
    ///     [Term::Literal(text)] => Some(Literal::from(String::from_iter(text.value().chars().rev())).into()),
    ///     _ => None,
    /// };
    /// let query = Query::parse("ASK { FILTER(<f:reverse>('stressed') = 'desserts') }")?;
    /// let query = query.function(NamedNode::new_unchecked("f:reverse"), reverse);
    /// assert!(Store::temporary()?.execute(&query)?.into_boolean()?);
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn function(
        mut self,
        name: NamedNode,
        function: impl Fn(&[Term]) -> Option<Term> + Send + Sync + 'static,
    ) -> Self {
        Arc::make_mut(&mut self.limits.settings.functions).insert(name, Arc::new(function));
        self
    }

    /// Ends each run with [`Error::Timeout`] this long after it began. The time that the caller
    /// takes over the rows counts.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.limits.timeout = Some(limit);
        self
    }

    /// Ends its runs with [`Error::Cancelled`] once the token is cancelled.
    pub fn cancellation(mut self, token: CancellationToken) -> Self {
        self.limits.settings.cancelled = Some(token.0);
        self
    }

    /// Gives each run a budget of this many bytes, in place of [the default](crate::default_memory).
    /// Past it, sorts, hash joins, groups and `DISTINCT` spill to the system's temporary folder.
    /// Anything else ends the run with [`Error::Limit`].
    pub fn memory(mut self, bytes: usize) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Has each run work on at most this many threads. The default is one for each core. With 0,
    /// a run fails with [`Error::InvalidArgument`].
    pub fn threads(mut self, count: usize) -> Self {
        self.limits.threads = Some(count);
        self
    }

    /// Has operators pass about this many rows at a time. It changes no answer, which tests use it
    /// to show.
    #[doc(hidden)]
    pub fn batch_size(mut self, rows: usize) -> Self {
        self.limits.settings.batch_rows = rows;
        self
    }

    /// Has the planner make a rewrite wherever it is sound, or never. It changes no answer, which
    /// tests use it to show. A name that is no rewrite's changes nothing.
    #[doc(hidden)]
    pub fn rewrite(mut self, name: &str, is_on: bool) -> Self {
        self.options.switches.set(name, is_on);
        self
    }

    pub(crate) fn settings(&self, began: Instant) -> Result<Settings> {
        self.limits.settings(began)
    }
}

impl FromStr for Query {
    type Err = Error;

    fn from_str(sparql: &str) -> Result<Self> {
        Self::parse(sparql)
    }
}
