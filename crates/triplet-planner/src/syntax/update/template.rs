//! The quads between the braces of `INSERT` and `DELETE`.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef, Term};

use super::parsed::{Modify, Place};
use super::reader::Reader;
use super::terms::{Use, number};
use crate::syntax::fault::Checked;
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::token::{Kind, Token};
use crate::syntax::word::Word;

/// The parser of one operation's templates.
pub(super) struct Templates<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub modify: Modify,
    /// Names, by column.
    pub variables: Vec<&'a str>,
    /// By spelling, which has one meaning throughout an operation.
    places: HashMap<(&'a str, Use), Place>,
    columns: HashMap<&'a str, u32>,
    labels: HashMap<&'a str, u32>,
    is_data: bool,
    usage: Use,
    graph: Place,
    nesting: usize,
}

impl<'r, 'a> Templates<'r, 'a> {
    pub(super) fn new(reader: &'r mut Reader<'a>, is_data: bool) -> Self {
        let (modify, variables, places, columns, labels) = Default::default();
        let usage = Use::Sought;
        let graph = Place::Default;
        Self {
            reader,
            modify,
            variables,
            places,
            columns,
            labels,
            is_data,
            usage,
            graph,
            nesting: 0,
        }
    }

    /// Reads `{…}`, and tells where it ends. Its triples outside `GRAPH` are in `graph`.
    pub(super) fn quads(&mut self, usage: Use, graph: Place) -> Checked<usize> {
        self.usage = usage;
        self.reader.need_mark(b'{')?;
        loop {
            self.triples(graph)?;
            if !self.reader.word("GRAPH")? {
                break;
            }
            let name = self.name("a graph's IRI")?;
            self.reader.need_mark(b'{')?;
            self.triples(name)?;
            self.reader.need_mark(b'}')?;
            self.reader.mark(b'.')?;
        }
        if self.is_data {
            self.reader.labels.extend(self.labels.keys());
        }
        let end = self.reader.next.span().end;
        self.reader.need_mark(b'}').map(|()| end)
    }

    fn is_at_end_of_triples(&self) -> bool {
        self.reader.is_at(b'}') || self.reader.is_at_word("GRAPH")
    }

    fn triples(&mut self, graph: Place) -> Checked<()> {
        self.graph = graph;
        while !self.is_at_end_of_triples() {
            let first = self.reader.next;
            let before = self.modify.insert.len();
            let subject = self.node("a subject or `}`")?;
            let is_literal = matches!(first.kind, Kind::String | Kind::Number | Kind::Word(_));
            if self.is_data && is_literal {
                return Err(self.reader.blame(first, "is a literal, which cannot be a subject"));
            }
            // `[ :p :o ]` and `( 1 )` are statements by themselves.
            if self.modify.insert.len() == before || self.is_at_verb() {
                self.properties(subject)?;
            }
            if !self.reader.mark(b'.')? && !self.is_at_end_of_triples() {
                return Err(self.reader.expected("`.`, `;`, `,` or `}`"));
            }
        }
        Ok(())
    }

    fn is_at_verb(&self) -> bool {
        let kind = self.reader.next.kind;
        self.reader.is_at_iri() || matches!(kind, Kind::Variable | Kind::Word(Word::A))
    }

    fn properties(&mut self, subject: Place) -> Checked<()> {
        loop {
            let predicate = match self.reader.next.kind {
                Kind::Word(Word::A) => self.reader.take().and_then(|_| self.known(rdf::TYPE))?,
                _ => self.name("a predicate")?,
            };
            loop {
                let object = self.node("an object")?;
                self.push(subject, predicate, object);
                if !self.reader.mark(b',')? {
                    break;
                }
            }
            let mut goes_on = false;
            while self.reader.mark(b';')? {
                goes_on = self.is_at_verb();
            }
            if !goes_on {
                return Ok(());
            }
        }
    }

    fn push(&mut self, subject: Place, predicate: Place, object: Place) {
        let quads = match self.usage {
            Use::Stored => &mut self.modify.insert,
            Use::Sought => &mut self.modify.delete,
        };
        quads.push([subject, predicate, object, self.graph]);
    }

    /// An IRI or a variable.
    fn name(&mut self, what: &str) -> Checked<Place> {
        let is_name = self.reader.is_at_iri() || self.reader.next.kind == Kind::Variable;
        if is_name { self.node(what) } else { Err(self.reader.expected(what)) }
    }

