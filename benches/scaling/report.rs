//! The table of speed-ups, in Markdown.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use crate::measure::Timing;
use crate::speed_up::{amdahl, serial_share};

/// The cores of the machine for which speed-ups are estimated.
const CORES: usize = 16;

pub(crate) struct Report {
    pub(crate) threads: usize,
    /// A query is listed if it takes longer than this on one thread.
    pub(crate) threshold: Duration,
    pub(crate) timings: Vec<Timing>,
}

struct Row<'a> {
    timing: &'a Timing,
    speed_up: f64,
    serial_share: f64,
    estimate: f64,
}

impl<'a> Row<'a> {
    fn new(timing: &'a Timing, threads: usize) -> Self {
        let speed_up = timing.serial.div_duration_f64(timing.parallel);
        let serial_share = serial_share(speed_up, threads);
        Self { timing, speed_up, serial_share, estimate: amdahl(serial_share, CORES) }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { threads, threshold, timings } = self;
        let listed = timings.iter().filter(|timing| timing.serial > *threshold);
        let rows: Vec<_> = listed.map(|timing| Row::new(timing, *threads)).collect();
        let over = threshold.as_millis();
        writeln!(f, "Over {over} ms on one thread: {} of {} queries.", rows.len(), timings.len())?;
        let Some(worst) = rows.iter().min_by(|a, b| a.speed_up.total_cmp(&b.speed_up)) else {
            return Ok(());
        };

        write!(f, "\n| Query | 1 thread (ms) | {threads} threads (ms) | Speed-up ")?;
        writeln!(f, "| Serial share | Estimate for {CORES} cores |\n|---|--:|--:|--:|--:|--:|")?;
        let width = rows.iter().map(|row| row.timing.name.chars().count()).max().unwrap_or(0);
        for Row { timing, speed_up, serial_share, estimate } in &rows {
            writeln!(
                f,
                "| {:width$} | {:7.1} | {:7.1} | {speed_up:5.2}× | {:5.1}% | {estimate:4.1}× |",
                timing.name,
                1000.0 * timing.serial.as_secs_f64(),
                1000.0 * timing.parallel.as_secs_f64(),
                100.0 * serial_share,
            )?;
        }
        writeln!(
            f,
            "\nSpeed-up on {threads} threads: geometric mean {:.2}×, minimum {:.2}× ({}).",
            geometric_mean(&rows, |row| row.speed_up),
            worst.speed_up,
            worst.timing.name,
        )?;
        writeln!(
            f,
            "Estimate for {CORES} cores: geometric mean {:.1}×, minimum {:.1}×.",
            geometric_mean(&rows, |row| row.estimate),
            worst.estimate,
        )
    }
}

fn geometric_mean(rows: &[Row<'_>], figure: impl Fn(&Row<'_>) -> f64) -> f64 {
    let logarithms: f64 = rows.iter().map(|row| figure(row).ln()).sum();
    (logarithms / rows.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(milliseconds: &[(&str, u64, u64)]) -> String {
        let timings = milliseconds.iter().map(|&(name, serial, parallel)| Timing {
            name: name.to_owned(),
            serial: Duration::from_millis(serial),
            parallel: Duration::from_millis(parallel),
        });
        let threshold = Duration::from_millis(20);
        Report { threads: 2, threshold, timings: timings.collect() }.to_string()
    }

    #[test]
    fn only_the_queries_over_the_threshold_count() {
        let expected = "\
Over 20 ms on one thread: 2 of 3 queries.

| Query | 1 thread (ms) | 2 threads (ms) | Speed-up | Serial share | Estimate for 16 cores |
|---|--:|--:|--:|--:|--:|
| scan |   100.0 |    50.0 |  2.00× |   0.0% | 16.0× |
| sort |   100.0 |    60.0 |  1.67× |  20.0% |  4.0× |

Speed-up on 2 threads: geometric mean 1.83×, minimum 1.67× (sort).
Estimate for 16 cores: geometric mean 8.0×, minimum 4.0×.
";
        assert_eq!(report(&[("lookup", 20, 40), ("scan", 100, 50), ("sort", 100, 60)]), expected);
    }

    #[test]
    fn with_none_over_it_there_is_no_table() {
        assert_eq!(report(&[("lookup", 1, 1)]), "Over 20 ms on one thread: 0 of 1 queries.\n");
    }
}
