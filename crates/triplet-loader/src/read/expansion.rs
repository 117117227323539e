//! Bounds the amplification factor of entities, prefixes and bases, so that the work stays in
//! proportion to the input. It is the defence against "billion laughs" and quadratic blowup.

use super::document::SyntaxError;

/// A budget of bytes: an allowance, and `factor` more for each byte read.
pub(super) struct ExpansionLimit {
    /// How many bytes of the input have been read.
    pub(super) read: u64,
    spent: u64,
    allowance: u64,
    factor: u64,
    cause: &'static str,
}

impl ExpansionLimit {
    /// For terms once prefixes and bases are written out, and subjects repeated.
    pub(super) fn of_terms() -> Self {
        let cause = "by repeating a very long prefix, base or subject";
        Self { read: 0, spent: 0, allowance: 64 << 20, factor: 500, cause }
    }

    /// For the uses of XML's entities and default attributes.
    pub(super) fn of_entities() -> Self {
        let cause = "by entities or default attributes, as in an entity bomb";
        Self { read: 0, spent: 0, allowance: 1 << 20, factor: 20, cause }
    }

    pub(super) fn spend(&mut self, bytes: usize) -> Result<(), SyntaxError> {
        self.spent += bytes as u64;
        if self.is_spent() {
            let Self { factor, cause, .. } = self;
            let message = format!("the text grows past the limit of {factor} times its length");
            return Err(SyntaxError::new(0, format!("{message}, {cause}")));
        }
        Ok(())
    }

    pub(super) fn is_spent(&self) -> bool {
        self.spent > self.allowance.saturating_add(self.factor.saturating_mul(self.read))
    }
}
