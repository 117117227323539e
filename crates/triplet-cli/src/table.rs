//! Rows in aligned columns, for people to read.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use crate::failure::Outcome;

/// Columns are as wide as they need to be for these first rows. The rest stream past.
const MEASURED_ROWS: usize = 1000;
/// A longer cell is written whole, and pushes its neighbours along.
const WIDEST: usize = 100;

/// The text with every character that could drive or reorder a terminal written as an escape.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match character.is_control() || reorders {
            true => escaped += &format!("\\u{:04X}", u32::from(character)),
            false => escaped.push(character),
        }
    }
    escaped
}

/// The text with each of its lines escaped.
pub(crate) fn escape_lines(text: &str) -> String {
    text.split('\n').map(escape).collect::<Vec<_>>().join("\n")
}

pub(crate) fn write(
    out: &mut impl Write,
    header: &[String],
    rows: impl Iterator<Item = Outcome<Vec<String>>>,
) -> Outcome {
    let mut rows = rows.map(|row| Ok(row?.iter().map(|cell| escape(cell)).collect()));
    let first = rows.by_ref().take(MEASURED_ROWS).collect::<Outcome<Vec<Vec<String>>>>()?;
    let width = |place: usize| {
        let cells = first.iter().map(|row| row[place].width().min(WIDEST));
        cells.fold(header[place].width(), usize::max)
    };
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    for row in [header.to_vec(), rule].into_iter().chain(first).map(Ok).chain(rows) {
        let mut line = String::new();
        for (cell, width) in row?.iter().zip(&widths) {
            line += cell;
            line.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
        }
        writeln!(out, "{}", line.trim_end_matches(' '))?;
    }
    Ok(out.flush()?)
}
