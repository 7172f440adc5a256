//! The recipes of the vectors in the mode `echo`.

use super::format_1::respelled;
use super::recipe::{Recipe, block};
use super::sieve::SIEVE;
use crate::chain::{self, Chain, DIGITS, ECHO, ECHOES, LINKS, Side};
use crate::forge::{self, varint};
use crate::random::Random;
use crate::with;
use crate::wordy::{PIECE, across_pieces, articles, enough_links, soup, word};
use stc_decoder::Error;
use stc_encoder::{Effort, MAX_BLOCK_SIZE, Options, Transform};

/// One echo, and nothing for the other models.
const ONE_ECHO: &[u8] = b"echo, Echo";
/// The keys in a list of plain words are below this.
const KEYS: u64 = 1 << 20;

/// Every vector that must be accepted.
pub fn accepted() -> Vec<(String, Recipe)> {
    let echo = || with(Transform::Echo);
    let with_options = |input: &[u8], options| Recipe::Encoded(vec![(input.to_vec(), options)]);
    let encoded = |input: &[u8]| with_options(input, echo());
    let wiki = articles(1, 3000, 40, 5);
    let lengths = [2, 3, 8, 9, 16, 17, 31, 32, 33].map(|length| format!("{} ", &"abcdefg".repeat(5)[..length]));
    let formats = [with(Transform::Model), echo(), with(Transform::None)];
    let recipes = [
        ("echo-empty", encoded(b"")),
        ("echo-main-stream-alone", encoded(b"no word twice")),
        ("echo-one-echo", encoded(ONE_ECHO)),
        ("echo-digits-alone", encoded(b"id=2047; y=19;")),
        ("echo-links-alone", encoded(&enough_links())),
        ("echo-placeholders", encoded(b"qz Qz QZ qZ qzz qzz, qz9 qz9 qz")),
        ("echo-word-lengths", encoded(lengths.concat().repeat(2).as_bytes())),
        ("echo-same-hash", encoded(&b"eighteenAeighteen eighteenAeighteen eighteenBeighteen ".repeat(2))),
        ("echo-plain-list", encoded(&[&b"the cat and ".repeat(51)[..], b"a dog, the dog and the cat"].concat())),
        ("echo-last-plain-key", last_plain_key()),
        ("echo-without-links", encoded(&articles(2, 1500, 20, 1000))),
        ("echo-wiki", encoded(&wiki)),
        ("echo-wiki-lean", with_options(&wiki, echo().effort(Effort::Normal))),
        ("echo-wiki-best", with_options(&wiki, echo().best())),
        ("echo-soup", encoded(&[enough_links(), soup(&mut Random(3), 600)].concat())),
        ("echo-words-that-leave", with_options(&words_that_leave(), echo().effort(Effort::Normal))),
        ("echo-shared-bucket", with_options(&shared_bucket(), echo().effort(Effort::Normal))),
        ("echo-lean-long-main-stream", with_options(&long_without_words(), echo().effort(Effort::Normal))),
        ("echo-three-pieces", encoded(&three_pieces())),
        ("echo-two-lanes", with_options(&three_pieces(), echo().lanes(2).expect("lanes"))),
        ("echo-in-a-sieve", in_a_sieve()),
        ("echo-joined-with-format-1", Recipe::Encoded(formats.map(|options| (ONE_ECHO.to_vec(), options)).into())),
    ];
    recipes.map(|(name, recipe)| (name.into(), recipe)).into()
}

/// More words than there are slots, each used in a burst, and then the first of them again.
fn words_that_leave() -> Vec<u8> {
    let burst = |number| format!("{0} {1} {0}, ", word(number), word(number - number % 4));
    (0..300).chain(0..40).flat_map(|number| burst(number).into_bytes()).collect()
}

/// Among 2^16 buckets, the context on the left of each word has the same one as that on its right.
fn shared_bucket() -> Vec<u8> {
    let mut random = Random(9);
    (0..300).flat_map(|_| format!("no {} pr ", word(random.below(40))).into_bytes()).collect()
}

/// Long enough that a lean count model has fewer hashed rows than a full one.
fn long_without_words() -> Vec<u8> {
    let mut random = Random(10);
    let phrases: Vec<_> = (0..16).map(|_| random.text(200, b"!#$%&()*+,-./:;<")).collect();
    (0..5400).flat_map(|_| random.pick(&phrases).clone()).collect()
}

