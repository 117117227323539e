//! Loops compiled twice: for any processor, and for one with wide vectors and bit instructions.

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
