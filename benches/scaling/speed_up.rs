//! Amdahl's law, forwards and backwards.

/// The Karp-Flatt metric: the serial share for which Amdahl's law gives `speed_up` on `threads`.
/// It includes the overhead of parallelism, so it is over 1 for a slowdown. A superlinear speed-up
/// counts as 0, so that no estimate exceeds its number of cores.
pub(crate) fn serial_share(speed_up: f64, threads: usize) -> f64 {
    let ideal = 1.0 / threads as f64;
    ((1.0 / speed_up - ideal) / (1.0 - ideal)).max(0.0)
}

/// The speed-up on `cores` of work that has this serial share.
pub(crate) fn amdahl(serial_share: f64, cores: usize) -> f64 {
    1.0 / (serial_share + (1.0 - serial_share) / cores as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_serial_share_inverts_amdahls_law() {
        for threads in [2, 3, 16] {
            for share in [0.0, 0.05, 0.5, 1.0, 1.5] {
                let found = serial_share(amdahl(share, threads), threads);
                assert!((found - share).abs() < 1e-12, "{share} on {threads}: {found}");
            }
        }
    }

    #[test]
    fn a_superlinear_speed_up_promises_no_more_than_the_cores() {
        assert_eq!(amdahl(serial_share(2.5, 2), 16), 16.0);
    }
}
