//! A sequence that is cheap to copy and to change: a counted B-tree whose copies share their nodes.

use std::ops::Range;
use std::sync::Arc;

/// A node with more items or children than this is split. Nodes are not joined again: a tree lives
/// only until the next compaction.
const FANOUT: usize = 32;

/// An item of a [`Tree`], which keeps running totals of the weights.
pub(crate) trait Item: Clone {
    fn weight(&self) -> i64 {
        0
    }
}

/// A number of items and their weight. As a place in a tree, those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) count: usize,
    pub(crate) weight: i64,
}

impl Tally {
    #[inline]
    pub(crate) fn of(item: &impl Item) -> Self {
        Self { count: 1, weight: item.weight() }
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, weight: self.weight + other.weight }
    }

    fn minus(self, other: Self) -> Self {
        Self { count: self.count - other.count, weight: self.weight - other.weight }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Tree<T>(Option<Child<T>>);

/// A subtree, which is never empty.
#[derive(Debug, Clone)]
struct Child<T> {
    first: T,
    tally: Tally,
    node: Arc<Node<T>>,
}

#[derive(Debug, Clone)]
enum Node<T> {
    Leaf(Vec<T>),
    Branch(Vec<Child<T>>),
}

/// The leaf that a reader last used, and the place of its first item.
#[derive(Debug, Clone)]
pub(crate) struct Finger<T>(Option<(usize, Arc<Node<T>>)>);

impl<T> Default for Tree<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Default for Finger<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Node<T> {
    #[inline]
    fn items(&self) -> &[T] {
        if let Self::Leaf(items) = self { items } else { &[] }
    }
}

/// The child that holds the item at `place`, or else the last, and the place within it.
#[inline]
fn child_at<T>(children: &[Child<T>], mut place: usize) -> (usize, usize) {
    let mut at = 0;
    while at + 1 < children.len() && place >= children[at].tally.count {
        place -= children[at].tally.count;
        at += 1;
    }
    (at, place)
}

impl<T: Item> Child<T> {
    fn new(node: Node<T>) -> Self {
        let zero = Tally::default();
        let (first, tally) = match &node {
            Node::Leaf(items) => (&items[0], items.iter().map(Tally::of).fold(zero, Tally::plus)),
            Node::Branch(all) => (&all[0].first, all.iter().fold(zero, |n, it| n.plus(it.tally))),
        };
        Self { first: first.clone(), tally, node: Arc::new(node) }
    }

    /// Gives the upper half if the node had to be split.
    fn insert(&mut self, place: usize, item: T) -> Option<Self> {
        let is_last = place == self.tally.count;
        self.tally = self.tally.plus(Tally::of(&item));
        if place == 0 {
            self.first = item.clone();
        }
        // Appending leaves full nodes behind it.
        let cut = if is_last { FANOUT } else { FANOUT / 2 };
        let upper = Self::new(match Arc::make_mut(&mut self.node) {
            Node::Leaf(items) => {
                items.reserve_exact(FANOUT + 1 - items.len());
                items.insert(place, item);
                Node::Leaf((items.len() > FANOUT).then(|| items.split_off(cut))?)
            }
            Node::Branch(children) => {
                let last = children.len() - 1;
                let (at, place) = match is_last {
                    true => (last, children[last].tally.count),
                    false => child_at(children, place),
                };
                let upper = children[at].insert(place, item)?;
                children.insert(at + 1, upper);
                Node::Branch((children.len() > FANOUT).then(|| children.split_off(cut))?)
            }
        });
        self.tally = self.tally.minus(upper.tally);
        Some(upper)
    }

    /// May leave it empty, for the caller to drop.
    fn remove(&mut self, place: usize) -> Tally {
        let (removed, first) = match Arc::make_mut(&mut self.node) {
            Node::Leaf(items) => (Tally::of(&items.remove(place)), items.first()),
            Node::Branch(children) => {
                let (at, place) = child_at(children, place);
                let removed = children[at].remove(place);
                if children[at].tally.count == 0 {
                    children.remove(at);
                }
                (removed, children.first().map(|child| &child.first))
            }
        };
        if let Some(first) = first {
            self.first = first.clone();
        }
        self.tally = self.tally.minus(removed);
        removed
    }
}

impl<T: Item> Tree<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |root| root.tally.count)
    }

    pub(crate) fn insert(&mut self, place: usize, item: T) {
        match &mut self.0 {
            None => self.0 = Some(Child::new(Node::Leaf(vec![item]))),
            Some(root) => {
                if let Some(upper) = root.insert(place, item) {
                    *root = Child::new(Node::Branch(vec![root.clone(), upper]));
                }
            }
        }
    }

    pub(crate) fn push(&mut self, item: T) {
        self.insert(self.len(), item);
    }

    pub(crate) fn remove(&mut self, place: usize) {
        self.0.take_if(|root| {
            root.remove(place);
            root.tally.count == 0
        });
    }

    /// The leaf that holds `place`, or else the last, and the place of its first item.
    fn leaf(&self, place: usize) -> Option<(usize, &Arc<Node<T>>)> {
        let mut node = &self.0.as_ref()?.node;
        let mut within = place;
        while let Node::Branch(children) = &**node {
            let (at, rest) = child_at(children, within);
            node = &children[at].node;
            within = rest;
        }
        Some((place - within, node))
    }

    pub(crate) fn get(&self, place: usize) -> Option<&T> {
        self.leaf(place).and_then(|(first, leaf)| leaf.items().get(place - first))
    }

    /// As [`get`](Self::get), in constant time if `place` is near the finger's last.
    #[inline]
    pub(crate) fn get_near<'a>(&self, place: usize, finger: &'a mut Finger<T>) -> Option<&'a T> {
        let holds =
            |(first, leaf): &(usize, Arc<Node<T>>)| place.wrapping_sub(*first) < leaf.items().len();
        if !finger.0.as_ref().is_some_and(holds) {
            finger.0 = self.leaf(place).map(|(first, leaf)| (first, Arc::clone(leaf)));
        }
        finger.0.as_ref().and_then(|(first, leaf)| leaf.items().get(place - first))
    }

    pub(crate) fn range(&self, places: Range<usize>) -> impl Iterator<Item = &T> {
        let mut place = places.start;
        let leaves = std::iter::from_fn(move || {
            let (first, leaf) = self.leaf(place)?;
            let items = leaf.items().get(place - first..).filter(|items| !items.is_empty())?;
            place += items.len();
            Some(items)
        });
        leaves.flatten().take(places.len())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.range(0..self.len())
    }

    /// The place of the first item that is not `before`, which must hold of just the first few.
    #[inline]
    pub(crate) fn partition_point(&self, before: impl Fn(&T) -> bool) -> Tally {
        let mut place = Tally::default();
        let Some(mut child) = self.0.as_ref() else { return place };
        while let Node::Branch(children) = &*child.node {
            let at = children[1..].partition_point(|child| before(&child.first));
            place = children[..at].iter().fold(place, |place, child| place.plus(child.tally));
            child = &children[at];
        }
        let items = child.node.items();
        items[..items.partition_point(before)].iter().map(Tally::of).fold(place, Tally::plus)
    }

    /// As [`partition_point`](Self::partition_point), for a test that also needs the weight of the
    /// items before the one tested.
    pub(crate) fn weighted_point(&self, before: impl Fn(&T, i64) -> bool) -> Tally {
        let mut place = Tally::default();
        let Some(mut child) = self.0.as_ref() else { return place };
        while let Node::Branch(children) = &*child.node {
            child = &children[0];
            for next in &children[1..] {
                if !before(&next.first, place.weight + child.tally.weight) {
                    break;
                }
                place = place.plus(child.tally);
                child = next;
            }
        }
        for item in child.node.items() {
            if !before(item, place.weight) {
                break;
            }
            place = place.plus(Tally::of(item));
        }
        place
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Item for i64 {
        fn weight(&self) -> i64 {
            self % 3
        }
    }

    #[test]
    fn it_agrees_with_a_vector_and_copies_do_not_change() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut tree = Tree::default();
        let mut model = Vec::new();
        let mut copies = Vec::new();
        for step in 0..12_000 {
            let value = rng.i64(0..100_000);
            let place = tree.partition_point(|&it| it < value);
            assert_eq!(place.count, model.partition_point(|&it| it < value));
            assert_eq!(place, tree.weighted_point(|&it, _| it < value));
            assert_eq!(tree.get(place.count), model.get(place.count));
            if step < 5000 || model.is_empty() {
                tree.insert(place.count, value);
                model.insert(place.count, value);
            } else {
                let place = rng.usize(..model.len());
                tree.remove(place);
                model.remove(place);
            }
            if step % 500 == 0 {
                let weight: i64 = model.iter().filter(|&&it| it < value).map(Item::weight).sum();
                assert_eq!(tree.partition_point(|&it| it < value).weight, weight);
                copies.push((tree.clone(), model.clone()));
            }
        }
        assert!(copies.iter().all(|(tree, model)| tree.iter().eq(model)));
    }
}
