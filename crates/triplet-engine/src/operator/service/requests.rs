//! Sorting rows into requests, by their endpoint and by which variables they can send.

use hashbrown::HashMap;
use oxrdf::{Term, TermRef};
use triplet_dictionary::Id;
use triplet_planner::{Service, Slot};

use super::Layout;
use crate::{Batch, Result, TermReader};

/// A request is full at so many rows of `VALUES`, or so many bytes of them.
const MOST_VALUES: usize = 200;
const MOST_BYTES: usize = 64 << 10;

#[derive(Default)]
pub(super) struct Request {
    pub(super) endpoint: Option<Term>,
    /// The columns of the answer for which terms are sent.
    pub(super) keys: Vec<usize>,
    /// The distinct rows of those terms, in SPARQL.
    pub(super) values: String,
    count: usize,
    /// The input's rows that it is for, each with its key.
    pub(super) rows: Vec<(usize, Vec<Id>)>,
}

pub(super) fn requests(
    input: &Batch,
    layout: &Layout,
    reader: &mut TermReader,
) -> Result<Vec<Request>> {
    let service = &layout.service;
    let mut requests = Vec::<Request>::new();
    let mut open = HashMap::new();
    let mut asked = HashMap::new();
    for row in 0..input.len {
        let at = |place: Option<usize>| place.map_or(Id::NONE, |place| input.columns[place][row]);
        let endpoint = if let Slot::Atom(id) = service.endpoint { id } else { at(layout.endpoint) };
        let mut keys = vec![];
        let mut key = vec![];
        let mut terms = vec![];
        let mut can_match = true;
        for &(place, column) in &layout.shared {
            let id = at(Some(place));
            let Some(term) = reader.term(input, id)? else { continue };
            // No endpoint has a blank node of ours. Any other term that cannot be sent is
            // compared when the answer is here.
            let is_hopeless = term.is_blank_node() && service.vars[layout.selected[column]].certain;
            let spelling = Service::spell(term);
            if is_hopeless || spelling.is_some() {
                keys.push(column);
                key.push(id);
                terms.extend(spelling);
            }
            can_match &= !is_hopeless;
        }
        // Under `SILENT` even a row that cannot match is kept if the call fails.
        if !can_match && !service.silent {
            continue;
        }
        let kind = (endpoint, keys.clone());
        let entry = (endpoint, keys.clone(), key.clone());
        if let Some(&number) = asked.get(&entry) {
            let request: &mut Request = &mut requests[number];
            request.rows.push((row, key));
            continue;
        }
        let has_room = |it: &Request| it.count < MOST_VALUES && it.values.len() < MOST_BYTES;
        let number = match open.get(&kind).copied().filter(|&it: &usize| has_room(&requests[it])) {
            Some(number) => number,
            None => {
                let endpoint = reader.term(input, endpoint)?.map(TermRef::into_owned);
                requests.push(Request { endpoint, keys, ..Request::default() });
                open.insert(kind, requests.len() - 1);
                requests.len() - 1
            }
        };
        asked.insert(entry, number);
        let request = &mut requests[number];
        request.rows.push((row, key));
        if can_match {
            request.values += &format!("({})\n", terms.join(" "));
            request.count += 1;
        }
    }
    Ok(requests)
}
