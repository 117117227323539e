//! `INSERT` and `DELETE`: templates filled in with each solution, as ids throughout.

use oxrdf::{BlankNodeRef, TermRef};
use triplet_dictionary::{Id, Kind};
use triplet_engine::{Batch, Execution, TermReader};
use triplet_index::{Snapshot, TERM_BYTES};
use triplet_planner::update::{Modify, Place};
use triplet_planner::{Dataset, PlanOptions};

use super::run::Run;
use crate::error::Lift;
use crate::{Error, Result};

/// Limits are checked after this many quads.
const STEP: usize = 1024;

/// One solution.
#[derive(Clone, Copy)]
struct Row<'a> {
    batch: &'a Batch,
    row: usize,
}

impl Row<'_> {
    fn cell(self, column: u32) -> Id {
        self.batch.columns[column as usize][self.row]
    }
}

impl Run<'_> {
    pub(super) fn modify(&mut self, modify: &Modify) -> Result<()> {
        let mut solutions = self.solutions(modify)?;
        let mut filler =
            Filler::new(modify, self.home, &self.transaction.index, solutions.as_ref());
        let Some(solutions) = &mut solutions else {
            let one = Batch::unit();
            self.fill(&mut filler, &one, false)?;
            return self.fill(&mut filler, &one, true);
        };
        // The solutions come from a snapshot, so changes do not disturb them. But nothing may be
        // inserted before all is deleted.
        let (mut batch, mut waiting, mut waiting_bytes) = (Batch::default(), Vec::new(), 0);
        while solutions.next_batch(&mut batch).lift()? {
            self.fill(&mut filler, &batch, modify.delete.is_empty())?;
            self.check()?;
            if !modify.delete.is_empty() && !modify.insert.is_empty() {
                let bytes = batch.bytes();
                (self.held, waiting_bytes) = (self.held + bytes, waiting_bytes + bytes);
                waiting.push(std::mem::take(&mut batch));
                self.check()?;
            }
        }
        self.held -= waiting_bytes;
        waiting.into_iter().try_for_each(|batch| self.fill(&mut filler, &batch, true))
    }

    fn solutions(&self, modify: &Modify) -> Result<Option<Execution>> {
        let Some(query) = &modify.query else { return Ok(None) };
        let mut options: PlanOptions = self.update.options.clone();
        options.substitutions.retain(|(name, _)| query.has_variable(name));
        let home = self.update.home.clone().filter(|_| !options.union_default_graph);
        let at_home = home.map(|graph| Dataset { default: vec![graph], named: None });
        options.dataset = options.dataset.or_else(|| modify.dataset.clone()).or(at_home);
        let snapshot = self.transaction.snapshot();
        Execution::plan(query, &options, &snapshot.statistics, self.settings.clone())
            .lift()
            .map(Some)
    }

    /// Inserts or deletes a template's quads for each of the solutions.
    fn fill(&mut self, filler: &mut Filler<'_>, solutions: &Batch, inserts: bool) -> Result<()> {
        let template = if inserts { &filler.modify.insert } else { &filler.modify.delete };
        let mut steps = 0;
        for row in 0..solutions.len {
            let row = Row { batch: solutions, row };
            filler.blanks.fill(None);
            for &quad in template {
                let index = &mut self.transaction.index;
                if !inserts {
                    if let Some(quad) = filler.find(index, quad, row)? {
                        self.report.deleted += u64::from(index.remove(quad).lift()?);
                    }
                } else if filler.is_rdf(quad, row)? {
                    let quad = filler.add(index, quad, row, &mut self.held)?;
                    self.report.inserted += u64::from(index.insert(quad).lift()?);
                    // One quad may bring a term of any length.
                    self.room_for(0)?;
                }
                steps += 1;
                if steps % STEP == 0 {
                    self.check()?;
                }
            }
        }
        Ok(())
    }
}

/// Turns the places of a template into the transaction's ids.
struct Filler<'a> {
    modify: &'a Modify,
    /// The graph that stands for the default one.
    home: Id,
    /// The ids of the templates' terms, once they are known.
    terms: Vec<Option<Id>>,
    /// The ids of the present solution's blank nodes, once they are made.
    blanks: Vec<Option<Id>>,
    /// A solution's ids below this are the transaction's too. Others are the query's own.
    stored: Id,
    /// One for each role.
    readers: Vec<TermReader>,
    before: Snapshot,
    labels: Labels,
}

impl<'a> Filler<'a> {
    fn new(modify: &'a Modify, home: Id, index: &Snapshot, solutions: Option<&Execution>) -> Self {
        Self {
            modify,
            home,
            terms: vec![None; modify.terms.len()],
            blanks: vec![None; modify.blanks as usize],
            stored: index.end(),
            readers: solutions.iter().flat_map(|it| [(); 4].map(|()| it.reader())).collect(),
            before: index.clone(),
            labels: Labels::default(),
        }
    }

