//! Dates and times compared a column at a time, from the side array.

use std::cmp::Ordering;

use triplet_dictionary::{Kind, Moment};

use super::node::{Node, Row};
use crate::Result;
use crate::context::Context;
use crate::value::{Reader, Value, compare, settle};

#[derive(Clone, Copy)]
enum Operand {
    Column(usize),
    Constant(Moment),
}

pub(super) struct Moments {
    operands: [Operand; 2],
    orders: Vec<Option<Ordering>>,
}

impl Moments {
    pub(super) fn new(a: &Node, b: &Node, context: &Context) -> Result<Option<Self>> {
        let operand = |node: &Node| -> Result<Option<Operand>> {
            let Some(id) = node.constant() else { return Ok(node.column().map(Operand::Column)) };
            Ok(match settle(Reader::default().parsed(context, Value::Id(id)))? {
                Some(Value::Moment(moment)) => Some(Operand::Constant(moment)),
                _ => None,
            })
        };
        let both = operand(a)?.zip(operand(b)?);
        Ok(both.map(|operands| Self { operands: operands.into(), orders: Vec::new() }))
    }

    /// The order of the operands in each of `rows`, where both are moments that have one. It gives
    /// nothing if the first row has no moments, since the others will seldom have any.
    pub(super) fn orders(&mut self, row: &Row<'_>, rows: &[u32]) -> Result<&[Option<Ordering>]> {
        let dictionary = row.context.snapshot.dictionary();
        let section = dictionary.section(Kind::Moment);
        let moment = |operand, index: u32| match operand {
            Operand::Constant(moment) => Ok(Some(moment)),
            Operand::Column(column) => {
                let id = row.batch.columns[column][index as usize];
                section.contains(&id).then(|| dictionary.moment(id)).transpose()
            }
        };
        self.orders.clear();
        for &index in rows {
            let both = moment(self.operands[0], index)?.zip(moment(self.operands[1], index)?);
            if both.is_none() && self.orders.is_empty() {
                break;
            }
            self.orders
                .push(both.and_then(|(a, b)| compare(Value::Moment(a), Value::Moment(b)).ok()?));
        }
        Ok(&self.orders)
    }
}
