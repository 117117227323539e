//! The operations on whole graphs: `CREATE`, `CLEAR`, `DROP`, `ADD`, `COPY` and `MOVE`.

use oxrdf::{GraphName, NamedNode};
use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Role, Scan};
use triplet_planner::update::{Target, Transfer};

use super::run::Run;
use crate::error::Lift;
use crate::quads::graph_term;
use crate::{Error, Result};

impl Run<'_> {
    pub(super) fn create(&mut self, graph: &NamedNode) -> Result<()> {
        match self.transaction.create_graph(graph)? {
            true => Ok(()),
            false => Err(Error::Update(format!("the graph {graph} exists already"))),
        }
    }

    pub(super) fn clear(&mut self, graphs: &Target, drops: bool) -> Result<()> {
        let mut graphs_left = match graphs {
            Target::Graph(name) => vec![self.existing(name)?],
            Target::Named | Target::All => self.transaction.index.named_graphs().lift()?,
        };
        graphs_left.extend(matches!(graphs, Target::All).then_some(Id::NONE));
        graphs_left.into_iter().try_for_each(|graph| self.empty(graph, drops))
    }

    pub(super) fn transfer(
        &mut self,
        how: Transfer,
        from: &GraphName,
        to: &GraphName,
    ) -> Result<()> {
        let source = self.existing(from)?;
        let target = self.created(to)?;
        if source == target {
            return Ok(());
        }
        if how != Transfer::Add {
            self.empty(target, false)?;
        }
        let (mut triples, mut columns) = (self.triples(source)?, [const { Vec::new() }; 3]);
        while triples.remaining() > 0 {
            columns.iter_mut().for_each(Vec::clear);
            for row in 0..triples.read(1024, &mut columns).lift()? {
                let [subject, predicate, object] = columns.each_ref().map(|column| column[row]);
                let is_new = self.transaction.index.insert([subject, predicate, object, target]);
                self.report.inserted += u64::from(is_new.lift()?);
            }
            self.check()?;
        }
        if how == Transfer::Move { self.empty(source, true) } else { Ok(()) }
    }

    /// The id of a graph, which is made if need be.
    pub(super) fn created(&mut self, graph: &GraphName) -> Result<Id> {
        let Some(name) = graph_term(graph.as_ref()) else { return Ok(self.home) };
        let id = self.transaction.index.intern(name).lift()?;
        self.transaction.index.create_graph(id).lift().map(|_| id)
    }

    fn existing(&self, graph: &GraphName) -> Result<Id> {
        let Some(name) = graph_term(graph.as_ref()) else { return Ok(self.home) };
        let index = &self.transaction.index;
        match index.id(name).lift()? {
            Some(id) if index.has_named_graph(id).lift()? => Ok(id),
            _ => Err(Error::Update(format!("the graph {graph} does not exist"))),
        }
    }

    fn triples(&self, graph: Id) -> Result<Cursor> {
        let scan = Scan::new(Bucket::Sop, [None, None, None, Some(graph)]);
        let scan = Scan { output: Role::TRIPLE.to_vec(), ..scan };
        self.transaction.index.scan_narrowest(&scan).lift()
    }

    fn empty(&mut self, graph: Id, drops: bool) -> Result<()> {
        self.check()?;
        self.room_for(self.triples(graph)?.remaining())?;
        let index = &mut self.transaction.index;
        self.report.deleted += index.clear_graph(graph).lift()?;
        if drops {
            index.drop_graph(graph).lift()?;
        }
        Ok(())
    }
}
