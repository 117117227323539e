//! Limits on time, memory, bodies and concurrency; clients that leave or stall; stopping.

use std::io::Write;
use std::net::TcpListener;
use std::num::NonZeroUsize;
use std::thread;
use std::time::Duration;

use triplet_server::{Options, Remote};

use crate::client::{Client, Request};
use crate::served::{Served, eventually, fruitless, product};

fn one_at_a_time(options: &mut Options) {
    (options.max_queries, options.max_queue) = (NonZeroUsize::MIN, 0);
}

fn status(served: &Served) -> u16 {
    served.ask(Request::query("ASK {}", "")).status
}

/// A client whose endless answer has begun.
fn streaming(served: &Served) -> Client {
    let mut client = served.client();
    client.send(&Request::query(&format!("SELECT * {{ {} }}", product(7)), "").bytes());
    client.head().unwrap().is(200, "");
    client
}

/// A client whose request holds the last place, as `probe` shows.
fn occupying(served: &Served, request: &Request, probe: &Request) -> Client {
    let mut client = served.client();
    eventually(|| {
        client = served.client();
        client.send(&request.bytes());
        thread::sleep(Duration::from_millis(20));
        served.ask(probe.clone()).status == 503
    });
    client
}

#[test]
fn a_request_can_shorten_the_time_limit_and_not_lengthen_it() {
    let served = Served::new(|options| options.timeout = Duration::from_millis(500));
    let endless = format!("ASK {}", fruitless());
    served.ask(Request::query(&endless, "&timeout=0.02")).is(504, "after 20ms");
    served.ask(Request::query(&endless, "&timeout=1000")).is(504, "after 500ms");
}

#[test]
fn a_query_has_a_memory_budget() {
    // Any budget allows 1 MiB.
    let joined = format!("GROUP_CONCAT(STR(?s0); SEPARATOR='{}')", "-".repeat(200));
    let sparql = format!("SELECT (STRLEN({joined}) AS ?n) {{ {} }}", product(2));
    Served::new(|_| {}).ask(Request::query(&sparql, "")).is(200, "2048800");
    Served::new(|it| it.memory = Some(8 << 10)).ask(Request::query(&sparql, "")).is(422, "memory");
}

#[test]
fn a_thread_count_changes_no_answer() {
    let sparql = format!("SELECT (COUNT(DISTINCT *) AS ?n) {{ {} }}", product(2));
    for threads in [1, 3] {
        let served = Served::new(|options| options.threads = NonZeroUsize::new(threads));
        served.ask(Request::query(&sparql, "")).is(200, "10000");
    }
}

#[test]
fn a_body_has_a_limit_however_it_is_sent() {
    let served = Served::new(|options| options.max_body = 1 << 20);
    let post = Request::new("POST", "/sparql").header("content-type", "application/sparql-query");
    let padded = |bytes: usize| format!("ASK {{}}{}", " ".repeat(bytes - 6));
    // More than could be held at once, so each must give its memory back.
    for _ in 0..6 {
        served.ask(post.clone().body("", padded(1 << 20))).is(200, "true");
    }
    served.ask(post.clone().body("", padded((1 << 20) + 1))).is(413, "--max-body");
    let announced = post.clone().header("content-length", "9000000000");
    served.ask(announced.header("expect", "100-continue")).is(413, "--max-body");
    let mut client = served.client();
    client.send(&post.header("transfer-encoding", "chunked").bytes());
    client.send(format!("100001\r\n{}\r\n0\r\n\r\n", padded((1 << 20) + 1)).as_bytes());
    client.head().unwrap().is(413, "");
}

#[test]
fn uploads_together_have_a_limit_that_spares_small_queries() {
    let served = Served::new(|options| options.max_body = 1 << 20);
    let sparql = format!("ASK {{}}{}", " ".repeat(1_000_000));
    let large = Request::new("POST", "/sparql").body("application/sparql-query", sparql);
    let mut unfinished = Vec::new();
    eventually(|| {
        unfinished.push(served.client());
        unfinished.last_mut().unwrap().send(&large.bytes()[..1_000_000]);
        served.ask(large.clone()).status == 503
    });
    assert_eq!(status(&served), 200);
    drop(unfinished);
    eventually(|| served.ask(large.clone()).status == 200);
}

