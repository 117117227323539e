//! A value times the number of rows that its row stands for.

use triplet_value::{Arithmetic, Numeric, Value, calculate};

use super::decode::Form;
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::EngineError;
use crate::vector::{Data, Vector};

/// No sum of so many as could ever be read overflows.
const HEAVIEST: i128 = 1 << 90;

/// The value, and then the weights.
#[derive(Clone)]
pub(super) struct Weigh(pub(super) Vec<Operand>);

impl Node for Weigh {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let factors = self.0.iter_mut().map(|it| it.evaluate(rows, Form::Parsed));
        let factors = factors.collect::<Outcome<Vec<_>>>()?;
        if let Some(products) = small_products(&factors, rows.len()) {
            return Ok(Data::Integers(products).into());
        }
        let mut products = Vector::default();
        for row in 0..rows.len() {
            let mut weights = factors[1..].iter().filter_map(|it| match it.parsed(row)? {
                Value::Number(Numeric::Integer(weight)) => Some(weight),
                _ => None,
            });
            let weight = weights.try_fold(1, i128::checked_mul).filter(|&it| it <= HEAVIEST);
            let weight = Value::integer(weight.ok_or(EngineError::TooManyRows)?);
            let value = factors[0].parsed(row);
            products.push(value.and_then(|it| calculate(Arithmetic::Multiply, it, weight).ok()));
        }
        Ok(products)
    }
}

fn small_products(factors: &[Vector], len: usize) -> Option<Vec<i64>> {
    let mut products = vec![1_i64; len];
    for factor in factors {
        let Data::Integers(values) = &factor.data else { return None };
        for (product, &value) in products.iter_mut().zip(values.iter().cycle()) {
            *product = product.checked_mul(value)?;
        }
    }
    Some(products)
}
