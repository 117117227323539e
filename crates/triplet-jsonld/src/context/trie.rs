//! A persistent map from strings: a hash array mapped trie (Bagwell).
//!
//! A copy shares all its nodes, so a small context costs little on top of a large one.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::RandomState;

/// How many bits of the hash each level takes, and how many entries a leaf holds before it splits.
const BITS: u32 = 4;
const LEAF: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Trie<V> {
    hasher: RandomState,
    root: Arc<Node<V>>,
}

#[derive(Debug, Clone)]
enum Node<V> {
    Leaf(Vec<(u64, Arc<str>, V)>),
    Branch(Box<[Arc<Node<V>>; 1 << BITS]>),
}

fn child(hash: u64, shift: u32) -> usize {
    (hash >> shift) as usize % (1 << BITS)
}

impl<V: Clone> Trie<V> {
    pub(super) fn new() -> Self {
        Self { hasher: RandomState::default(), root: Arc::new(Node::Leaf(Vec::new())) }
    }

    pub(super) fn get(&self, key: &str) -> Option<&V> {
        let hash = self.hasher.hash_one(key);
        let mut node = &*self.root;
        let mut shift = 0;
        loop {
            match node {
                Node::Branch(children) => node = &children[child(hash, shift)],
                Node::Leaf(entries) => {
                    return entries.iter().find(|it| it.0 == hash && *it.1 == *key).map(|it| &it.2);
                }
            }
            shift += BITS;
        }
    }

    /// Sets or removes the value of `key`, and gives the old one.
    pub(super) fn replace(&mut self, key: &str, value: Option<V>) -> Option<V> {
        let hash = self.hasher.hash_one(key);
        Arc::make_mut(&mut self.root).replace(hash, 0, key, value)
    }
}

impl<V: Clone> Node<V> {
    fn replace(&mut self, hash: u64, shift: u32, key: &str, value: Option<V>) -> Option<V> {
        let entries = match self {
            Self::Leaf(entries) => entries,
            Self::Branch(children) => {
                let child = Arc::make_mut(&mut children[child(hash, shift)]);
                return child.replace(hash, shift + BITS, key, value);
            }
        };
        let old = entries.iter().position(|it| it.0 == hash && *it.1 == *key);
        let old = old.map(|index| entries.swap_remove(index).2);
        entries.extend(value.map(|value| (hash, key.into(), value)));
        if entries.len() > LEAF && shift < u64::BITS {
            let children = std::array::from_fn(|number| {
                let own = entries.extract_if(.., |it| child(it.0, shift) == number);
                Arc::new(Self::Leaf(own.collect()))
            });
            *self = Self::Branch(Box::new(children));
        }
        old
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_to_a_copy_leaves_the_original() {
        let mut original = Trie::new();
        for number in 0..1000 {
            assert_eq!(original.replace(&number.to_string(), Some(number)), None);
        }
        let mut copy = original.clone();
        let changed = |number: i32| (number % 3 != 0).then_some(-number);
        for number in 0..1000 {
            assert_eq!(copy.replace(&number.to_string(), changed(number)), Some(number));
        }
        for number in 0..1000 {
            assert_eq!(original.get(&number.to_string()), Some(&number));
            assert_eq!(copy.get(&number.to_string()).copied(), changed(number));
        }
    }
}
