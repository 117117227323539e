//! Numbers and text as they stand in a report.

/// With three significant digits, or all of its whole ones.
pub(super) fn rounded(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 4.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

/// As in `950`, `100K` or `4.77M`.
pub(crate) fn abbreviated(count: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "K")];
    let (size, unit) =
        units.into_iter().find(|&(size, _)| count >= size * 0.9995).unwrap_or((1.0, ""));
    let digits = rounded(count / size);
    match digits.contains('.') {
        true => format!("{}{unit}", digits.trim_end_matches('0').trim_end_matches('.')),
        false => format!("{digits}{unit}"),
    }
}

/// Text for the content or a quoted attribute of an HTML element.
pub(super) fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities
        .iter()
        .fold(text.to_owned(), |text, (character, entity)| text.replace(*character, entity))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers() {
        assert_eq!([0.0, 0.01234, 1.5, 1234.6].map(rounded), ["0", "0.0123", "1.50", "1235"]);
        let counts = [0.0, 950.0, 1e5, 999_999.0, 4_773_739.0];
        assert_eq!(counts.map(abbreviated), ["0", "950", "100K", "1M", "4.77M"]);
    }
}
