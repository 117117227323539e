//! What is worked out when first asked for, and kept as long as the generation is open.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;
use triplet_files::Result;

#[derive(Debug)]
pub(crate) struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// No lock is held during `make`, so two threads may both make a value. They make the same.
    pub(crate) fn get(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(&key) {
            return Ok(known.clone());
        }
        let made = make()?;
        Ok(lock().entry(key).or_insert(made).clone())
    }
}
