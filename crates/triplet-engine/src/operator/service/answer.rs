//! An endpoint's answer, as ids. It is read whole, because under `SILENT` an answer that breaks
//! off counts for nothing.

use hashbrown::HashMap;
use oxrdf::Term;
use triplet_dictionary::Id;
use triplet_planner::physical::Identity;
use triplet_value::Value;

use super::Layout;
use super::call::call;
use super::requests::Request;
use crate::context::{Context, Labels};
use crate::intern::Interner;
use crate::memory::Reservation;
use crate::{Batch, EngineError, Result, ServiceHandler};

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
        let rows = Batch::new(layout.selected.len());
        let memory = context.memory.reserve("the answer of a SERVICE");
        let mut answer = Self { rows, by_key: None, memory };
        match answer.read(request, layout, handler, context) {
            Err(EngineError::Service { .. }) if layout.service.silent => {
                answer.rows = Batch::of(vec![vec![Id::NONE]; layout.selected.len()], 1)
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
        let mut by_key = HashMap::<_, Vec<_>>::new();
        let mut blanks = HashMap::new();
        let mut interner = Interner::new(Identity::Store);
        let mut labels = Labels::default();
        call(handler, endpoint, query, context, |solution| {
            // A label means nothing outside its answer, so it must not meet a namesake.
            for term in solution.values().iter().flatten().filter(|term| term.is_blank_node()) {
                blanks.entry(term.clone()).or_insert_with(|| {
                    let mut label = String::new();
                    labels.write_next(&mut label);
                    label
                });
            }
            let value = |(column, &place): (usize, &usize)| {
                let var = &service.vars[place];
                match solution.get(var.name.as_str()) {
                    Some(term @ Term::BlankNode(_)) => Ok(Some(Value::Blank(&blanks[term]))),
                    None if var.certain || request.keys.contains(&column) => {
                        Err(failure(endpoint, format!("a solution leaves ?{} unbound", var.name)))
                    }
                    term => Ok(term.map(|term| Value::of_term(term.as_ref()))),
                }
            };
            let values = selected.iter().enumerate().map(value).collect::<Result<Vec<_>>>()?;
            let ids = interner.ids_of(values, context)?;
            self.rows.columns.iter_mut().zip(ids).for_each(|(column, id)| column.push(id));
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
