//! A choice without a branch.

/// `if condition { yes } else { no }`, for a condition that the processor cannot foresee.
///
/// The compiler turns an `if`, and masks too, into a branch when it likes, but not an index. This stands in for
/// `hint::select_unpredictable`, which is newer than the oldest Rust that the decoder builds with.
#[inline(always)]
pub fn select<T: Copy>(condition: bool, yes: T, no: T) -> T {
    [no, yes][usize::from(condition)]
}