/// A link and a word are cut by the end of the first piece, and a number by the end of the second.
fn three_pieces() -> Vec<u8> {
    let part = |seed| articles(seed, 300, 6, 5);
    let before = |seed, end: &[u8]| [&part(seed), end].concat();
    let after = |start: &[u8], seed| [start, &part(seed)].concat();
    let cuts = [(before(4, b" [[Cut wo"), after(b"rd]]", 5)), (before(6, b" qz 19"), after(b"94", 7))];
    across_pieces(&[enough_links(), part(8)].concat(), &cuts)
}

fn last_plain_key() -> Recipe {
    let mut chain = Chain::of(ONE_ECHO, &Options::default());
    chain.side(ECHOES).streams[1] = [varint(0), varint(KEYS - 2)].concat();
    Recipe::Forged(ONE_ECHO.to_vec(), forge::take_apart(&chain.archive(ONE_ECHO)))
}

fn in_a_sieve() -> Recipe {
    let text = b"echo 1, Echo 2, ";
    let inner = [vec![ECHO], forge::body(&Chain::of(text, &Options::default()).payloads())].concat();
    let (content, length) = (text.repeat(3), text.len() as u64);
    let body = forge::sieve(&[(0, length), (length, 2 * length)], &[], &inner);
    Recipe::Forged(content.clone(), vec![block(SIEVE, &content, body)])
}

/// Every vector that must be refused. Each has the checksum of what a decoder without its rule would be likely to give.
pub fn refused() -> Vec<(&'static str, Error, Vec<u8>)> {
    let vectors = [bad_layouts(), bad_payloads(), bad_streams()].concat();
    vectors.into_iter().map(|(name, bytes)| (name, Error::Damaged, bytes)).collect()
}

/// The encoder's archive of `content`, with one change.
fn changed(content: &[u8], change: impl FnOnce(&mut Chain)) -> Vec<u8> {
    let mut chain = Chain::of(content, &Options::default());
    change(&mut chain);
    chain.archive(content)
}

/// The same for a change that the fields cannot express.
fn with_payloads(content: &[u8], change: impl FnOnce(&mut Vec<Vec<u8>>)) -> Vec<u8> {
    let mut payloads = Chain::of(content, &Options::default()).payloads();
    change(&mut payloads);
    chain::archive(ECHO, &payloads, content)
}

fn bad_layouts() -> Vec<(&'static str, Vec<u8>)> {
    let abc =
        |size, length, content: &[u8]| Chain { size, lengths: vec![length], ..Chain::bare(b"abc") }.archive(content);
    let dots = vec![b'.'; PIECE + 1];
    let uneven = Chain { lane_pieces: 2, lengths: vec![PIECE as u64 + 1, 0], ..Chain::bare(&dots) };
    vec![
        ("echo-in-version-1", forge::with_version(&changed(ONE_ECHO, |_| {}), 1)),
        ("echo-payloads-missing", with_payloads(b"abc", |payloads| payloads.truncate(4))),
        ("echo-over-2047-mib", Chain::hollow(MAX_BLOCK_SIZE + 1, 64).archive(b"")),
        ("echo-lane-of-0-pieces", changed(b"abc", |chain| chain.lane_pieces = 0)),
        ("echo-lane-over-the-pieces", changed(b"abc", |chain| chain.lane_pieces = 2)),
        ("echo-65-lanes", Chain::hollow(64 * PIECE as u64 + 1, 1).archive(b"")),
        ("echo-65-lanes-alone", sixty_five_lanes()),
        ("echo-layout-short", changed(b"abc", |chain| chain.lengths.clear())),
        ("echo-layout-with-bytes-left", changed(b"abc", |chain| chain.lengths.push(0))),
        ("echo-length-over-the-size", abc(2, 3, b"abc")),
        ("echo-length-over-a-piece", uneven.archive(&dots)),
        ("echo-main-stream-short", abc(4, 4, b"abc")),
        ("echo-main-stream-short-alone", changed(ONE_ECHO, |chain| chain.lengths[0] += 1)),
        ("echo-main-stream-with-bytes-left", abc(2, 2, b"ab")),
        ("echo-piece-short", changed(ONE_ECHO, |chain| chain.size += 1)),
        ("echo-piece-long", changed(ONE_ECHO, |chain| chain.size -= 1)),
        ("echo-links-over-a-piece", links_over_a_piece()),
    ]
}