#[test]
fn lookups_and_writes_go_on_beside_a_long_query() {
    let served = Served::writable();
    let _long = streaming(&served);
    served.ask(Request::update("INSERT DATA { <p:new> <p:n> 7 }")).is(204, "");
    assert_eq!(served.rows("SELECT ?s { ?s <p:n> 7 } ORDER BY ?s", ""), "p:new p:s7");
}

#[test]
fn past_the_queue_the_answer_is_503() {
    let quiet = TcpListener::bind("127.0.0.1:0").unwrap();
    let host = quiet.local_addr().unwrap().to_string();
    let served = Served::new(|options| {
        options.max_queries = NonZeroUsize::MIN;
        options.max_queue = 1;
        options.remote = Remote::new([host.parse().unwrap()]);
    });
    // This one runs for as long as the endpoint that it asks, which is the test, keeps quiet.
    let mut running = served.client();
    running.send(&Request::query(&format!("ASK {{ SERVICE <http://{host}/> {{}} }}"), "").bytes());
    let _call = quiet.accept().unwrap();
    let (sender, answers) = std::sync::mpsc::channel();
    for (mut client, sender) in [(served.client(), sender.clone()), (served.client(), sender)] {
        thread::spawn(move || sender.send(client.ask(&Request::query("ASK {}", ""))));
    }
    assert_eq!(answers.recv().unwrap().is(503, "busy").header("retry-after"), Some("1"));
    served.ask(Request::new("GET", "/health")).is(200, "ok");
    drop(running);
    answers.recv().unwrap().is(200, "true");
}

#[test]
fn a_client_that_leaves_cancels_its_query_or_its_update() {
    let served = Served::new(|options| {
        one_at_a_time(options);
        options.writable = true;
    });
    let endless = Request::query(&format!("ASK {}", fruitless()), "");
    drop(occupying(&served, &endless, &Request::query("ASK {}", "")));
    eventually(|| status(&served) == 200);

    let endless = format!("CLEAR GRAPH <p:g> ; INSERT {{ ?s0 <p:x> 1 }} WHERE {}", fruitless());
    drop(occupying(&served, &Request::update(&endless), &Request::update("")));
    eventually(|| served.ask(Request::update("")).status == 204);
    assert_eq!(served.store.len().unwrap(), 102);
}

#[test]
fn a_client_that_stalls_is_dropped_and_one_that_waits_is_not() {
    let served = Served::new(|options| {
        one_at_a_time(options);
        options.patience = Duration::from_millis(300);
    });
    let whole = Request::update("CLEAR ALL").bytes();
    let stalled = [0, 10, whole.len() - 1].map(|length| {
        let mut client = served.client();
        client.send(&whole[..length]);
        client
    });
    for mut client in stalled {
        assert_eq!(client.drain(), Ok(0));
    }
    let mut trickling = served.client();
    trickling.send(b"GET /");
    eventually(|| trickling.0.get_mut().write_all(b"a").is_err());
    served.ask(Request::query(&format!("ASK {}", fruitless()), "&timeout=1")).is(504, "");
}

#[test]
fn stopping_closes_idle_connections_and_lets_a_request_end() {
    let mut served = Served::new(|_| {});
    let (mut idle, mut busy) = (served.client(), served.client());
    idle.ask(&Request::new("GET", "/health"));
    // It is more than the buffers hold, so it is under way until it is read.
    let wide = format!("SELECT ('{}' AS ?v) {{ {} }}", "v".repeat(3000), product(2));
    busy.send(&Request::query(&wide, "").bytes());
    let head = busy.head().unwrap();
    served.stopper.stop();
    assert_eq!(idle.drain(), Ok(0));
    assert_eq!(busy.rest(head).unwrap().body.lines().count(), 10_001);
    served.thread.take().unwrap().join().unwrap();
}

#[test]
fn stopping_cuts_off_what_outlasts_its_patience() {
    let mut served = Served::new(|options| {
        one_at_a_time(options);
        options.patience = Duration::from_millis(300);
    });
    let endless = Request::query(&format!("ASK {}", fruitless()), "");
    let mut client = occupying(&served, &endless, &Request::query("ASK {}", ""));
    served.stopper.stop();
    served.thread.take().unwrap().join().unwrap();
    assert!(client.head().is_err());
}
