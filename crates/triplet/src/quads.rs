//! The quads that match a pattern.

use std::fmt;

use oxrdf::{
    GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad, QuadRef, TermRef,
};
use triplet_dictionary::{Decoder, Id};
use triplet_index::{Bucket, Cursor, Role, Scan};

use crate::error::Lift;
use crate::{Error, Result, Snapshot};

/// An iterator over the quads that match a pattern, in no stated order. It ends after an error.
pub struct Quads {
    snapshot: Snapshot,
    /// `None` when no rows are left to read.
    cursor: Option<Cursor>,
    columns: [Vec<Id>; 4],
    row: usize,
    decoders: [Decoder; 4],
}

impl Snapshot {
    /// The quads that have the given terms, where `None` matches any.
    ///
    /// ```
    /// use triplet::model::NamedNodeRef;
    /// use triplet::{RdfFormat, Store};
    ///
    /// let store = Store::temporary()?;
    /// let data = "<p:a> <p:knows> <p:b> .\n<p:a> <p:likes> <p:c> <p:graph> .\n";
    /// store.bulk_loader().reader("example", data.as_bytes(), RdfFormat::NQuads).run()?;
    ///
    /// let likes = NamedNodeRef::new_unchecked("p:likes");
    /// for quad in store.quads_for_pattern(None, Some(likes), None, None)? {
    ///     assert_eq!(quad?.to_string(), "<p:a> <p:likes> <p:c> <p:graph>");
    /// }
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn quads_for_pattern(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Result<Quads> {
        let name = graph.and_then(graph_term);
        let mut fixed = [None, None, None, graph.map(|_| Id::NONE)];
        let terms = [subject.map(TermRef::from), predicate.map(TermRef::from), object, name];
        for (atom, term) in fixed.iter_mut().zip(terms) {
            if let Some(term) = term {
                *atom = Some(self.index().id(term).lift()?.unwrap_or(Id::MAX));
            }
        }
        let scan = Scan { output: Role::QUAD.to_vec(), ..Scan::new(Bucket::Sop, fixed) };
        let cursor = Some(self.index().scan_narrowest(&scan).lift()?);
        let (columns, decoders) = Default::default();
        Ok(Quads { snapshot: self.clone(), cursor, columns, row: 0, decoders })
    }

    /// Whether it holds a quad.
    pub fn contains<'a>(&self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        let index = self.index();
        ids_of(index, quad.into())?.map_or(Ok(false), |ids| index.contains(ids).lift())
    }

    /// Whether it has a named graph, which may be empty.
    pub fn contains_graph<'a>(&self, name: impl Into<NamedOrBlankNodeRef<'a>>) -> Result<bool> {
        let name = self.index().id(name.into().into()).lift()?;
        name.map_or(Ok(false), |name| self.index().has_named_graph(name).lift())
    }

    /// The names of its named graphs, empty ones too, in no stated order.
    pub fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        let mut decoder = Decoder::default();
        let name = |id| Ok(node(self.index().term(&mut decoder, id).lift()?)?.into_owned());
        self.index().named_graphs().lift()?.into_iter().map(name).collect()
    }
}

/// The name of a graph, unless it is the default one.
pub(crate) fn graph_term(graph: GraphNameRef<'_>) -> Option<TermRef<'_>> {
    match graph {
        GraphNameRef::NamedNode(node) => Some(node.into()),
        GraphNameRef::BlankNode(node) => Some(node.into()),
        GraphNameRef::DefaultGraph => None,
    }
}

/// The terms of a quad, by [`Role`].
pub(crate) fn terms_of(quad: QuadRef<'_>) -> [Option<TermRef<'_>>; 4] {
    let QuadRef { subject, predicate, object, graph_name } = quad;
    [Some(subject.into()), Some(predicate.into()), Some(object), graph_term(graph_name)]
}

/// The ids of a quad's terms, if `index` knows them all.
pub(crate) fn ids_of(
    index: &triplet_index::Snapshot,
    quad: QuadRef<'_>,
) -> Result<Option<[Id; 4]>> {
    let mut ids = [Id::NONE; 4];
    for (id, term) in ids.iter_mut().zip(terms_of(quad)) {
        match term.map_or(Ok(Some(Id::NONE)), |term| index.id(term)).lift()? {
            Some(known) => *id = known,
            None => return Ok(None),
        }
    }
    Ok(Some(ids))
}

impl Quads {
    /// The next quad, without copying its terms.
    pub(crate) fn next_ref(&mut self) -> Result<Option<QuadRef<'_>>> {
        while self.row == self.columns[0].len() {
            let Some(cursor) = self.cursor.as_mut().filter(|cursor| cursor.remaining() > 0) else {
                return Ok(None);
            };
            self.columns.iter_mut().for_each(Vec::clear);
            self.row = 0;
            cursor.read(512, &mut self.columns).lift()?;
        }
        let ids = self.columns.each_ref().map(|column| column[self.row]);
        self.row += 1;
        let (index, [s, p, o, g]) = (self.snapshot.index(), &mut self.decoders);
        let graph = match ids[3] {
            Id::NONE => GraphNameRef::DefaultGraph,
            id => node(index.term(g, id).lift()?)?.into(),
        };
        let NamedOrBlankNodeRef::NamedNode(predicate) = node(index.term(p, ids[1]).lift()?)? else {
            return Err(misplaced());
        };
        let subject = node(index.term(s, ids[0]).lift()?)?;
        Ok(Some(QuadRef::new(subject, predicate, index.term(o, ids[2]).lift()?, graph)))
    }
}

fn node(term: TermRef<'_>) -> Result<NamedOrBlankNodeRef<'_>> {
    match term {
        TermRef::NamedNode(node) => Ok(node.into()),
        TermRef::BlankNode(node) => Ok(node.into()),
        _ => Err(misplaced()),
    }
}

fn misplaced() -> Error {
    let message = "the store is damaged: a term stands where RDF does not allow it".to_owned();
    Error::Corrupt { path: Default::default(), message }
}

impl Iterator for Quads {
    type Item = Result<Quad>;

    fn next(&mut self) -> Option<Result<Quad>> {
        let quad = self.next_ref().map(|quad| quad.map(QuadRef::into_owned)).transpose();
        if matches!(quad, Some(Err(_))) {
            (self.cursor, self.row) = (None, self.columns[0].len());
        }
        quad
    }
}

impl fmt::Debug for Quads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Quads").finish_non_exhaustive()
    }
}
