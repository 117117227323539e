//! Jobs whose answers stream. Each has a thread beside the pool's own, and holds a slot only while
//! it works, so that however slowly its client reads, other jobs run.

use std::sync::mpsc::sync_channel;

use super::{Pool, memory};

/// A pool has room for this many downloads, or for four in each of its slots if that is more.
const MOST_DOWNLOADS: usize = 64;

/// The right of a running job to wait for its client.
pub(crate) struct Download(Pool);

impl Pool {
    /// Makes the job that calls it a download, or says why that cannot be.
    pub(crate) fn download(&self) -> Result<Download, &'static str> {
        let mut queue = self.lock();
        let affordable = (*memory::AFFORDABLE_DOWNLOADS).max(queue.slots);
        let most = queue.slots.saturating_mul(4).max(MOST_DOWNLOADS).min(affordable);
        if queue.is_closed || queue.downloads >= most {
            return Err("too many long answers are being read");
        }
        // The memory budgets allow for one query in each slot, and those that wait keep theirs.
        if queue.downloads >= queue.slots && memory::is_half_taken() {
            return Err("the long answers that are being read hold too much memory");
        }
        // One thread drives, and one is needed for each slot and for each download.
        if queue.threads.len() < 1 + queue.slots + queue.downloads + 1 {
            self.add_thread(&mut queue).map_err(|_| "there is no thread for a long answer")?;
        }
        queue.downloads += 1;
        Ok(Download(self.clone()))
    }
}

impl Download {
    /// Gives the job's slot up for as long as `wait` takes, and then queues for one.
    pub(crate) fn aside<T>(&self, wait: impl FnOnce() -> T) -> T {
        let mut queue = self.0.lock();
        queue.running -= 1;
        queue.fill_slots();
        drop(queue);
        let outcome = wait();
        let (signal, turn) = sync_channel(1);
        let mut queue = self.0.lock();
        if queue.is_closed {
            // The threads that would make way may have ended.
            queue.running += 1;
        } else {
            queue.resumptions.push_back(signal);
            queue.fill_slots();
            drop(queue);
            // The queue drops the sender only once it has sent.
            let _ = turn.recv();
        }
        outcome
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        self.0.lock().downloads -= 1;
    }
}
