//! The nodes without operands.

use triplet_dictionary::Id;

use super::node::{Node, Outcome, Rows};
use crate::vector::{Data, Vector};

#[derive(Clone)]
pub(super) enum Leaf {
    Column(usize),
    /// A canonical id, or [`Id::NONE`] for an error.
    Constant(Id),
    /// Whether a column is bound.
    Bound(usize),
}

impl Node for Leaf {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        Ok(match *self {
            Self::Column(column) => Data::Ids(rows.ids(column).into_owned()).into(),
            Self::Constant(id) => Vector::from(Data::Ids(vec![id])).into_constant(),
            Self::Bound(column) => {
                Data::Booleans(rows.ids(column).iter().map(|id| Some(!id.is_none())).collect())
                    .into()
            }
        })
    }
}
