//! The decoder keeps within its limits, and says what it needs.

use stc_decoder::Error::{MemoryLimit, OutputLimit};
use stc_decoder::{Serial, decode};
use stc_encoder::{Effort, MAX_BLOCK_SIZE, Options, Transform};
use stc_tests::inputs::{DIGITS, pages, prose};
use stc_tests::random::Random;
use stc_tests::{decode_blocks, encode, forge, limits, noisy, with};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static HELD: Cell<(i64, i64)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(change: i64) {
    let (held, peak) = HELD.get();
    HELD.set((held + change, peak.max(held + change)));
}

// SAFETY: only an allocator can see allocations, and this one passes every call on to the system's unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as i64));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as i64 - layout.size() as i64);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

/// Does `work` on this thread, and also returns the most memory that it held.
fn measured<T>(work: impl FnOnce() -> T) -> (T, u64) {
    HELD.set((0, 0));
    (work(), HELD.get().1 as u64)
}

/// The memory that a refusal names. The refusal itself must take next to none.
fn memory_needed(archive: &[u8]) -> u64 {
    let (result, peak) = measured(|| decode(archive, limits(0, u64::MAX)));
    assert!(peak < archive.len() as u64 + 16_384, "{peak} bytes were allocated before the refusal");
    let Err(MemoryLimit(needed)) = result else { panic!("not refused for its memory") };
    needed
}

#[test]
fn the_memory_named_is_the_least_limit_that_admits_the_block() {
    let input = pages(1, 10);
    for &transform in Transform::ALL {
        let archive = encode(&input, &with(transform));
        let needed = memory_needed(&archive);
        assert_eq!(decode(&archive, limits(needed - 1, u64::MAX)), Err(MemoryLimit(needed)));
        assert_eq!(decode(&archive, limits(needed, u64::MAX)).as_ref(), Ok(&input));
    }
}

#[test]
fn decoding_stays_within_the_memory_named() {
    let mut random = Random(2);
    let cases = [
        ("one byte", b"1".to_vec(), with(Transform::Model)),
        ("prose", prose(3, 600_000, 5000), with(Transform::Model)),
        ("pages", pages(4, 500), with(Transform::Paper).lanes(64).unwrap()),
        ("high effort", prose(8, 200_000, 3000), with(Transform::None).lanes(4).unwrap().effort(Effort::High)),
        ("many runs", b"1 ".repeat(270_000), with(Transform::Paper)),
        ("many numbers", b"1 ".repeat(100_000), with(Transform::Model)),
        ("only digits", random.text(200_000, DIGITS), with(Transform::Raw)),
        ("a sieve", noisy::mail(9, 3), Options::default()),
        ("only copies", vec![0; 3_000_000], Options::default()),
        ("coded noise", noisy::acgt(10, 100_000).repeat(30), Options::default()),
        ("two letters", random.text(300_000, b"ab"), with(Transform::None)),
        ("random bytes", random.bytes(100_000), with(Transform::None).lanes(8).unwrap()),
    ];
    for (name, input, options) in cases {
        let archive = encode(&input, &options);
        let needed = memory_needed(&archive);
        let (blocks, peak) = measured(|| decode_blocks(&archive, limits(needed, u64::MAX), &Serial));
        assert!(blocks.unwrap() == [input], "{name}");
        assert!(peak <= needed, "{name}: took {peak} bytes, but named {needed}");
    }
}

#[test]
fn the_memory_limit_is_for_each_block_and_the_output_limit_for_all() {
    let input = Random(5).bytes(250);
    let archive = encode(&input, &Options::default().block_size(100).unwrap());
    assert_eq!(decode(&archive, limits(100, 250)), Ok(input));
    assert_eq!(decode(&archive, limits(99, 250)), Err(MemoryLimit(100)));
    assert_eq!(decode(&archive, limits(100, 249)), Err(OutputLimit(250)));
    assert_eq!(decode(&archive, limits(100, 199)), Err(OutputLimit(200)));
    assert_eq!(decode(&archive.repeat(2), limits(100, 499)), Err(OutputLimit(500)));
}

#[test]
fn a_large_body_over_the_limit_is_not_read() {
    let archive = encode(&Random(6).bytes(2 << 20), &Options::default());
    let (result, peak) = measured(|| decode(&archive, limits(1000, u64::MAX)));
    assert_eq!(result, Err(MemoryLimit(2 << 20)));
    assert!(peak < 1000);
}

#[test]
fn a_forged_size_is_refused_before_it_is_allocated() {
    let mut blocks = forge::take_apart(&encode(&prose(7, 100, 2), &with(Transform::None)));
    blocks[0].body.splice(..1, forge::varint(MAX_BLOCK_SIZE));
    let archive = forge::put_together(&blocks);
    assert!(memory_needed(&archive) > MAX_BLOCK_SIZE);
    assert_eq!(decode(&archive, limits(u64::MAX, 1 << 20)), Err(OutputLimit(MAX_BLOCK_SIZE)));
}
