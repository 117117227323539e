//! An update as plain data: operations, with a query for each `WHERE`.

use oxrdf::{GraphName, NamedNode, Term};

use crate::{Dataset, ParsedQuery};

/// One operation. A failure of one that is `silent` has no effect, and does not fail the update.
#[derive(Debug)]
#[allow(missing_docs, reason = "the fields are the words of the grammar")]
pub enum Operation {
    /// `INSERT` and `DELETE` in all their forms.
    Modify(Box<Modify>),
    /// `LOAD`.
    Load { silent: bool, source: NamedNode, into: GraphName },
    /// `CLEAR`, or `DROP` if the graphs do not stay.
    Clear { silent: bool, graphs: Target, drops: bool },
    /// `CREATE`.
    Create { silent: bool, graph: NamedNode },
    /// `ADD`, `COPY` or `MOVE`.
    Transfer { silent: bool, how: Transfer, from: GraphName, to: GraphName },
}

/// What `CLEAR` or `DROP` applies to.
#[derive(Debug)]
pub enum Target {
    /// One graph.
    Graph(GraphName),
    /// Every named graph.
    Named,
    /// Those, and the default graph.
    All,
}

/// How one graph's triples get into another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transfer {
    /// Beside what is there.
    Add,
    /// In place of what is there.
    Copy,
    /// As `Copy`, and the source is dropped.
    Move,
}

/// Quads to delete, and then quads to insert, for each solution of a query.
#[derive(Debug, Default)]
pub struct Modify {
    /// The terms that the templates name.
    pub terms: Vec<Term>,
    /// How many blank nodes are made for each solution.
    pub blanks: u32,
    /// Subject, predicate, object and graph.
    pub delete: Vec<[Place; 4]>,
    /// Likewise.
    pub insert: Vec<[Place; 4]>,
    /// A `SELECT` whose first columns are the templates' variables. `DATA` has none, and stands for
    /// one solution.
    pub query: Option<ParsedQuery>,
    /// What `USING` or `WITH` makes the query read.
    pub dataset: Option<Dataset>,
}

/// What stands in one role of a template's quad.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// The default graph.
    Default,
    /// One of [`Modify::terms`].
    Term(u32),
    /// A column of the solution.
    Column(u32),
    /// One of the solution's new blank nodes.
    Blank(u32),
}
