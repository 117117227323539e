//! Every query of the W3C's suites for SPARQL 1.0 and 1.1.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use super::parse_query;

#[test]
#[ignore = "needs the W3C suites under TRIPLET_SHARED"]
fn only_the_negative_tests_are_refused() {
    let root = Path::new(&std::env::var("TRIPLET_SHARED").unwrap()).join("w3c/sparql");
    let entries = |path: &Path| fs::read_dir(path).into_iter().flatten().map(|e| e.unwrap().path());
    let mut count = 0;
    let mut wrong = Vec::new();
    for folder in ["sparql10", "sparql11"].iter().flat_map(|suite| entries(&root.join(suite))) {
        let Ok(manifest) = fs::read_to_string(folder.join("manifest.ttl")) else { continue };
        let negative: HashSet<_> = (manifest.split("mf:Negative").skip(1))
            .filter_map(|test| test.split_once("mf:action")?.1.split(['<', '>']).nth(1))
            .collect();
        for path in entries(&folder).filter(|path| path.extension().is_some_and(|e| e == "rq")) {
            let name = path.file_name().unwrap().to_str().unwrap();
            if manifest.contains(&format!("<{name}>")) {
                let result = parse_query(&fs::read_to_string(&path).unwrap(), Some("http://w3c/"));
                if result.is_err() != negative.contains(name) {
                    wrong.push(format!("{}: {:?}", path.display(), result.err()));
                }
                count += 1;
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert!(count > 700, "{count}");
}
