//! `SERVICE`. It is an operator over what precedes it in its group, whose bindings it sends along.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxrdf::Variable;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;

use super::Translator;
use crate::logical::{Node, Op};
use crate::service::{Service, ServiceVar};
use crate::syntax::ServiceText;
use crate::{PlanError, Result};

impl Translator<'_> {
    /// The join of `before` and a pattern that follows it.
    pub(super) fn followed_by(&mut self, before: Node, pattern: &GraphPattern) -> Result<Node> {
        match pattern {
            GraphPattern::Service { name, inner, silent } => {
                self.service(before, name, inner, *silent)
            }
            _ => Ok(Node::join([before, self.pattern(pattern)?])),
        }
    }

    fn service(
        &mut self,
        before: Node,
        name: &NamedNodePattern,
        inner: &GraphPattern,
        silent: bool,
    ) -> Result<Node> {
        let mut text = ServiceText::of(inner)
            .ok_or_else(|| PlanError::Unsupported("SERVICE in this place".to_owned()))?;
        for (name, term) in self.substitutions.iter().rev() {
            let spelling = Service::spell(term.as_ref());
            let is_used = text.substitute(name, spelling.as_deref().unwrap_or_default());
            if is_used && (spelling.is_none() || !text.is_valid()) {
                return Err(PlanError::Argument(format!(
                    "{term} cannot be written in the place of ?{name} in a SERVICE"
                )));
            }
        }
        let mut vars = Vec::new();
        let mut pinned = Vec::new();
        let certain = certain(text.pattern);
        for variable in in_scope(text.pattern) {
            let var = self.var(variable)?;
            let name = variable.as_str().to_owned();
            if self.substituted.contains_key(&var) {
                pinned.push(var);
            } else if self.variables.name(var).is_some() {
                vars.push(ServiceVar { var, name, certain: certain.contains(variable) });
            }
        }
        let name = self.named_slot(name)?;
        let ServiceText { prologue, group, .. } = text;
        let service = Service { endpoint: self.substitute(name), silent, vars, prologue, group };
        let node = before.then(Op::Service(Arc::new(service)));
        Ok(self.with_substitutes(node, pinned.into_iter().chain(name.var())))
    }
}

fn in_scope(pattern: &GraphPattern) -> BTreeSet<&Variable> {
    let mut variables = BTreeSet::new();
    pattern.on_in_scope_variable(|variable| {
        variables.insert(variable);
    });
    variables
}

/// Variables that every solution binds.
fn certain(pattern: &GraphPattern) -> BTreeSet<&Variable> {
    use GraphPattern as P;
    crate::deeper(|| match pattern {
        P::Bgp { .. } | P::Path { .. } => in_scope(pattern),
        P::Join { left, right } => &certain(left) | &certain(right),
        P::Union { left, right } => &certain(left) & &certain(right),
        P::Project { inner, variables } => &certain(inner) & &variables.iter().collect(),
        P::LeftJoin { left: inner, .. }
        | P::Minus { left: inner, .. }
        | P::Filter { inner, .. }
        | P::Extend { inner, .. }
        | P::Graph { inner, .. }
        | P::OrderBy { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. } => certain(inner),
        _ => BTreeSet::new(),
    })
}
