//! A streaming query's memory stays flat. This counts every allocation of the process, and so is a
//! binary of its own, with one test.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use triplet::{Query, RdfFormat, ResultsFormat, Store};

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller has made the same promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from `alloc` above, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Bytes(usize);

impl Write for Bytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn twenty_million_computed_strings_stream_within_64_megabytes() {
    const BUDGET: usize = 64_000_000;
    let lines = |name: &'static str, count: usize| {
        (0..count).map(move |n| format!("<p:{name}{n}> <p:{name}> \"{name}{n:07}\" .\n"))
    };
    let data = io::Cursor::new(String::from_iter(lines("a", 4000).chain(lines("b", 5000))));
    let store = Store::temporary().unwrap();
    store.bulk_loader().reader("names", data, RdfFormat::NTriples).run().unwrap();
    let query =
        Query::parse("SELECT (CONCAT(?a, ?b) AS ?t) { ?x <p:a> ?a . ?y <p:b> ?b }").unwrap();

    let mut written = Bytes(0);
    PEAK.store(0, Relaxed);
    let results = store.execute(&query.memory(BUDGET)).unwrap();
    results.write(&mut written, ResultsFormat::Csv).unwrap();
    assert_eq!(written.0, "t\r\n".len() + 20_000_000 * "a0000000b0000000\r\n".len());
    assert!(PEAK.load(Relaxed) < BUDGET, "{PEAK:?}");
}
