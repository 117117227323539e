//! The prefixes that a restarted parser has not been told again.
//!
//! Telling it all of them after each error would take quadratic time, so it is told each one when
//! a passage may need it.

use hashbrown::HashMap;
use memchr::memchr_iter;

#[derive(Default)]
pub(super) struct Prefixes {
    /// A trie of their names, read backwards. The root is node 0.
    edges: HashMap<(usize, u8), usize>,
    /// By the node of each name.
    directives: HashMap<usize, String>,
}

impl Prefixes {
    pub(super) fn insert(&mut self, name: &str, directive: String) {
        let node = name.bytes().rev().fold(0, |node, byte| {
            let new = self.edges.len() + 1;
            *self.edges.entry((node, byte)).or_insert(new)
        });
        self.directives.insert(node, directive);
    }

    /// Takes out the directives of all whose names stand before a colon in `text`.
    pub(super) fn take_used(&mut self, text: &[u8]) -> String {
        let mut used = String::new();
        if self.directives.is_empty() {
            return used;
        }
        // No name has a colon, so no byte is passed twice.
        for colon in memchr_iter(b':', text) {
            let mut before = text[..colon].iter().rev();
            let mut node = Some(0);
            while let Some(at) = node {
                used.extend(self.directives.remove(&at));
                node = before.next().and_then(|&byte| self.edges.get(&(at, byte)).copied());
            }
        }
        used
    }
}
