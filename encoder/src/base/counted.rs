//! Lets a list's length, and the places of its entries, follow from the list.

/// Wraps functions that are a few `let`s and then a list. The length in each one's return type is defined here, as the
/// number of entries. An entry that is followed by `=> NAME` defines that constant, as its place.
///
/// The shrinker expands this itself.
macro_rules! counted {
    ($(
        $(#[$attribute:meta])*
        $reach:vis fn $name:ident($($parameters:tt)*) -> [$kind:ty; $length:ident] {
            $(let $pattern:pat = $value:expr;)*
            [$($entry:expr $(=> $place:ident)?),+ $(,)?]
        }
    )+) => {$(
        counted!(@count $reach $length = 0; $([$($place)?])+);
        $(#[$attribute])*
        $reach fn $name($($parameters)*) -> [$kind; $length] {
            $(let $pattern = $value;)*
            [$($entry),+]
        }
    )+};
    (@count $reach:vis $length:ident = $before:expr;) => {
        $reach const $length: usize = $before;
    };
    (@count $reach:vis $length:ident = $before:expr; [$($place:ident)?] $($rest:tt)*) => {
        $($reach const $place: usize = $before;)?
        counted!(@count $reach $length = $before + 1; $($rest)*);
    };
}
pub(crate) use counted;

#[cfg(test)]
mod tests {
    counted! {
        fn powers(base: u32) -> [u32; POWERS] {
            let square = base * base;
            [1 => UNIT, base, square => SQUARE, square * base]
        }
    }

    #[test]
    fn a_length_and_the_named_places_follow_from_the_list() {
        assert_eq!((powers(3), POWERS, UNIT, SQUARE), ([1, 3, 9, 27], 4, 0, 2));
    }
}
