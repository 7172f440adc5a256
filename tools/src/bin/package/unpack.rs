//! Unpacks the fixed tables. This file goes into the zip, shrunk with the decoder, and runs there while that compiles.
//!
//! Each byte is coded in unary, by its rank in 0, -1, 1, -2 and so on: at each step a range coder says whether to stop.

/// The tables start with an order of so many bytes, which is kept as it is. Records follow.
pub const ORDER: usize = 205;
/// A record: how many rows to move on by, then 16 weights.
pub const RECORD: usize = 17;
/// The coder takes another byte while its range is below this.
pub const LEAST_RANGE: u64 = 1 << 32;

/// A weight's odds depend on the one in the record before, and on how large the last few were.
pub struct Odds {
    /// For each context and step, how often the count stopped there, and how often it went on.
    tallies: [[u64; 2]; 32 * 256],
    /// The last rank in each column of a record. Those past 4 count as 3 or 4, which keeps their signs.
    above: [usize; RECORD],
    recent: usize,
}

impl Odds {
    pub const fn new() -> Self {
        Self { tallies: [[1, 1]; 32 * 256], above: [0; RECORD], recent: 0 }
    }

    pub const fn tally(&mut self, place: usize, step: usize) -> &mut [u64; 2] {
        let column = place % RECORD;
        let context = if column == ORDER % RECORD { 0 } else { 1 + self.above[column] + self.recent / 16 * 5 };
        &mut self.tallies[context * 256 + step]
    }

    pub const fn note(&mut self, place: usize, rank: usize) {
        let rank = if rank < 4 { rank } else { 4 - rank % 2 };
        self.above[place % RECORD] = rank;
        self.recent = self.recent * 7 / 8 + rank * 2;
    }
}

/// Fills `tables`. A constant cannot use `for`.
pub const fn unpack(packed: &[u8], tables: &mut [u8]) {
    let (mut odds, mut place, mut step) = (Odds::new(), 0, 0);
    let (mut range, mut code, mut taken) = (1, 0, ORDER);
    while place < ORDER {
        tables[place] = packed[place];
        place += 1;
    }
    while place < tables.len() {
        while range < LEAST_RANGE {
            (range, code, taken) = (range << 8, code << 8 | packed[taken] as u64, taken + 1);
        }
        let [stops, goes] = odds.tally(place, step);
        let stop = range / (*stops + *goes) * *stops;
        if code < stop {
            *stops += 2;
            tables[place] = if step % 2 == 0 { step / 2 } else { !(step / 2) } as u8;
            odds.note(place, step);
            (range, place, step) = (stop, place + 1, 0);
        } else {
            *goes += 2;
            (range, code, step) = (range - stop, code - stop, step + 1);
        }
    }
}
