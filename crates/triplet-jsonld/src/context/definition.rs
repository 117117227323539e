//! The Create Term Definition algorithm.

use std::sync::Arc;

use foldhash::HashMap;

use super::active::{Context, Relative, compact_iri};
use super::term::{Coercion, Direction, Expanded, LocalContext, Term};
use crate::budget::Budget;
use crate::error::{Code, Error, Result};
use crate::json::{Entry, Json, Kind};
use crate::keyword::{Keyword, Keywords, is_reserved};
use crate::options::Mode;
use crate::stack::deeper;

/// What a definition takes besides its text, roughly.
pub(super) const DEFINITION_BYTES: usize = 256;
const ENTRIES_OF_1_0: [&str; 5] = ["@id", "@reverse", "@type", "@container", "@language"];
const ENTRIES_OF_1_1: [&str; 6] =
    ["@context", "@direction", "@index", "@nest", "@prefix", "@protected"];

/// How far the definition of a term has come.
#[derive(Clone, Copy)]
pub(super) enum Progress<'a> {
    /// With the URL of the document that it is written in.
    Waiting(Entry<'a>, Option<&'a Arc<str>>),
    Started(usize),
    Done,
}

/// Defines the terms of one context definition, each after those that it depends on.
pub(super) struct Definer<'a> {
    pub(super) context: &'a mut Context,
    pub(super) terms: HashMap<&'a str, Progress<'a>>,
    pub(super) budget: &'a mut Budget,
    pub(super) mode: Mode,
    pub(super) protects: bool,
    pub(super) overrides_protected: bool,
}

impl<'a> Definer<'a> {
    /// Does nothing if `name` is defined already, or is no term of this context definition.
    pub(super) fn define(&mut self, name: &str) -> Result<()> {
        let (entry, url) = match self.terms.get(name) {
            None | Some(Progress::Done) => return Ok(()),
            Some(&Progress::Waiting(entry, url)) => (entry, url),
            Some(&Progress::Started(at)) => {
                return Err(Code::CyclicIriMapping.at(at, format!("{name:?} depends on itself")));
            }
        };
        self.terms.insert(entry.key, Progress::Started(entry.at));
        let previous = self.context.replace(name, None);
        let mut term = deeper(|| self.term(entry, url))?;
        let iri = term.as_ref().and_then(|term| term.iri.text()).unwrap_or_default();
        self.budget.spend(DEFINITION_BYTES + iri.len(), entry.at)?;
        if let Some(previous) = previous.filter(|it| it.is_protected && !self.overrides_protected) {
            term = term.map(|term| Term { is_protected: true, ..term });
            if term.as_ref() != Some(&previous) {
                let detail = format!("{name:?} is protected, and had another definition");
                return Err(Code::ProtectedTermRedefinition.at(entry.at, detail));
            }
        }
        self.context.replace(name, term.map(Arc::new));
        self.terms.insert(entry.key, Progress::Done);
        Ok(())
    }