    /// The ids of a quad, unless a variable is unbound or the store lacks a term.
    fn find(
        &mut self,
        index: &Snapshot,
        quad: [Place; 4],
        row: Row<'_>,
    ) -> Result<Option<[Id; 4]>> {
        let mut ids = [Id::NONE; 4];
        for (id, place) in ids.iter_mut().zip(quad) {
            let found = match place {
                Place::Default => Some(self.home),
                Place::Column(n) if row.cell(n) < self.stored => {
                    Some(row.cell(n)).filter(|id| !id.is_none())
                }
                // A computed term has an id of the query's own, even if the store holds it.
                Place::Column(n) => match self.readers[0].term(row.batch, row.cell(n)).lift()? {
                    Some(term) => index.id(term).lift()?,
                    None => None,
                },
                Place::Term(n) => {
                    let known = &mut self.terms[n as usize];
                    if known.is_none() {
                        *known = index.id(self.modify.terms[n as usize].as_ref()).lift()?;
                    }
                    *known
                }
                Place::Blank(_) => None,
            };
            let Some(found) = found else { return Ok(None) };
            *id = found;
        }
        Ok(Some(ids))
    }

    /// Whether each variable is bound, and each term is one that RDF allows in its role.
    fn is_rdf(&mut self, quad: [Place; 4], row: Row<'_>) -> Result<bool> {
        for (role, place) in quad.into_iter().enumerate() {
            let kind = match place {
                Place::Default | Place::Blank(_) => continue,
                Place::Term(n) => kind_of(self.modify.terms[n as usize].as_ref()),
                Place::Column(n) if row.cell(n).is_none() => return Ok(false),
                Place::Column(n) => match self.before.dictionary().kind(row.cell(n)) {
                    Some(kind) => kind,
                    None => self.readers[role]
                        .term(row.batch, row.cell(n))
                        .lift()?
                        .map_or(Kind::Other, kind_of),
                },
            };
            if !matches!((role, kind), (2, _) | (_, Kind::Iri) | (0 | 3, Kind::Blank)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The ids of a quad that [is RDF](Self::is_rdf). New terms are added, and counted in `bytes`.
    fn add(
        &mut self,
        index: &mut Snapshot,
        quad: [Place; 4],
        row: Row<'_>,
        bytes: &mut usize,
    ) -> Result<[Id; 4]> {
        let mut intern = |term: TermRef<'_>| {
            let (key, end) = (triplet_dictionary::key::of_term(term), index.end());
            let id = index.intern_key(&key).lift()?;
            *bytes += if id == end { TERM_BYTES + key.len() } else { 0 };
            Result::Ok(id)
        };
        let mut ids = [Id::NONE; 4];
        for (role, place) in quad.into_iter().enumerate() {
            ids[role] = match place {
                Place::Default => self.home,
                Place::Column(n) if row.cell(n) < self.stored => row.cell(n),
                Place::Column(n) => self.readers[role]
                    .term(row.batch, row.cell(n))
                    .lift()?
                    .map_or(Ok(Id::NONE), &mut intern)?,
                Place::Term(n) => match &mut self.terms[n as usize] {
                    Some(id) => *id,
                    slot => *slot.insert(intern(self.modify.terms[n as usize].as_ref())?),
                },
                Place::Blank(n) => match &mut self.blanks[n as usize] {
                    Some(id) => *id,
                    slot => {
                        let label = self.labels.fresh()?;
                        *slot.insert(intern(BlankNodeRef::new_unchecked(&label).into())?)
                    }
                },
            };
        }
        Ok(ids)
    }
}

/// The labels of new blank nodes: a random start, and a count.
#[derive(Default)]
struct Labels {
    start: [u8; 16],
    made: u64,
}

impl Labels {
    fn fresh(&mut self) -> Result<String> {
        if self.made == 0 {
            // A generator in the process would be copied by a fork, and repeat itself there.
            getrandom::fill(&mut self.start)
                .map_err(|error| Error::io("make a blank node")(error.into()))?;
        }
        self.made += 1;
        Ok(format!("u{:x}n{}", u128::from_le_bytes(self.start), self.made))
    }
}

/// As far as the roles of a quad tell kinds apart.
fn kind_of(term: TermRef<'_>) -> Kind {
    match term {
        TermRef::NamedNode(_) => Kind::Iri,
        TermRef::BlankNode(_) => Kind::Blank,
        _ => Kind::Other,
    }
}
