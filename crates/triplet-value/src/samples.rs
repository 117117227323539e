//! Terms at the edges of each type, many of them equal or nearly so.

use oxrdf::{Literal, NamedNode, Term};

use crate::XSD;

pub(crate) fn samples() -> Vec<Term> {
    let mut terms = Vec::new();
    let mut add = |text: &str, names: &str| {
        for name in names.split(' ') {
            let datatype = NamedNode::new_unchecked(format!("{XSD}{name}"));
            terms.push(Literal::new_typed_literal(text, datatype).into());
        }
    };
    for power in [0, 24, 53, 63, 96, 100, 126] {
        for near in [-1, 0, 1, 2, 1 << (power / 2)] {
            add(&((1_i128 << power) + near).to_string(), "integer decimal float double");
        }
    }
    let huge = format!("1{}", "0".repeat(400));
    let tenth = format!("{:.60}", 0.1_f64);
    let power = format!("{:.0}", 2_f64.powi(200));
    for text in
        [&huge, &format!("-{huge}"), &power, "-0", "-170141183460469231731687303715884105728"]
    {
        add(text, "integer decimal float double");
    }
    for text in [&tenth, "0.1", "0.10", "0.5", "-0.375", "16777217.0000000001", "1.00000000001"] {
        add(text, "decimal float double");
    }
    for text in ["9007199791611905", "9007199791611904", "1700000000001", "1700000000002"] {
        add(text, "long float double");
    }
    for text in ["INF", "-INF", "NaN", "1e39", "3.4028235e38", "1e-50"] {
        add(text, "float double");
    }
    for text in ["P1Y", "P12M", "-P1M", "P0M", "P5M", "P400Y"] {
        add(text, "duration yearMonthDuration");
    }
    for text in ["PT45M", "PT3H", "PT180M", "P27D", "P30D", "P364D", "P367D", "P146097D", "-PT1S"] {
        add(text, "duration dayTimeDuration");
    }
    for zone in ["", "Z", "+00:00", "+14:00", "-10:00"] {
        for day in ["2000-01-01", "2000-01-02", "1999-01-01"] {
            add(&format!("{day}{zone}"), "date");
            add(&format!("{day}T10:00:00{zone}"), "dateTime dateTimeStamp");
        }
        add(&format!("10:00:00.5{zone}"), "time");
    }
    for text in ["true", "1", "false", "", "P1M1D"] {
        add(text, "boolean string duration");
    }
    terms
}
