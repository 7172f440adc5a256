use alloc::{boxed::Box, vec::Vec};
use core::ops::{Add, Range};

pub trait Shape {
    fn area(&self) -> u32;
}

#[derive(Clone, Copy, Default)]
pub struct Rectangle {
    pub width: u32,
    pub height: u32,
}

/// Has the fields of `Rectangle` in the other order, and one that ranges have too.
struct Strip {
    height: u32,
    width: u32,
    start: u32,
}

enum Fold {
    Flat,
    Twice(u32),
    Into { layers: u32 },
}

macro_rules! twice {
    ($value:expr) => {{
        let once = $value;
        once + once
    }};
}

pub(crate) fn width() -> u32 {
    40
}

impl Rectangle {
    pub const SIDES: u32 = 4;

    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    pub fn len(&self) -> u32 {
        let len = [self.width, self.height].len() as u32;
        self.width.max(self.height) * len
    }

    fn strip(self, span: Range<u32>) -> Strip {
        let Self { height: tall, mut width } = self;
        width += span.end;
        Strip { start: span.start, height: tall, width }
    }
}

impl Add for Rectangle {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { width: self.width + other.width, ..self }
    }
}

impl Shape for Rectangle {
    fn area(&self) -> u32 {
        use Fold::*;
        let Strip { height, width, start } = self.strip(2..5);
        let layers = |fold: Fold| match fold {
            Flat => 1,
            Twice(once) => twice!(once + start),
            Into { layers } if layers > Self::SIDES => layers,
            Into { .. } => 0,
        };
        height * 1_000 + width * [Flat, Twice(3), Into { layers: 5 }].map(layers).iter().sum::<u32>()
    }
}

pub fn total<const TIMES: u32>(shapes: Vec<Box<dyn Shape>>) -> u32 {
    const EXTRA: u32 = 7;
    'sum: loop {
        break 'sum shapes.iter().map(|shape| shape.area()).sum::<u32>() * TIMES + EXTRA;
    }
}
