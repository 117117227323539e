//! A query from its text to its plan.

use oxrdf::{NamedNode, NamedOrBlankNode, Term};
use triplet_statistics::Statistics;

use crate::lint::{Warning, lint};
use crate::lower::Lowering;
use crate::rewrite::{Evaluate, RewriteContext, rewrite};
use crate::search::Requirement;
use crate::switches::{Rewrites, Switches};
use crate::syntax::{Syntax, parse_query};
use crate::translate::Translator;
use crate::{Dataset, Form, ParsedQuery, PlanError, Planner, QueryPlan, Result};

/// How a query is to be planned.
#[derive(Debug, Clone, Default)]
pub struct PlanOptions {
    /// What orders its joins.
    pub planner: Planner,
    /// Terms that take the place of the variables with these names. A later one wins.
    pub substitutions: Vec<(String, Term)>,
    /// Whether, unless the query names a dataset, its default graph is the union of all graphs.
    pub union_default_graph: bool,
    /// Takes the place of the query's own `FROM` and `FROM NAMED`.
    pub dataset: Option<Dataset>,
    /// Which rewrites are made.
    pub switches: Switches,
}

impl PlanOptions {
    /// Adds a substitution for a variable, named with or without its `?` or `$`.
    pub fn substitute(&mut self, variable: &str, term: Term) {
        let name = variable.strip_prefix(['?', '$']).unwrap_or(variable);
        self.substitutions.push((name.to_owned(), term));
    }

    /// Adds a graph to the default graph of its dataset.
    pub fn add_default_graph(&mut self, graph: NamedOrBlankNode) {
        self.own_dataset().default.push(graph);
    }

    /// Adds a named graph to its dataset.
    pub fn add_named_graph(&mut self, graph: NamedOrBlankNode) {
        self.own_dataset().named.get_or_insert_default().push(graph);
    }

    fn own_dataset(&mut self) -> &mut Dataset {
        self.dataset.get_or_insert(Dataset { default: Vec::new(), named: Some(Vec::new()) })
    }
}

impl ParsedQuery {
    /// Parses SPARQL, in which relative IRIs resolve against `base`.
    pub fn parse(text: &str, base: Option<&str>) -> Result<Self> {
        parse_query(text, base).map(Self)
    }

    /// Whether its text has a variable of this name.
    pub fn has_variable(&self, name: &str) -> bool {
        self.0.written.contains_key(name)
    }

    /// What in it is likely a mistake, given these substitutions and the functions that it may call.
    pub fn warnings(
        &self,
        options: &PlanOptions,
        is_function: &dyn Fn(&NamedNode) -> bool,
    ) -> Vec<Warning> {
        lint(&self.0, &options.substitutions, is_function)
    }

    /// What its rows are for.
    pub fn form(&self) -> Form {
        match self.0.query {
            spargebra::Query::Select { .. } => Form::Select,
            spargebra::Query::Ask { .. } => Form::Ask,
            _ => Form::Graph,
        }
    }

    /// Plans it for the snapshot of `statistics` and a budget of `memory` bytes. With `traced`, the plan
    /// can say why it was chosen.
    pub fn plan(
        &self,
        statistics: &Statistics,
        options: &PlanOptions,
        traced: bool,
        memory: usize,
        evaluate: &Evaluate<'_>,
    ) -> Result<QueryPlan> {
        let Syntax { query, written, is_select_star, .. } = &self.0;
        let snapshot = statistics.snapshot();
        if let Some((name, _)) =
            options.substitutions.iter().find(|(name, _)| !written.contains_key(name))
        {
            return Err(PlanError::Argument(format!(
                "the query has no variable ?{name} to substitute"
            )));
        }
        let mut translator = Translator::new(snapshot, written, &options.substitutions);
        let own = query.dataset().map(Dataset::written);
        let dataset = options.dataset.as_ref().or(own.as_ref());
        translator.choose_dataset(dataset, options.union_default_graph)?;
        let node = translator.query(query, *is_select_star)?;
        let Translator { mut variables, mut constants, .. } = translator;
        let switches = match options.planner.is_auto() {
            true => options.switches,
            false => options.switches.keeping_join_orders(),
        };
        let base = query.base_iri().map(|iri| iri.as_str());
        let mut context = RewriteContext {
            snapshot,
            statistics,
            constants: &mut constants,
            variables: &mut variables,
            base,
            evaluate,
            now: None,
            made: Rewrites::default(),
        };
        let node = rewrite(node, switches, &mut context)?.bounded()?;
        let made = context.made;
        let mut lowering = Lowering::new(
            &options.planner,
            switches,
            memory,
            statistics,
            &constants,
            &mut variables,
            traced,
        );
        let mut root = lowering.lower(&node, Requirement::default())?;
        let traces = lowering.traces.unwrap_or_default();
        let rewrites = root.finish(switches);
        let plan = QueryPlan::new(root, self.form(), variables, constants, base, snapshot)?;
        Ok(QueryPlan { traces, rewrites: made | rewrites, ..plan })
    }
}
