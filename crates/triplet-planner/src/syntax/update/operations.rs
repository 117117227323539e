//! The operations of an update, and the declarations between them.

use oxiri::Iri;
use oxrdf::GraphName;

use super::parsed::{Modify, Operation, Place, Target, Transfer};
use super::reader::Reader;
use super::template::Templates;
use super::terms::Use;
use crate::Dataset;
use crate::syntax::fault::Checked;
use crate::syntax::token::Kind;
use crate::syntax::word::Word;

impl Reader<'_> {
    pub(super) fn operations(mut self) -> Checked<Vec<Operation>> {
        let mut operations = Vec::new();
        loop {
            self.prologue()?;
            if self.next.kind == Kind::End {
                return Ok(operations);
            }
            operations.push(self.operation()?);
            if !self.mark(b';')? && self.next.kind != Kind::End {
                return Err(self.expected("`;` or the end of the update"));
            }
        }
    }

    fn prologue(&mut self) -> Checked<()> {
        loop {
            if self.word("BASE")? {
                self.base = Some(Iri::parse_unchecked(self.declared_iri()?));
            } else if self.word("PREFIX")? {
                let name = self.spelling(self.next).split_once(':');
                let (Kind::Prefixed, Some((prefix, ""))) = (self.next.kind, name) else {
                    return Err(self.expected("a prefix and its `:`"));
                };
                self.take()?;
                let namespace = self.declared_iri()?;
                self.namespaces.insert(prefix, namespace);
            } else {
                return Ok(());
            }
        }
    }

    fn declared_iri(&mut self) -> Checked<String> {
        match self.next.kind {
            Kind::Iri => Ok(self.iri(Use::Stored)?.into_string()),
            _ => Err(self.expected("an IRI")),
        }
    }

    fn operation(&mut self) -> Checked<Operation> {
        match self.next.kind {
            Kind::Word(Word::Update) => {}
            Kind::Word(Word::Select | Word::Ask | Word::Construct | Word::Describe) => {
                return Err(self.blame(self.next, "starts a query, which is not an update"));
            }
            _ => return Err(self.expected("an operation such as INSERT, DELETE, LOAD or DROP")),
        }
        let keyword = self.spelling(self.next).to_ascii_uppercase();
        if matches!(&*keyword, "INSERT" | "DELETE" | "WITH") {
            return Ok(Operation::Modify(self.modify()?.into()));
        }
        self.take()?;
        let silent = self.word("SILENT")?;
        Ok(match &*keyword {
            "LOAD" => {
                let source = self.iri(Use::Stored)?;
                let mut into = GraphName::DefaultGraph;
                if self.word("INTO")? {
                    self.need_word("GRAPH")?;
                    into = self.iri(Use::Stored)?.into();
                }
                Operation::Load { silent, source, into }
            }
            "CREATE" => {
                self.need_word("GRAPH")?;
                Operation::Create { silent, graph: self.iri(Use::Stored)? }
            }
            "CLEAR" | "DROP" => {
                Operation::Clear { silent, graphs: self.target()?, drops: keyword == "DROP" }
            }
            _ => {
                let how = match &*keyword {
                    "ADD" => Transfer::Add,
                    "COPY" => Transfer::Copy,
                    _ => Transfer::Move,
                };
                let from = self.graph_or_default(Use::Sought)?;
                self.need_word("TO")?;
                Operation::Transfer { silent, how, from, to: self.graph_or_default(Use::Stored)? }
            }
        })
    }

    fn target(&mut self) -> Checked<Target> {
        Ok(if self.word("GRAPH")? {
            Target::Graph(self.iri(Use::Sought)?.into())
        } else if self.word("DEFAULT")? {
            Target::Graph(GraphName::DefaultGraph)
        } else if self.word("NAMED")? {
            Target::Named
        } else if self.word("ALL")? {
            Target::All
        } else {
            return Err(self.expected("GRAPH, DEFAULT, NAMED or ALL"));
        })
    }

    fn graph_or_default(&mut self, usage: Use) -> Checked<GraphName> {
        if self.word("DEFAULT")? {
            return Ok(GraphName::DefaultGraph);
        }
        self.word("GRAPH")?;
        Ok(self.iri(usage)?.into())
    }

    fn modify(&mut self) -> Checked<Modify> {
        let with = if self.word("WITH")? { Some(self.take_iri()?) } else { None };
        let deletes = self.word("DELETE")?;
        if !deletes && !self.word("INSERT")? {
            return Err(self.expected("DELETE or INSERT"));
        }
        let is_data = with.is_none() && self.word("DATA")?;
        let is_own_pattern = with.is_none() && !is_data && deletes && self.word("WHERE")?;
        let start = self.next.span().start;

        let mut templates = Templates::new(self, is_data);
        // The graph of `WITH` is the first term.
        let graph = with.map_or(Place::Default, |_| Place::Term(0));
        if let Some(with) = with {
            templates.modify.terms.push(templates.reader.iri_of(with, Use::Sought)?.into());
        }
        let mut end = 0;
        if deletes {
            end = templates.quads(Use::Sought, graph)?;
        }
        if !deletes || (!is_data && !is_own_pattern && templates.reader.word("INSERT")?) {
            with.map(|with| templates.reader.iri_of(with, Use::Stored)).transpose()?;
            templates.quads(Use::Stored, graph)?;
        }
        let Templates { mut modify, variables, .. } = templates;

        if is_own_pattern {
            modify.query = Some(self.select(&variables, start..end)?);
        } else if !is_data {
            let with = with.map(|with| self.iri_of(with, Use::Sought)).transpose()?;
            let with = with.map(|graph| Dataset { default: vec![graph.into()], named: None });
            modify.dataset = self.using()?.or(with);
            if !self.word("WHERE")? {
                return Err(self.expected("WHERE (or DATA before the `{`)"));
            }
            let group = self.skip_group()?;
            modify.query = Some(self.select(&variables, group)?);
        }
        Ok(modify)
    }

    fn using(&mut self) -> Checked<Option<Dataset>> {
        let mut default = Vec::new();
        let mut named = Vec::new();
        while self.word("USING")? {
            let graphs = if self.word("NAMED")? { &mut named } else { &mut default };
            graphs.push(self.iri(Use::Sought)?.into());
        }
        let is_given = !default.is_empty() || !named.is_empty();
        Ok(is_given.then_some(Dataset { default, named: Some(named) }))
    }
}
