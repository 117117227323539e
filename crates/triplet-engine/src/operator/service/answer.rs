//! An endpoint's answer, as ids. It is read whole, because under `SILENT` an answer that breaks
//! off counts for nothing.

use hashbrown::HashMap;
use oxrdf::{BlankNode, Term};
use triplet_dictionary::{Id, key};

use super::call::call;
use super::requests::Request;
use super::{Layout, ServiceHandler};
use crate::context::Context;
use crate::memory::Reservation;
use crate::{Batch, EngineError, Result};

/// About what a key or a blank node takes in a map, besides its content.
const ENTRY_BYTES: usize = 96;

pub(super) struct Answer {
    /// A column for each of the selected variables.
    pub(super) rows: Batch,
    /// The rows that have each key, or `None` if the one row stands for a failure.
    by_key: Option<HashMap<Vec<Id>, Vec<usize>>>,
    memory: Reservation,
}

impl Answer {
    pub(super) fn fetch(
        request: &Request,
        layout: &Layout,
        handler: &ServiceHandler,
        context: &Context,
    ) -> Result<Self> {
        let (rows, memory) =
            (Batch::new(layout.selected.len()), context.memory.reserve("the answer of a SERVICE"));
        let mut answer = Self { rows, by_key: None, memory };
        match answer.read(request, layout, handler, context) {
            Err(EngineError::Service { .. }) if layout.service.silent => {
                answer.rows = Batch { columns: vec![vec![Id::NONE]; layout.selected.len()], len: 1 }
            }
            other => other?,
        }
        Ok(answer)
    }

    fn read(
        &mut self,
        request: &Request,
        layout: &Layout,
        handler: &ServiceHandler,
        context: &Context,
    ) -> Result<()> {
        let Layout { service, selected, .. } = layout;
        let endpoint = match &request.endpoint {
            Some(Term::NamedNode(endpoint)) => endpoint,
            Some(other) => return Err(failure(other, "an endpoint must be an IRI".to_owned())),
            None => {
                let cause = "nothing before it binds the variable".to_owned();
                return Err(failure("with a variable endpoint", cause));
            }
        };
        let keys = Vec::from_iter(request.keys.iter().map(|&column| selected[column]));
        let query = service.query(selected, &keys, &request.values);
        let (mut by_key, mut blanks) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        call(handler, endpoint, query, context, |solution| {
            for (column, &place) in selected.iter().enumerate() {
                let var = &service.vars[place];
                let id = match solution.get(var.name.as_str()) {
                    Some(Term::BlankNode(node)) => match blanks.get(node) {
                        Some(&id) => id,
                        None => *blanks.entry(node.clone()).or_insert(fresh_blank(context)?),
                    },
                    Some(term) => context.intern(&key::of_term(term.as_ref()), true)?,
                    None if var.certain || request.keys.contains(&column) => {
                        let cause = format!("a solution leaves ?{} unbound", var.name);
                        return Err(failure(endpoint, cause));
                    }
                    None => Id::NONE,
                };
                self.rows.columns[column].push(id);
            }
            let key = request.keys.iter().map(|&column| self.rows.columns[column][self.rows.len]);
            by_key.entry(Vec::from_iter(key)).or_default().push(self.rows.len);
            self.rows.len += 1;
            let maps = ENTRY_BYTES * (by_key.len() + blanks.len());
            self.memory.require(self.rows.bytes() + 2 * size_of::<usize>() * self.rows.len + maps)
        })?;
        self.by_key = Some(by_key);
        Ok(())
    }

    pub(super) fn matches(&self, key: &[Id]) -> &[usize] {
        match &self.by_key {
            Some(by_key) => by_key.get(key).map_or(&[], Vec::as_slice),
            None => &[0],
        }
    }
}

fn failure(endpoint: impl ToString, cause: String) -> EngineError {
    EngineError::Service { endpoint: endpoint.to_string(), error: cause.into() }
}

/// A label means nothing outside its answer, so it must not meet a namesake.
fn fresh_blank(context: &Context) -> Result<Id> {
    let mut label = String::new();
    context.write_fresh_label(&mut label);
    context.intern(&key::of_term(BlankNode::new_unchecked(label).as_ref().into()), true)
}
