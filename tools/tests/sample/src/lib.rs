//! The library of the sample crate.
#![no_std]

extern crate alloc;

mod shapes;

pub use shapes::{Rectangle, Shape, total};

/// Shares its name with a function in `shapes`, and with a field.
pub fn width() -> u32 {
    shapes::width() + 1
}

#[cfg(target_endian = "little")]
mod wide {
    use core::ops::Range;

    pub const SPAN: Range<u64> = 0..1 << 40;
}

pub fn unused() -> &'static str {
    "never called"
}

#[cfg(test)]
mod tests {
    const NOTE: &str = "only in tests";
}
