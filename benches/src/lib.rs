//! Generated data for the benchmarks, the same on every run.

use fastrand::Rng;

/// The namespace of the generated IRIs.
pub const NAMESPACE: &str = "http://example.org/";

/// N-Triples about `people` people, seven lines for each. A few towns hold most of them, and one
/// person in a thousand is a mayor.
pub fn social_graph(people: u32) -> String {
    let (mut rng, mut text) = (Rng::with_seed(1), String::new());
    let iri = |kind: &str, number: u32| format!("<{NAMESPACE}{kind}/{number}>");
    for person in 0..people {
        let mut add = |predicate: &str, object: String| {
            text += &format!("{} <{NAMESPACE}{predicate}> {object} .\n", iri("person", person));
        };
        let name: String = (0..rng.usize(5..20)).map(|_| rng.lowercase()).collect();
        add("name", format!("\"{name}\"@en"));
        add("age", format!("\"{}\"^^<http://www.w3.org/2001/XMLSchema#integer>", rng.u8(..100)));
        add("livesIn", iri("town", (rng.f64().powi(3) * 1000.0) as u32));
        add("job", iri("job", if person % 1000 == 0 { 0 } else { rng.u32(1..50) }));
        for _ in 0..3 {
            add("knows", iri("person", rng.u32(..people)));
        }
    }
    text
}
