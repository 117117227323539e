//! The papers' worked examples. ARQo's tree of given weights is a unit test of `mst`.

use triplet::Store;
use triplet_tests::stores::{store_of, trig};

use super::Report;

const LUBM_2: &str = "?X a :GraduateStudent . ?Y a :University . ?Z a :Department .
    ?X :memberOf ?Z . ?Z :subOrganizationOf ?Y . ?X :undergraduateDegreeFrom ?Y .";

/// One university of 15 departments, whose graduates have their degrees from any of 40.
fn university() -> Store {
    let mut data = String::from_iter((0..40).map(|n| format!(":u{n} a :University . ")));
    data.extend((0..15).map(|n| format!(":d{n} a :Department ; :subOrganizationOf :u0 . ")));
    data.extend((0..60).map(|n| format!(":g{n} a :Group ; :subOrganizationOf :d{} . ", n % 15)));
    data.extend((0..800).map(|n| format!(":s{n} :memberOf :d{} . ", n % 15)));
    data.extend((200..800).map(|n| format!(":s{n} a :UndergraduateStudent . ")));
    let graduate =
        |n| format!(":s{n} a :GraduateStudent ; :undergraduateDegreeFrom :u{} . ", n % 40);
    data.extend((0..200).map(graduate));
    store_of(&trig(&data))
}

#[test]
fn on_lubm_query_2_only_heuristics_that_join_on_predicates_make_cross_products() {
    let store = university();
    let cases =
        [("greedy:pfj", 0), ("greedy:vcp", 0), ("written", 2), ("greedy:vc", 2), ("greedy:gsh", 2)];
    for (planner, products) in cases {
        let report = Report::run(&store, LUBM_2, planner);
        assert_eq!(report.count("cross product"), products, "{planner}");
        assert_eq!(report.count("lookup join"), 5 - products, "{planner}");
        assert_eq!(report.answers(), 5, "{planner}");
    }
    // As in the paper, `pfj` starts from the 15 departments.
    assert!(Report::planned(&store, LUBM_2, "greedy:pfj").note("order:").starts_with("3,"));
}

#[test]
fn mst_runs_the_patterns_as_they_appear_in_its_tree() {
    let report = Report::planned(&university(), LUBM_2, "mst:pf");
    let decisions = report.0["groups"][0]["decisions"].as_array().unwrap();
    let tree = Vec::from_iter(decisions.iter().filter(|made| made["point"] == "edge"));
    let mut order = Vec::new();
    for end in tree.iter().flat_map(|edge| edge["choice"].as_str().unwrap().split(" with ")) {
        order.extend(Some(&end[1..]).filter(|number| !order.contains(number)));
    }
    assert_eq!((tree.len(), order.len()), (5, 6));
    assert_eq!(report.note("order:"), order.join(","));
}

/// The query of Figure 1(a) of the star groups paper.
const SAME_VOTE: &str = "?E :winner 'Nay' . ?E :title ?T . ?E :hasBallot ?I . ?I :option ?X .
    ?J :option ?X . ?E :hasBallot ?J . ?J :voter :v74 . FILTER(?I != ?J)";

/// The cardinalities of Table 1: 216 bills, 100 voters, 3 options and 2 winners. The table does
/// not say how many bills Nay won, and the work of both plans grows with that.
#[test]
fn annealing_makes_a_hundredth_of_the_rows_of_written() {
    let (won_by_nay, mut data) = (2, String::new());
    for bill in 0..216 {
        let winner = if bill < won_by_nay { "Nay" } else { "Aye" };
        data += &format!(":e{bill} :winner '{winner}' ; :title 'Bill {bill}' . ");
        for voter in 0..100 {
            let (ballot, option) = (bill * 100 + voter, (bill + voter) % 3);
            data += &format!(":e{bill} :hasBallot :b{ballot} . ");
            data += &format!(":b{ballot} :voter :v{voter} ; :option {option} . ");
        }
    }
    let store = store_of(&trig(&data));
    let written = Report::run(&store, SAME_VOTE, "written");
    assert_eq!(written.answers(), 32 * won_by_nay as u64);
    for planner in ["annealing", "annealing:seed=1", "annealing:cs,seed=2"] {
        let annealed = Report::run(&store, SAME_VOTE, planner);
        assert_eq!(annealed.answers(), written.answers());
        let rows = [&annealed, &written].map(Report::intermediate_rows);
        println!("{planner} and written: {rows:?}");
        assert!(100 * rows[0] <= rows[1], "{planner}: {rows:?}");
    }
}