/// One byte is the code of a long word, which keeps the main stream short and quick to decode.
fn sixty_five_lanes() -> Vec<u8> {
    const WORD: &[u8] = b"fifteenlettered";
    let uses = (64 * PIECE + 1).div_ceil(WORD.len());
    let mut roles = vec![b'a'; 256];
    roles[usize::from(b'w')] = 1;
    let (text, content) = ([&roles, WORD, b" ", &vec![b'w'; uses]].concat(), WORD.repeat(uses));
    let lengths = content.chunks(PIECE).map(|piece| piece.len() as u64).collect();
    let main = respelled(&content, &text).body;
    Chain { size: content.len() as u64, lane_pieces: 1, lengths, main, ..Chain::default() }.archive(&content)
}

/// A piece that is full before its brackets are put back.
fn links_over_a_piece() -> Vec<u8> {
    let filled = |mut text: Vec<u8>, length| {
        text.resize(length, b'.');
        text
    };
    let stripped: Vec<_> = enough_links().into_iter().filter(|byte| !b"[]".contains(byte)).collect();
    let content = filled(enough_links(), PIECE + enough_links().len() - stripped.len());
    let sides = Chain::of(&content[..PIECE], &Options::default()).sides;
    Chain { sides, ..Chain::bare(&filled(stripped, PIECE)) }.archive(&content)
}

fn bad_payloads() -> Vec<(&'static str, Vec<u8>)> {
    // A stream without decisions is one zero byte.
    let idle = |count, setting| Some(Side { count, setting, streams: vec![vec![0]] });
    // So many digits would allow the scale.
    let digits = 64 << 16;
    let scale_16 = Chain { sides: [None, None, idle(digits, 16)], ..Chain::hollow(digits, 8) };
    let plain_list = |list| changed(ONE_ECHO, |chain| chain.side(ECHOES).streams[1] = list);
    vec![
        ("echo-count-0-spelled-out", changed(b"abc", |chain| chain.sides[DIGITS] = idle(0, 0))),
        ("echo-side-without-its-setting", with_payloads(b"7", |payloads| payloads[2 + DIGITS].truncate(1))),
        // No word starts with a small letter, so the setting changes no decision.
        ("echo-link-setting-16", changed(&enough_links(), |chain| chain.side(LINKS).setting = 16)),
        ("echo-echo-setting-over-15", changed(ONE_ECHO, |chain| chain.side(ECHOES).setting += 16)),
        ("echo-digit-setting-16", scale_16.archive(b"")),
        ("echo-scale-over-the-digits", changed(b"7", |chain| chain.side(DIGITS).setting = 1)),
        ("echo-digits-over-the-size", changed(b"7", |chain| chain.side(DIGITS).count = 2)),
        ("echo-link-count", changed(&enough_links(), |chain| chain.side(LINKS).count -= 1)),
        ("echo-echo-count", changed(ONE_ECHO, |chain| chain.side(ECHOES).count += 1)),
        ("echo-digit-count", changed(b"a 7", |chain| chain.side(DIGITS).count += 1)),
        ("echo-plain-key-over-20-bits", plain_list([varint(0), varint(KEYS - 1)].concat())),
        ("echo-plain-list-short", plain_list(vec![128])),
    ]
}

fn bad_streams() -> Vec<(&'static str, Vec<u8>)> {
    let stream = |content: &[u8], side, change: fn(&mut Vec<u8>)| {
        changed(content, |chain| change(&mut chain.side(side).streams[0]))
    };
    let past_its_payload = |payloads: &mut Vec<Vec<u8>>| payloads[2 + ECHOES][2] += 1;
    vec![
        ("echo-stream-past-its-payload", with_payloads(ONE_ECHO, past_its_payload)),
        ("echo-links-with-bytes-left", stream(&enough_links(), LINKS, |stream| stream.push(0))),
        ("echo-echoes-with-bytes-left", stream(ONE_ECHO, ECHOES, |stream| stream.push(0))),
        ("echo-digits-with-bytes-left", stream(b"7", DIGITS, |stream| stream.push(0))),
        // Slot 0 is coded as zeros, and a decoder reads zeros past a stream's end.
        ("echo-stream-short", stream(b"qz", ECHOES, |stream| assert_eq!(stream.pop(), Some(0)))),
        ("echo-closing-bits", stream(b"qz", ECHOES, |stream| *stream.last_mut().expect("a byte") ^= 1)),
    ]
}
