//! A query from its text to its plan.

use spargebra::algebra::GraphPattern;
use spargebra::{Query, SparqlParser};
use triplet_statistics::Statistics;

use crate::algebra::Algebra;
use crate::explain::Trace;
use crate::lower::Lowering;
use crate::translate::Translator;
use crate::{Constants, Plan, PlanError, Planner, Result, Var, Variables};

/// A query that has been parsed, and belongs to no store.
#[derive(Debug, Clone)]
pub struct ParsedQuery(Query);

/// What a query's rows are for.
#[derive(Debug, Clone)]
pub enum Form {
    /// They are the answer.
    Select,
    /// The answer is whether there are any.
    Ask,
}

/// All that the engine needs to answer a query on one snapshot.
#[derive(Debug)]
pub struct QueryPlan {
    /// The operators.
    pub root: Plan,
    /// What to make of the root's rows.
    pub form: Form,
    /// The names of the variables.
    pub variables: Variables,
    /// The terms that the query names.
    pub constants: Constants,
    /// The IRI against which `IRI()` resolves.
    pub base: Option<String>,
    pub(crate) traces: Vec<Trace>,
}

impl ParsedQuery {
    /// Parses SPARQL.
    pub fn parse(text: &str) -> Result<Self> {
        SparqlParser::new().parse_query(text).map(Self).map_err(|error| {
            let message = error.to_string();
            let parts = || {
                let mut parts = message.strip_prefix("error at ")?.splitn(3, ':');
                Some((
                    parts.next()?.parse().ok()?,
                    parts.next()?.parse().ok()?,
                    parts.next()?.trim(),
                ))
            };
            let (line, column, message) = parts().unwrap_or((1, 1, &message));
            PlanError::Syntax { line, column, message: message.to_owned() }
        })
    }

    /// Plans it for the snapshot of `statistics`. With `traced`, the plan can say why it was chosen.
    pub fn plan(
        &self,
        statistics: &Statistics,
        planner: &Planner,
        traced: bool,
    ) -> Result<QueryPlan> {
        let (form, pattern): (Form, &GraphPattern) = match &self.0 {
            query if query.dataset().is_some() => {
                return Err(PlanError::Unsupported("FROM".into()));
            }
            Query::Select { pattern, .. } => (Form::Select, pattern),
            Query::Ask { pattern, .. } => (Form::Ask, pattern),
            _ => return Err(PlanError::Unsupported("CONSTRUCT or DESCRIBE".into())),
        };
        let mut translator = Translator::new(statistics.snapshot());
        let mut algebra = translator.pattern(pattern)?;
        if matches!(form, Form::Ask) {
            algebra =
                Algebra::Slice(Algebra::Project(algebra.into(), Vec::new()).into(), 0, Some(1));
        }
        let Translator { variables, constants, .. } = translator;
        let traces = traced.then(Vec::new);
        let mut lowering = Lowering { planner, statistics, constants: &constants, traces };
        let mut root = lowering.lower(&algebra)?;
        root.prune(&root.vars().collect::<Vec<Var>>());
        root.assign_numbers(&mut 0);
        Ok(QueryPlan {
            traces: lowering.traces.unwrap_or_default(),
            base: self.0.base_iri().map(|iri| iri.as_str().to_owned()),
            root,
            form,
            variables,
            constants,
        })
    }
}