    /// IRI Expansion, with its steps 3 and 6.3.
    fn expand(&mut self, value: &str) -> Result<Expanded<'static>> {
        if Keyword::parse(value).is_none() {
            self.define(value)?;
        }
        if let Some((prefix, _)) = compact_iri(value).filter(|_| self.context.term(value).is_none())
        {
            self.define(prefix)?;
        }
        Ok(self.context.expand(value, Relative::Vocabulary).into_owned())
    }

    /// Gives `None` for a definition that is ignored.
    fn term(&mut self, entry: Entry<'a>, url: Option<&Arc<str>>) -> Result<Option<Term>> {
        let Entry { key: name, value, .. } = entry;
        if is_reserved(name) {
            return Ok(None);
        }
        self.check_form(entry)?;
        let mut term = Term { is_protected: self.protects, ..Term::default() };
        if let Some(protected) = value.get("@protected") {
            term.is_protected = protected.boolean(Code::InvalidProtectedValue)?;
        }
        term.coercion = value.get("@type").map(|it| self.coercion(it)).transpose()?;
        term.is_reverse = value.get("@reverse").is_some();
        let Some(iri) = self.iri_mapping(entry)? else { return Ok(None) };
        term.is_prefix = self.mode == Mode::JsonLd10
            || (value.is(Kind::String) && !name.contains([':', '/']) && ends_as_a_prefix(&iri));
        term.iri = iri;
        if let Some(container) = value.get("@container") {
            self.set_container(&mut term, container)?;
        }
        term.index = value.get("@index").map(|it| self.index(&term, it)).transpose()?;
        term.context = value
            .get("@context")
            .map(|it| Arc::new(LocalContext { source: it.shared(), url: url.cloned() }));
        if let Some(language) = value.get("@language").filter(|_| value.get("@type").is_none()) {
            let language = language.string_or_null(Code::InvalidLanguageMapping)?;
            term.language = Some(language.map(str::to_ascii_lowercase));
        }
        if let Some(direction) = value.get("@direction").filter(|_| value.get("@type").is_none()) {
            term.direction = Some(Direction::parse_or_null(direction)?);
        }
        term.nest = value.get("@nest").map(nest).transpose()?;
        if let Some(prefix) = value.get("@prefix") {
            term.is_prefix = prefix.boolean(Code::InvalidPrefixValue)?;
            let is_alias = matches!(term.iri, Expanded::Keyword(_));
            if name.contains([':', '/']) || (term.is_prefix && is_alias) {
                let detail = format!("{name:?} cannot be a prefix");
                return Err(Code::InvalidTermDefinition.at(prefix.at(), detail));
            }
        }
        Ok(Some(term))
    }

    /// Steps 2 to 9 and 26.
    fn check_form(&self, Entry { key: name, at, value }: Entry<'_>) -> Result<()> {
        let is_1_1 = self.mode == Mode::JsonLd11;
        let suits_type = |it: Entry<'_>| {
            it.key == "@protected" || (it.key == "@container" && it.value.as_str() == Some("@set"))
        };
        let is_type_setting = || value.entries().count() > 0 && value.entries().all(suits_type);
        if Keyword::parse(name).is_some() && !(is_1_1 && name == "@type" && is_type_setting()) {
            return Err(Code::KeywordRedefinition.at(at, format!("{name} is a keyword")));
        }
        let is_known =
            |key: &str| ENTRIES_OF_1_0.contains(&key) || (is_1_1 && ENTRIES_OF_1_1.contains(&key));
        let (at, detail) = match value.entries().find(|it| !is_known(it.key)) {
            _ if name.is_empty() => (at, "a term cannot be empty".to_owned()),
            Some(unknown) => (unknown.at, format!("{:?} has no place here", unknown.key)),
            None if matches!(value.kind(), Kind::Null | Kind::String | Kind::Object) => {
                return Ok(());
            }
            None => (value.at(), "expected a string, an object or null".to_owned()),
        };
        Err(Code::InvalidTermDefinition.at(at, detail))
    }

    /// Step 12.
    fn coercion(&mut self, json: Json<'_>) -> Result<Coercion> {
        let written = json.string(Code::InvalidTypeMapping)?;
        let is_1_1 = self.mode == Mode::JsonLd11;
        Ok(match self.expand(written)? {
            Expanded::Keyword(Keyword::Id) => Coercion::Id,
            Expanded::Keyword(Keyword::Vocab) => Coercion::Vocab,
            Expanded::Keyword(Keyword::Json) if is_1_1 => Coercion::Json,
            Expanded::Keyword(Keyword::None) if is_1_1 => Coercion::Untyped,
            other => {
                let iri = other.iri().ok_or_else(|| no_iri(Code::InvalidTypeMapping, json))?;
                self.budget.spend(iri.len(), json.at())?;
                Coercion::Datatype(iri.to_owned())
            }
        })
    }

    /// Steps 13 to 18. Gives `None` for a mapping to a reserved word.
    fn iri_mapping(&mut self, entry: Entry<'a>) -> Result<Option<Expanded<'static>>> {
        let Entry { key: name, value, .. } = entry;
        let id = if value.is(Kind::Object) { value.get("@id") } else { Some(value) };
        let reverse = value.get("@reverse");
        if reverse.is_some() && (id.is_some() || value.get("@nest").is_some()) {
            let detail = "@reverse cannot stand with @id or @nest";
            return Err(Code::InvalidReverseProperty.at(value.at(), detail));
        }
        let Some(json) = reverse.or(id.filter(|id| id.as_str() != Some(name))) else {
            return self.implied_iri(entry).map(Some);
        };
        if reverse.is_none() && json.is(Kind::Null) {
            return Ok(Some(Expanded::Null));
        }
        let written = json.string(Code::InvalidIriMapping)?;
        if is_reserved(written) {
            return Ok(None);
        }
        // A reverse property that is named as its IRI does not depend on itself.
        let iri = if written == name { self.implied_iri(entry)? } else { self.expand(written)? };
        match iri {
            Expanded::Keyword(Keyword::Context) if reverse.is_none() => {
                return Err(Code::InvalidKeywordAlias.at(json.at(), "@context has no aliases"));
            }
            Expanded::Keyword(_) if reverse.is_none() => {}
            _ if iri.is_iri_or_blank() => {}
            _ => return Err(no_iri(Code::InvalidIriMapping, json)),
        }
        let has_inner_colon = name.match_indices(':').any(|(at, _)| at > 0 && at + 1 < name.len());
        let looks_like_an_iri = has_inner_colon || name.contains('/');
        if looks_like_an_iri && reverse.is_none() && self.mode == Mode::JsonLd11 {
            self.terms.insert(name, Progress::Done);
            if self.expand(name)? != iri {
                let detail = format!("{name:?} has the form of an IRI, so it cannot mean another");
                return Err(Code::InvalidIriMapping.at(entry.at, detail));
            }
        }
        Ok(Some(iri))
    }

    /// The IRI of a term whose definition names none.
    fn implied_iri(&mut self, Entry { key: name, at, .. }: Entry<'_>) -> Result<Expanded<'static>> {
        if let Some((prefix, suffix)) = compact_iri(name) {
            self.define(prefix)?;
            if let Some(start) = self.context.term(prefix).and_then(|term| term.iri.text()) {
                return Ok(Expanded::Text([start, suffix].concat().into()));
            }
        }
        if name.match_indices(':').any(|(at, _)| at > 0) {
            return Ok(Expanded::Text(name.to_owned().into()));
        }
        if name != "@type" && self.context.vocabulary.is_none() {
            let detail = format!("{name:?} has no @id, and there is no @vocab");
            return Err(Code::InvalidIriMapping.at(at, detail));
        }
        Ok(self.context.expand(name, Relative::Vocabulary).into_owned())
    }

    /// Steps 13.5 and 19.
    fn set_container(&self, term: &mut Term, json: Json<'_>) -> Result<()> {
        use Keyword::{Graph, Id, Index, Language, List, Set, Type};
        if term.is_reverse && json.is(Kind::Null) {
            return Ok(());
        }
        let keywords: Option<Vec<_>> =
            json.elements().map(|it| Keyword::parse(it.as_str()?)).collect();
        let container = keywords.as_deref().map(Keywords::of);
        if term.is_reverse && !container.is_some_and(|it| it.is_within(&[Set, Index])) {
            let detail = "its container can only be @set or @index";
            return Err(Code::InvalidReverseProperty.at(json.at(), detail));
        }
        let allowed: &[&[Keyword]] = match self.mode {
            Mode::JsonLd10 if json.is(Kind::Array) => &[],
            Mode::JsonLd10 => &[&[List, Set, Index, Language]],
            Mode::JsonLd11 => {
                &[&[List], &[Set, Language], &[Set, Type], &[Set, Graph, Id], &[Set, Graph, Index]]
            }
        };
        term.container = container
            .filter(|container| allowed.iter().any(|it| container.is_within(it)))
            .ok_or_else(|| Code::InvalidContainerMapping.at(json.at(), "no such container"))?;
        if term.container.has(Type)
            && !matches!(term.coercion.get_or_insert(Coercion::Id), Coercion::Id | Coercion::Vocab)
        {
            let detail = "the type of a type map can only be @id or @vocab";
            return Err(Code::InvalidTypeMapping.at(json.at(), detail));
        }
        Ok(())
    }

    /// Step 20. Whether a term is mapped to an IRI is known only where it is used.
    fn index(&self, term: &Term, json: Json<'_>) -> Result<String> {
        let index = json.string(Code::InvalidTermDefinition)?;
        if !term.container.has(Keyword::Index) {
            let detail = "@index needs the container @index";
            return Err(Code::InvalidTermDefinition.at(json.at(), detail));
        }
        if !self.terms.contains_key(index)
            && compact_iri(index).is_none()
            && self.context.expand(index, Relative::Vocabulary).iri().is_none()
        {
            return Err(no_iri(Code::InvalidTermDefinition, json));
        }
        Ok(index.to_owned())
    }
}

/// Step 24.
fn nest(json: Json<'_>) -> Result<String> {
    let nest = json.string(Code::InvalidNestValue)?;
    match Keyword::parse(nest) {
        None | Some(Keyword::Nest) => Ok(nest.to_owned()),
        Some(_) => Err(Code::InvalidNestValue.at(json.at(), "expected a term or @nest")),
    }
}

fn ends_as_a_prefix(iri: &Expanded<'_>) -> bool {
    let ends_with_delimiter = |iri: &str| iri.ends_with([':', '/', '?', '#', '[', ']', '@']);
    iri.blank_label().is_some() || iri.text().is_some_and(ends_with_delimiter)
}

fn no_iri(code: Code, json: Json<'_>) -> Error {
    code.at(json.at(), format!("{} does not expand to an IRI", json.source()))
}
