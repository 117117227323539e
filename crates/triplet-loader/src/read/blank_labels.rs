//! Short labels, the same on every load, for the blank nodes that a parser makes up.

use hashbrown::HashMap;
use oxrdf::{BlankNode, BlankNodeRef, GraphName, NamedOrBlankNode, Quad, Term};

/// What an entry costs at worst, which is while the table grows.
const ENTRY_BYTES: usize = 72;
/// The parsers' ids are 128 random bits. Any written label that reads as a smaller number stays.
const LEAST_RANDOM_ID: u128 = 1 << 80;

/// Numbers the random labels of one input in the order in which they appear.
///
/// The new labels start with `-`, which no written one can. A written label of many hexadecimal
/// digits looks like a random one and can return anywhere, so no number is ever forgotten. Once
/// the memory is used up, further nodes keep the labels that they came with.
pub(super) struct BlankLabels {
    numbers: HashMap<[u8; 16], u32>,
    capacity: usize,
}

impl BlankLabels {
    pub(super) fn new(memory: usize) -> Self {
        Self { numbers: HashMap::new(), capacity: (memory / ENTRY_BYTES).min(u32::MAX as usize) }
    }

    pub(super) fn relabel(&mut self, quad: &mut Quad) {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.node(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.node(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.node(node);
        }
    }

    pub(super) fn node(&mut self, node: &mut BlankNode) {
        let label = match node.as_ref().unique_id().filter(|id| *id >= LEAST_RANDOM_ID) {
            Some(id) => {
                let id = id.to_le_bytes();
                let next = self.numbers.len();
                let number = if next < self.capacity {
                    Some(*self.numbers.entry(id).or_insert(next as u32))
                } else {
                    self.numbers.get(&id).copied()
                };
                number.map(|number| format!("-{number}"))
            }
            None => respelled(node.as_str()),
        };
        if let Some(label) = label {
            *node = BlankNode::new_unchecked(label);
        }
    }
}

/// A label in place of one that RDF/XML or JSON-LD allows and N-Triples could not write out.
fn respelled(label: &str) -> Option<String> {
    let is_plain = label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let is_writable = is_plain || (BlankNodeRef::new(label).is_ok() && !label.contains(':'));
    let hexadecimal = || label.bytes().map(|byte| format!("{byte:02x}")).collect::<String>();
    (!is_writable).then(|| format!("-_{}", hexadecimal()))
}
