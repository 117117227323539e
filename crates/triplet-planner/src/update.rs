//! An update from its text to its operations.

use hashbrown::HashSet;
use oxrdf::NamedNode;

use crate::syntax::parse_update;
pub use crate::syntax::{Modify, Operation, Place, Target, Transfer};
use crate::{PlanOptions, Result, Warning};

/// An update that has been parsed, and belongs to no store.
#[derive(Debug)]
pub struct ParsedUpdate {
    /// In the order in which they apply.
    pub operations: Vec<Operation>,
}

impl ParsedUpdate {
    /// Parses SPARQL Update, in which relative IRIs resolve against `base`.
    pub fn parse(text: &str, base: Option<&str>) -> Result<Self> {
        parse_update(text, base).map(|operations| Self { operations })
    }

    /// The [warnings](crate::ParsedQuery::warnings) of all its queries, each once.
    pub fn warnings(
        &self,
        options: &PlanOptions,
        is_function: &dyn Fn(&NamedNode) -> bool,
    ) -> Vec<Warning> {
        let queries = self.operations.iter().filter_map(|operation| match operation {
            Operation::Modify(modify) => modify.query.as_ref(),
            _ => None,
        });
        let mut seen = HashSet::new();
        let all = queries.flat_map(|query| query.warnings(options, is_function));
        all.filter(|warning| seen.insert(warning.clone())).collect()
    }
}
