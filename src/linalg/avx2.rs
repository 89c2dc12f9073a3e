//! Native loops in the widest vector instructions that the processor has. No sum is reordered and
//! no product fused, so every processor gives the same bits.

/// Runs `kernel`, compiled for AVX2 where there is that. Only what is inlined into it gains.
#[inline(always)]
pub(crate) fn vectorized<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        // SAFETY: the processor has just been seen to have AVX2.
        return unsafe { with_avx2(kernel) };
    }
    kernel()
}