    fn node(&mut self, what: &str) -> Checked<Place> {
        let token = self.reader.next;
        let usage = self.usage;
        let spelling = self.reader.spelling(token);
        let place = match token.kind {
            Kind::Iri | Kind::Prefixed => {
                self.term(spelling, |reader| Ok(reader.iri_of(token, usage)?.into()))?
            }
            Kind::Number => self.term(spelling, |_| Ok(number(spelling).into()))?,
            Kind::Word(Word::Boolean) => {
                self.term(spelling, |_| Ok(Literal::from(spelling.starts_with(['t', 'T'])).into()))?
            }
            Kind::Variable => self.variable(token)?,
            Kind::Blank => self.label(token)?,
            Kind::String => return self.literal(),
            Kind::Mark(b'[' | b'(') => return self.nested(),
            _ => return Err(self.reader.expected(what)),
        };
        self.reader.take().map(|_| place)
    }

    fn literal(&mut self) -> Checked<Place> {
        let string = self.reader.take()?;
        let usage = self.usage;
        let suffix = match self.reader.next.kind {
            Kind::Language => Some(self.reader.take()?),
            Kind::Datatype => Some(self.reader.take().and_then(|_| self.reader.take_iri())?),
            _ => None,
        };
        let spelling = &self.reader.text[string.span().start..suffix.unwrap_or(string).span().end];
        self.term(spelling, |reader| Ok(reader.literal_of(string, suffix, usage)?.into()))
    }

    /// `[…]` or `(…)`.
    fn nested(&mut self) -> Checked<Place> {
        let open = self.reader.take()?;
        let is_list = open.kind == Kind::Mark(b'(');
        if is_list && self.reader.mark(b')')? {
            return self.known(rdf::NIL);
        }
        self.nesting += 1;
        MAX_NESTING.check(self.nesting)?;
        let head = Place::Blank(self.blank(open)?);
        if is_list {
            let first = self.known(rdf::FIRST)?;
            let rest = self.known(rdf::REST)?;
            let mut cell = head;
            while matches!(cell, Place::Blank(_)) {
                let item = self.node("a member of the list, or `)`")?;
                let next = match self.reader.mark(b')')? {
                    true => self.known(rdf::NIL)?,
                    false => Place::Blank(self.blank(open)?),
                };
                self.push(cell, first, item);
                self.push(cell, rest, next);
                cell = next;
            }
        } else if !self.reader.mark(b']')? {
            self.properties(head)?;
            self.reader.need_mark(b']')?;
        }
        self.nesting -= 1;
        Ok(head)
    }

    /// No token is spelled like an IRI without its brackets.
    fn known(&mut self, iri: NamedNodeRef<'static>) -> Checked<Place> {
        self.term(iri.as_str(), |_| Ok(iri.into()))
    }

    fn term(
        &mut self,
        spelling: &'a str,
        make: impl FnOnce(&mut Reader<'a>) -> Checked<Term>,
    ) -> Checked<Place> {
        Ok(match self.places.entry((spelling, self.usage)) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                self.modify.terms.push(make(self.reader)?);
                *entry.insert(Place::Term(self.modify.terms.len() as u32 - 1))
            }
        })
    }

    fn variable(&mut self, token: Token) -> Checked<Place> {
        if self.is_data {
            let advice = "is a variable, which DATA cannot have: leave out DATA and add a WHERE";
            return Err(self.reader.blame(token, advice));
        }
        let name = &self.reader.spelling(token)[1..];
        Ok(Place::Column(*self.columns.entry(name).or_insert_with(|| {
            self.variables.push(name);
            self.variables.len() as u32 - 1
        })))
    }

    fn label(&mut self, token: Token) -> Checked<Place> {
        let label = self.reader.spelling(token);
        if let Some(&number) = self.labels.get(label) {
            return Ok(Place::Blank(number));
        }
        let number = self.blank(token)?;
        if self.is_data && self.reader.labels.contains(label) {
            return Err(self.reader.blame(token, "is already used in another INSERT DATA"));
        }
        self.labels.insert(label, number);
        Ok(Place::Blank(number))
    }

    fn blank(&mut self, token: Token) -> Checked<u32> {
        if self.usage == Use::Sought {
            let advice = "makes a blank node, which DELETE cannot have: match it with a variable";
            return Err(self.reader.blame(token, advice));
        }
        self.modify.blanks += 1;
        Ok(self.modify.blanks - 1)
    }
}
