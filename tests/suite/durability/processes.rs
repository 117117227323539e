//! Real processes that write, and are killed.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use triplet::Store;

/// Makes a test's process a writer of the store at this path.
const WRITER: &str = "TRIPLET_TEST_WRITER";

/// Raises a counter, and keeps three quads that go with it.
const RAISE: &str = "DELETE { <e:counter> <e:is> ?n } INSERT { <e:counter> <e:is> ?next }
    WHERE { <e:counter> <e:is> ?n BIND(?n + 1 AS ?next) } ;
    DROP NAMED ;
    INSERT { GRAPH ?g { [] <e:shows> ?n, ?text, ?g } }
    WHERE { <e:counter> <e:is> ?n BIND(STR(?n) AS ?text) BIND(IRI(CONCAT('e:', ?text)) AS ?g) }";

fn counting_store() -> Store {
    let store = Store::temporary().unwrap();
    store.update(&format!("INSERT DATA {{ <e:counter> <e:is> 0 }} ; {RAISE}")).unwrap();
    store
}

/// The counter, from a snapshot that must hold one whole commit.
fn counter(store: &Store) -> u64 {
    let snapshot = store.snapshot().unwrap();
    let query = "SELECT ?n { <e:counter> <e:is> ?n GRAPH ?g { ?b <e:shows> ?n, ?g } }";
    let rows: Vec<_> = snapshot.query(query).unwrap().into_solutions().unwrap().collect();
    assert_eq!((rows.len(), snapshot.len(), snapshot.named_graphs().unwrap().len()), (1, 4, 1));
    let oxrdf::Term::Literal(n) = &rows[0].as_ref().unwrap()["n"] else { panic!("{rows:?}") };
    n.value().parse().unwrap()
}

/// In a writer's process, commits `count` times, compacting now and then, and returns true.
fn serves_as_writer(count: usize) -> bool {
    let Some(path) = std::env::var_os(WRITER) else { return false };
    let store = Store::open_existing(path).unwrap();
    for _ in 0..count {
        store.update(RAISE).unwrap();
        let n = counter(&store);
        eprintln!("{n}");
        if n.is_multiple_of(5) {
            store.compact().unwrap();
        }
    }
    true
}

/// Runs the present test again, as a writer that reports each commit on standard error.
fn start_writer(test: &str, path: &Path) -> Child {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", &format!("durability::processes::{test}"), "--nocapture"]);
    command.env(WRITER, path).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Runs `work` while a thread reads the store, which must never fall behind `acknowledged`.
fn while_reading(store: &Store, acknowledged: &AtomicU64, work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let worker = scope.spawn(work);
        let mut seen = 0;
        while !worker.is_finished() {
            let least = seen.max(acknowledged.load(SeqCst));
            seen = counter(store);
            assert!(seen >= least, "the reader saw {seen} after {least}");
            std::thread::sleep(Duration::from_micros(500));
        }
    });
}

#[test]
fn a_writer_may_be_killed_at_any_time() {
    if serves_as_writer(100_000) {
        return;
    }
    let (store, acknowledged) = (counting_store(), AtomicU64::new(0));
    while_reading(&store, &acknowledged, || {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let mut writer = start_writer("a_writer_may_be_killed_at_any_time", store.path());
            let mut lines =
                BufReader::new(writer.stderr.take().unwrap()).lines().map(Result::unwrap);
            let note = |line: String| acknowledged.store(line.parse().expect(&line), SeqCst);
            lines.by_ref().take(rng.usize(1..4)).for_each(note);
            std::thread::sleep(Duration::from_micros(rng.u64(..20_000)));
            writer.kill().unwrap();
            assert!(writer.wait().unwrap().code().is_none() || cfg!(windows), "it ended by itself");
            lines.for_each(note);

            let reopened = Store::open_existing(store.path()).unwrap();
            let (found, last) = (counter(&reopened), acknowledged.load(SeqCst));
            assert!(found == last || found == last + 1, "{found} after {last} was acknowledged");
            acknowledged.store(found, SeqCst);
            reopened.verify().unwrap();
        }
    });
    assert!(counter(&store) > 200);
}

#[test]
fn writers_in_many_processes_lose_no_commit() {
    if serves_as_writer(25) {
        return;
    }
    let (store, backups) = (counting_store(), tempfile::tempdir().unwrap());
    while_reading(&store, &AtomicU64::new(0), || {
        let writers = [(); 4]
            .map(|()| start_writer("writers_in_many_processes_lose_no_commit", store.path()));
        for number in 0..10 {
            let (before, path) = (counter(&store), backups.path().join(number.to_string()));
            store.backup(&path).unwrap();
            store.verify().unwrap();
            assert!(
                (before..=counter(&store)).contains(&counter(&Store::open_existing(path).unwrap()))
            );
        }
        for writer in writers {
            let output = writer.wait_with_output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
    });
    assert_eq!(counter(&store), 101);
}
