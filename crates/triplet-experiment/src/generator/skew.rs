//! Random draws: with power-law skew, and without repeats.

use fastrand::Rng;

pub(super) fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

/// A rank below 2^`bits` − 1 by Zipf's law: each doubling of the rank is as likely as the last.
pub(super) fn zipf(rng: &mut Rng, bits: u32) -> u32 {
    let floor = 1 << rng.u32(..bits);
    floor + (rng.u32(..) & (floor - 1)) - 1
}

/// The different values among `draws` draws, in the order drawn.
pub(super) fn distinct(draws: u32, mut draw: impl FnMut() -> u32) -> Vec<u32> {
    let mut values = Vec::with_capacity(draws as usize);
    for _ in 0..draws {
        let value = draw();
        if !values.contains(&value) {
            values.push(value);
        }
    }
    values
}

/// Simon's process: a draw repeats an earlier one, so what is popular grows more so. The urn
/// forgets at random once it is full, which bounds its memory.
#[derive(Default)]
pub(super) struct Urn(Vec<u32>);

impl Urn {
    const CAPACITY: usize = 1 << 18;

    /// Repeats an earlier draw `percent` times in 100, and else takes a `fresh` value.
    pub(super) fn draw(
        &mut self,
        rng: &mut Rng,
        percent: u32,
        fresh: impl FnOnce(&mut Rng) -> u32,
    ) -> u32 {
        let held = self.0.len() as u32;
        let repeats = held > 0 && chance(rng, percent);
        let value = if repeats { self.0[rng.u32(..held) as usize] } else { fresh(rng) };
        match self.0.len() < Self::CAPACITY {
            true => self.0.push(value),
            false => self.0[rng.u32(..held) as usize] = value,
        }
        value
    }
}
