//! Gives a model's features their names.

/// The value of a feature. The encoder can leave one out by its name, to measure it; here the name is for the reader.
#[inline(always)]
pub fn named<T>(_name: &str, value: T) -> T {
    value
}
