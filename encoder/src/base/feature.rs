//! Gives a model's features their names, by which each can be left out to measure what it is worth.
//!
//! With the cargo feature `lab`, the variable `STC_WITHOUT` names the features to leave out, with commas between. An
//! archive written that way does not decode. `STC_WEIGHTS` shows how near the weights came to their limit. Without
//! `lab` all this costs nothing.

use crate::base::vector::Row;
use std::sync::LazyLock;

static LEFT_OUT: LazyLock<Vec<String>> =
    LazyLock::new(|| std::env::var("STC_WITHOUT").unwrap_or_default().split(',').map(String::from).collect());

/// Whether the part called `name` is left out.
#[inline(always)]
pub fn without(name: &str) -> bool {
    cfg!(feature = "lab") && LEFT_OUT.iter().any(|part| part == name)
}

/// The value of the feature called `name`. One that is left out is always zero, and so tells nothing.
#[inline(always)]
pub fn named<T: Default>(name: &'static str, value: T) -> T {
    #[cfg(test)]
    HEARD.with_borrow_mut(|heard| heard.iter_mut().for_each(|names| names.push(name)));
    if without(name) { T::default() } else { value }
}

/// Prints the largest weight in some rows to standard error, if that is asked for.
pub fn show_weights<'a>(name: &str, rows: impl IntoIterator<Item = &'a Row>) {
    if cfg!(feature = "lab") && std::env::var_os("STC_WEIGHTS").is_some() {
        let largest = rows.into_iter().flat_map(|row| row.0).map(i16::unsigned_abs).fold(0, u16::max);
        eprintln!("largest weight in {name}: {largest} of {}", i16::MAX);
    }
}

#[cfg(test)]
thread_local!(static HEARD: std::cell::RefCell<Option<Vec<&'static str>>> = const { std::cell::RefCell::new(None) });

/// The names of the features that `work` computes, in order.
#[cfg(test)]
pub fn names_in(work: impl FnOnce()) -> Vec<&'static str> {
    HEARD.set(Some(Vec::new()));
    work();
    HEARD.take().unwrap_or_default()
}
