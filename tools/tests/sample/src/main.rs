//! The binary of the sample crate.

use sample::{Rectangle, Shape, total as total_area};

fn main() {
    let (width, height) = (sample::width(), 3);
    let rectangle = Rectangle::new(width, height) + Rectangle::default();
    println!("{width} by {height:>4}, {{height}} \u{b5}");
    println!("{} {long}", Rectangle::SIDES, long = rectangle.len());
    println!("{}", rectangle.area());
    println!("{}", total_area::<2>(vec![Box::new(rectangle), Box::new(Rectangle { height, width: 1 })]));
}
