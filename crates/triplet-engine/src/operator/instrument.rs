//! Records the rows and the time of the operator before it, for `explain --analyze`.

use std::time::Instant;

use triplet_dictionary::Id;

use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::profile::Profile;
use crate::{Batch, Result};

pub(crate) fn instrument(input: Pipeline, number: u32, profile: &Profile) -> Pipeline {
    let profile = profile.clone();
    input.then(move |input| Ok(Box::new(Instrument { input, profile: profile.clone(), number })))
}

struct Instrument {
    input: Chain,
    profile: Profile,
    number: u32,
}

impl Stream for Instrument {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let began = Instant::now();
        let more = self.input.next(out)?;
        self.profile.record(self.number, if more { out.len } else { 0 }, began);
        Ok(more)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}

impl Operator for Instrument {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.input.start(morsel)
    }
}
