//! A stream as the source of a pipeline.

use std::sync::{Arc, Mutex};

use triplet_dictionary::Id;
use triplet_planner::deeper;

use super::{Chain, Morsel, Operator, Stream};
use crate::context::Context;
use crate::scheduler::lock;
use crate::{Batch, Result};

pub(super) struct SharedStream {
    /// `None` once it has given its last row, or has failed.
    pub(super) stream: Mutex<Option<Box<dyn Stream>>>,
    pub(super) context: Arc<Context>,
}

impl SharedStream {
    pub(super) fn next(&self, out: &mut Batch) -> Result<bool> {
        let mut stream = self.context.scheduler.lock(&self.stream);
        let more = stream.as_mut().map_or(Ok(false), |stream| deeper(|| stream.next(out)));
        stream.take_if(|_| !matches!(more, Ok(true)));
        more
    }

    pub(super) fn reader(self: &Arc<Self>) -> Chain {
        Box::new(Reader { shared: Arc::clone(self), batches: None })
    }
}

struct Reader {
    shared: Arc<SharedStream>,
    /// The rest of its morsel, unless that is the whole stream.
    batches: Option<std::vec::IntoIter<Batch>>,
}

impl Stream for Reader {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        match &mut self.batches {
            Some(batches) => Ok(batches.next().map(|batch| *out = batch).is_some()),
            None => self.shared.next(out),
        }
    }

    /// What holds of the rest of one morsel holds of all later ones, but another thread may be
    /// busy with the stream, and then is not waited for.
    fn seek(&mut self, key: Id) -> Result<()> {
        let stream = match self.batches {
            Some(_) => self.shared.stream.try_lock().ok(),
            None => Some(lock(&self.shared.stream)),
        };
        stream
            .into_iter()
            .try_for_each(|mut it| it.as_mut().map_or(Ok(()), |it| deeper(|| it.seek(key))))
    }
}

impl Operator for Reader {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.batches =
            if let Morsel::Batches(batches) = morsel { Some(batches.into_iter()) } else { None };
        Ok(())
    }
}
