//! The Context Processing algorithm.

use std::sync::Arc;

use foldhash::HashMap;
use triplet_dictionary::iri::{has_scheme, resolve};

use super::active::{Base, Context, Relative};
use super::definition::{DEFINITION_BYTES, Definer, Progress};
use super::term::Direction;
use crate::budget::Budget;
use crate::error::{Code, Error, Result};
use crate::json::{Entry, Json, Kind, Shared, parse};
use crate::options::{ContextLoader, Mode, Options};
use crate::stack::deeper;

/// How many remote contexts may lead one to another.
const MAX_REMOTE_DEPTH: usize = 32;
/// The entries of a context definition that are not terms.
const SETTINGS: [&str; 8] = [
    "@base",
    "@direction",
    "@import",
    "@language",
    "@propagate",
    "@protected",
    "@version",
    "@vocab",
];

/// Where a local context is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    /// In the object that it applies to.
    Embedded,
    /// In the definition of a property. It may change protected terms.
    Property,
    /// In the definition of a type. It does not propagate.
    Type,
    /// In a definition that is only being checked.
    Unused,
}

#[derive(Debug)]
pub(super) struct Processing {
    pub(super) base: Option<Arc<str>>,
    pub(super) budget: Budget,
    mode: Mode,
    loader: Option<Arc<dyn ContextLoader>>,
    /// The context in each remote document that has been loaded.
    loaded: HashMap<Arc<str>, Shared>,
    /// The remote contexts that are being processed.
    remote: Vec<Arc<str>>,
}

