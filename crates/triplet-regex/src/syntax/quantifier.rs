//! `?`, `*`, `+` and `{n,m}`.

use super::Parser;
use crate::error::Error;
use crate::tree::{Node, Quantifier};

impl Parser<'_> {
    /// `node` under the quantifiers that follow it.
    pub(super) fn quantified(&mut self, mut node: Node) -> Result<Node, Error> {
        let mut is_repeated = false;
        while let Some(sign) = self.next_if(|c| "?*+{".contains(c)) {
            let (min, max) = match sign {
                '?' => (0, Some(1)),
                '*' => (0, None),
                '+' => (1, None),
                _ => self.counts(self.at - 1)?,
            };
            // A second quantifier deepens all of `node`, so the depth is not given back.
            if is_repeated {
                self.descend()?;
            }
            is_repeated = true;
            let is_greedy = self.eat('?') == self.flags.swap_greed;
            node = Node::Repeat(Box::new(node), Quantifier { min, max, is_greedy });
        }
        Ok(node)
    }

    fn counts(&mut self, start: usize) -> Result<(usize, Option<usize>), Error> {
        let min = self.count();
        let max = if self.eat(',') { self.count() } else { min };
        match min {
            Some(min) if max.is_some_and(|max| max < min) => {
                Err(self.invalid(start, "this quantifier's minimum is above its maximum"))
            }
            Some(min) if self.eat('}') => Ok((min, max)),
            _ => Err(self.invalid(start, "this { starts none of {n}, {n,} and {n,m}")),
        }
    }

    /// A count saturates, since no text is that long.
    fn count(&mut self) -> Option<usize> {
        let mut count = None;
        while self.eat(' ') {}
        while let Some(digit) = self.next_if(|c| c.is_ascii_digit()) {
            let tens = count.unwrap_or(0_usize).saturating_mul(10);
            count = Some(tens.saturating_add(digit as usize - '0' as usize));
        }
        while self.eat(' ') {}
        count
    }
}
