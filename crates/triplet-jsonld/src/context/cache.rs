//! Remembers what each local context made of each active context, so that it is processed once.

use std::sync::Arc;

use foldhash::HashMap;

use super::active::Context;
use super::processing::{Processing, Scope};
use super::term::{LocalContext, Term};
use crate::error::{Error, Result};
use crate::json::{Json, parse};
use crate::options::Options;

/// How many results are remembered, and how many bytes of definitions.
const MAX_RESULTS: u64 = 4096;
const MAX_BYTES: u64 = 64 << 20;

/// The addresses of an active and a local context.
type Key = (usize, usize, Scope);

#[derive(Debug)]
struct Processed {
    result: Arc<Context>,
    /// While they live, nothing else can have the key's addresses.
    _inputs: (Arc<Context>, Arc<LocalContext>),
}

#[derive(Debug)]
pub(crate) struct Contexts {
    processing: Processing,
    empty: Arc<Context>,
    /// Embedded contexts by their text, which documents tend to repeat.
    embedded: HashMap<Box<str>, Arc<LocalContext>>,
    processed: HashMap<Key, Processed>,
    held: u64,
    longest: u64,
}

impl Contexts {
    pub(crate) fn new(options: &Options) -> Self {
        let processing = Processing::new(options);
        Self {
            empty: Arc::new(Context::new(processing.base.clone())),
            processing,
            embedded: HashMap::default(),
            processed: HashMap::default(),
            held: 0,
            longest: 0,
        }
    }

    /// The context that documents start with: the one at `url`, or else an empty one.
    pub(crate) fn initial(&mut self, url: Option<&str>) -> Result<Arc<Context>> {
        let Some(url) = url else { return Ok(Arc::clone(&self.empty)) };
        let base = self.processing.base.clone();
        let context = self.processing.include(&self.empty, url, base.as_ref(), Scope::Embedded);
        context.map_err(|error| error.moved_to(0))
    }

    pub(crate) fn allow_for(&mut self, input: &str) {
        self.processing.budget.allow_for(input);
    }

    /// `active` with the value of an `@context` entry.
    pub(crate) fn embedded(
        &mut self,
        active: &Arc<Context>,
        json: Json<'_>,
    ) -> Result<Arc<Context>> {
        let text = json.source();
        let local = match self.embedded.get(text) {
            Some(local) => Arc::clone(local),
            None => {
                // With a tape of its own, it does not keep the whole document in memory.
                let source = parse(Arc::new(text.to_owned()))?;
                let local = Arc::new(LocalContext { source, url: self.processing.base.clone() });
                self.longest = self.longest.max(text.len() as u64);
                self.held += 4 * text.len() as u64;
                self.embedded.insert(text.into(), Arc::clone(&local));
                local
            }
        };
        self.apply(active, &local, Scope::Embedded).map_err(|error| {
            // An error in an imported context has an offset in another text.
            let at = json.at() + if error.at < text.len() { error.at } else { 0 };
            Error { at, ..error }
        })
    }

    /// `active` with the scoped context of a term that is used at `at`, if it has one.
    pub(crate) fn scoped(
        &mut self,
        active: &Arc<Context>,
        term: Option<&Term>,
        scope: Scope,
        at: usize,
    ) -> Result<Arc<Context>> {
        match term.and_then(|term| term.context.as_ref()) {
            Some(local) => self.apply(active, local, scope).map_err(|error| error.moved_to(at)),
            None => Ok(Arc::clone(active)),
        }
    }

    fn apply(
        &mut self,
        active: &Arc<Context>,
        local: &Arc<LocalContext>,
        scope: Scope,
    ) -> Result<Arc<Context>> {
        let key = (Arc::as_ptr(active).addr(), Arc::as_ptr(local).addr(), scope);
        if let Some(processed) = self.processed.get(&key) {
            return Ok(Arc::clone(&processed.result));
        }
        if self.is_full() {
            self.embedded.clear();
            self.processed.clear();
            self.held = 0;
        }
        let before = self.processing.budget.spent;
        let source = local.source.json();
        let result = self.processing.process(active, source, local.url.as_ref(), scope)?;
        self.held += self.processing.budget.spent - before;
        let _inputs = (Arc::clone(active), Arc::clone(local));
        self.processed.insert(key, Processed { result: Arc::clone(&result), _inputs });
        Ok(result)
    }

    /// Both limits grow with the longest context's text, so that its scoped contexts all fit.
    fn is_full(&self) -> bool {
        self.processed.len() as u64 > MAX_RESULTS + self.longest / 16
            || self.held > MAX_BYTES + 64 * self.longest
    }

    #[cfg(test)]
    pub(crate) fn spent(&self) -> u64 {
        self.processing.budget.spent
    }
}