impl Processing {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            base: options.base.as_deref().map(Arc::from),
            budget: Budget::of_definitions(),
            mode: options.mode,
            loader: options.loader.clone(),
            loaded: HashMap::default(),
            remote: Vec::new(),
        }
    }

    /// `active` with `local`, which is written in the document at `url`.
    pub(super) fn process(
        &mut self,
        active: &Arc<Context>,
        local: Json<'_>,
        url: Option<&Arc<str>>,
        scope: Scope,
    ) -> Result<Arc<Context>> {
        let propagates = match local.get("@propagate") {
            Some(value) => value.boolean(Code::InvalidPropagateValue)?,
            None => scope != Scope::Type,
        };
        let mut result = Arc::clone(active);
        if !propagates && active.previous.is_none() {
            Arc::make_mut(&mut result).previous = Some(Arc::clone(active));
        }
        for item in local.elements() {
            self.budget.spend(DEFINITION_BYTES + item.source().len(), item.at())?;
            if let Some(reference) = item.as_str() {
                let included = self.include(&result, reference, url, scope);
                result = included.map_err(|error| error.moved_to(item.at()))?;
            } else if item.is(Kind::Object) {
                deeper(|| self.definition(&mut result, item, url, scope))?;
            } else if !item.is(Kind::Null) {
                let detail = "expected an object, a URL or null";
                return Err(Code::InvalidLocalContext.at(item.at(), detail));
            } else if result.has_protected_terms() && !overrides_protected(scope) {
                let detail = "null cannot clear protected terms";
                return Err(Code::InvalidContextNullification.at(item.at(), detail));
            } else {
                let mut cleared = Context::new(self.base.clone());
                cleared.previous = result.previous.clone().filter(|_| !propagates);
                result = Arc::new(cleared);
            }
        }
        Ok(result)
    }

    /// Step 5.2.
    pub(super) fn include(
        &mut self,
        active: &Arc<Context>,
        reference: &str,
        from: Option<&Arc<str>>,
        scope: Scope,
    ) -> Result<Arc<Context>> {
        let url = absolute(reference, from);
        if self.remote.contains(&url) && scope == Scope::Unused {
            return Ok(Arc::clone(active));
        }
        if self.remote.contains(&url) && self.mode == Mode::JsonLd10 {
            return Err(Code::RecursiveContextInclusion.at(0, format!("<{url}> includes itself")));
        }
        if self.remote.len() == MAX_REMOTE_DEPTH {
            let detail = format!("over {MAX_REMOTE_DEPTH} remote contexts include one another");
            return Err(Code::ContextOverflow.at(0, detail));
        }
        let context = self.load(&url)?;
        self.remote.push(Arc::clone(&url));
        let result = self.process(active, context.json(), Some(&url), scope);
        self.remote.pop();
        result
    }

    fn load(&mut self, url: &Arc<str>) -> Result<Shared> {
        if let Some(context) = self.loaded.get(url) {
            return Ok(context.clone());
        }
        let failed = |why: &str| Code::LoadingRemoteContextFailed.at(0, why);
        let never = "a remote context is never fetched; put its content in place of its URL";
        let loader = self.loader.as_ref().ok_or_else(|| failed(never))?;
        let text = loader.load(url).map_err(|why| failed(&why))?;
        self.budget.allow_for(&text);
        let document = parse(Arc::new(text));
        let document = document.map_err(|error| failed(&format!("<{url}>: {}", error.detail)))?;
        let Some(context) = document.json().get("@context") else {
            return Err(Code::InvalidRemoteContext.at(0, format!("<{url}> has no @context")));
        };
        self.loaded.insert(Arc::clone(url), context.shared());
        Ok(context.shared())
    }

    /// Steps 5.5 to 5.13.
    fn definition(
        &mut self,
        result: &mut Arc<Context>,
        own: Json<'_>,
        url: Option<&Arc<str>>,
        scope: Scope,
    ) -> Result<()> {
        self.check_version(own)?;
        let import = own.get("@import");
        let imported = import.map(|it| self.import(it, url)).transpose()?;
        let mut entries = Vec::new();
        if let Some((import, (url, context))) = import.zip(imported.as_ref()) {
            let moved = context.json().entries().map(|it| Entry { at: import.at(), ..it });
            entries.extend(moved.map(|entry| (entry, Some(url))));
        }
        entries.extend(own.entries().map(|entry| (entry, url)));
        let (settings, terms): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|(entry, _)| SETTINGS.contains(&entry.key));
        let setting = |key: &str| Some(settings.iter().rfind(|it| it.0.key == key)?.0.value);
        let context = Arc::make_mut(result);
        self.set_defaults(context, setting)?;
        let protects = setting("@protected").map(|it| it.boolean(Code::InvalidProtectedValue));
        let mut definer = Definer {
            context,
            terms: terms.iter().map(|&(it, url)| (it.key, Progress::Waiting(it, url))).collect(),
            budget: &mut self.budget,
            mode: self.mode,
            protects: protects.transpose()?.unwrap_or(false),
            overrides_protected: overrides_protected(scope),
        };
        terms.iter().try_for_each(|(entry, _)| definer.define(entry.key))?;
        // Those within a scoped context were checked along with it.
        if matches!(scope, Scope::Embedded | Scope::Unused) {
            terms.iter().try_for_each(|(entry, _)| self.check_scoped(result, entry.key))?;
        }
        Ok(())
    }

    fn check_version(&self, definition: Json<'_>) -> Result<()> {
        if let Some(version) = definition.get("@version") {
            if version.source().parse() != Ok(1.1) {
                return Err(Code::InvalidVersionValue.at(version.at(), "expected the number 1.1"));
            }
            if self.mode == Mode::JsonLd10 {
                return Err(Code::ProcessingModeConflict.at(version.at(), "the mode is 1.0"));
            }
        }
        let is_new = |it: &Entry<'_>| matches!(it.key, "@direction" | "@import" | "@propagate");
        match definition.entries().find(|it| self.mode == Mode::JsonLd10 && is_new(it)) {
            Some(entry) => Err(Code::InvalidContextEntry.at(entry.at, "this needs JSON-LD 1.1")),
            None => Ok(()),
        }
    }

    /// Step 5.6. Gives the context's URL too.
    fn import(&mut self, json: Json<'_>, from: Option<&Arc<str>>) -> Result<(Arc<str>, Shared)> {
        let url = absolute(json.string(Code::InvalidImportValue)?, from);
        let context = self.load(&url).map_err(|error| error.moved_to(json.at()))?;
        if !context.json().is(Kind::Object) {
            let detail = format!("the context of <{url}> is not one object");
            return Err(Code::InvalidRemoteContext.at(json.at(), detail));
        }
        if context.json().get("@import").is_some() {
            return Err(Code::InvalidContextEntry.at(json.at(), format!("<{url}> imports too")));
        }
        Ok((url, context))
    }

    /// Steps 5.7 to 5.11.
    fn set_defaults<'a>(
        &mut self,
        context: &mut Context,
        setting: impl Fn(&str) -> Option<Json<'a>>,
    ) -> Result<()> {
        if let Some(json) = setting("@base").filter(|_| self.remote.is_empty()) {
            context.base = match (json.string_or_null(Code::InvalidBaseIri)?, &context.base) {
                (None, _) => Base::Null,
                (Some(iri), _) if has_scheme(iri) => Base::Iri(iri.into()),
                (Some(iri), Base::Iri(base)) => {
                    self.budget.spend(base.len(), json.at())?;
                    Base::Iri(resolve(base, iri).into())
                }
                // Each relative IRI will then ask for a base.
                (Some(_), Base::Unknown) => Base::Unknown,
                (Some(iri), Base::Null) => {
                    return Err(context.unresolved(Code::InvalidBaseIri, json.at(), iri));
                }
            };
        }
        if let Some(json) = setting("@vocab") {
            let written = json.string_or_null(Code::InvalidVocabMapping)?;
            let vocabulary = written.map(|it| self.vocabulary(context, it, json.at()));
            context.vocabulary = vocabulary.transpose()?;
        }
        if let Some(json) = setting("@language") {
            context.language = json.string_or_null(Code::InvalidDefaultLanguage)?.map(Arc::from);
        }
        if let Some(json) = setting("@direction") {
            context.direction = Direction::parse_or_null(json)?;
        }
        setting("@propagate").map(|it| it.boolean(Code::InvalidPropagateValue)).transpose()?;
        Ok(())
    }

    fn vocabulary(&mut self, context: &Context, written: &str, at: usize) -> Result<Arc<str>> {
        let code = Code::InvalidVocabMapping;
        if self.mode == Mode::JsonLd10 && !written.contains(':') {
            return Err(code.at(at, "a relative IRI needs JSON-LD 1.1"));
        }
        let expanded = context.expand(written, Relative::Either);
        let text = expanded.text().ok_or_else(|| code.at(at, "expected an IRI"))?;
        if !expanded.is_iri_or_blank() {
            return Err(context.unresolved(code, at, written));
        }
        self.budget.spend(text.len(), at)?;
        Ok(text.into())
    }

    /// Step 21.3 of Create Term Definition. It waits for the term's siblings, which the scoped
    /// context may use, so that their order has no effect.
    fn check_scoped(&mut self, context: &Arc<Context>, name: &str) -> Result<()> {
        let Some(scoped) = context.term(name).and_then(|term| term.context.as_ref()) else {
            return Ok(());
        };
        match self.process(context, scoped.source.json(), scoped.url.as_ref(), Scope::Unused) {
            Ok(_) => Ok(()),
            Err(error) if error.code == Code::InvalidScopedContext => Err(error),
            Err(error) => {
                Err(Error { code: Code::InvalidScopedContext, detail: error.to_string(), ..error })
            }
        }
    }
}

fn overrides_protected(scope: Scope) -> bool {
    matches!(scope, Scope::Property | Scope::Unused)
}

fn absolute(reference: &str, base: Option<&Arc<str>>) -> Arc<str> {
    base.map_or_else(|| reference.into(), |base| resolve(base, reference).into())
}
