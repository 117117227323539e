//! Loops compiled twice: for any processor, and for one with wide vectors and bit instructions.
//!
//! This is function multiversioning, which only x86-64 needs. On AArch64, NEON and its population
//! count are in the baseline, so the one form already uses them.

/// Calls `work`, which must be an `#[inline(always)]` closure, in the best form that can run here.
#[inline(always)]
pub fn wide<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
    {
        #[target_feature(enable = "avx2,bmi2,popcnt")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor was just seen to have these instructions.
        return unsafe { with_features(work) };
    }
    work()
}
