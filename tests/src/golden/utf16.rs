//! The recipes of the vectors in UTF-16.

use super::recipe::{Recipe, block, stored};
use crate::dumps::utf16;
use crate::forge::{self, varint};
use crate::inputs::prose;
use stc_encoder::{MAX_BLOCK_SIZE, Options};

/// The number of the mode.
pub const UTF16: u8 = 11;

/// The body for a content of even size.
fn body(size: u64, form: u8, text: &[u8]) -> Vec<u8> {
    [varint(size), vec![form], stored(text)].concat()
}

/// Every vector that must be accepted.
pub fn accepted() -> Vec<(&'static str, Recipe)> {
    let forged = |content: &[u8], body| Recipe::Forged(content.to_vec(), vec![block(UTF16, content, body)]);
    let text = String::from_utf8_lossy(&prose(1, 400, 5)).into_owned() + "\u{43a}\u{4e00}\u{1f600}";
    let encoded = |mark: Option<u16>, is_big_endian| {
        (utf16(mark.into_iter().chain(text.encode_utf16()), is_big_endian), Options::default())
    };
    let forms = [encoded(None, false), encoded(None, true), encoded(Some(0xfeff), false), encoded(Some(0xfeff), true)];
    // The ends of each length, a pair of surrogates spelled one by one, and longer spellings than needed.
    let points = b"\0\x7f\xc2\x80\xdf\xbf\xef\xbf\xbf\xf0\x90\x80\x80\xf4\x8f\xbf\xbf\xed\xa0\x80\xed\xb0\x80\
        \xc0\x80\xe0\x81\xa1\xf0\x8f\xbf\xbf";
    let units = [0, 0x7f, 0x80, 0x7ff, 0xffff, 0xd800, 0xdc00, 0xdbff, 0xdfff, 0xd800, 0xdc00, 0, 0x61, 0xffff];
    vec![
        ("utf16-example", forged(b"\xff\xfea\0\0\xd8!", b"\x07\x02!\0a\xed\xa0\x80".into())),
        ("utf16-empty", forged(b"", body(0, 0, b""))),
        ("utf16-every-form", Recipe::Encoded(forms.into())),
        ("utf16-by-every-rule", forged(&utf16(units, true), body(2 * units.len() as u64, 1, points))),
    ]
}

/// Every vector that must be refused. Each has the checksum of what a decoder without its rule would be likely to give.
pub fn refused() -> Vec<(&'static str, Vec<u8>)> {
    let vectors: [(_, &[u8], _); 13] = [
        ("utf16-over-2047-mib", b"a\0", body(MAX_BLOCK_SIZE + 2, 0, b"a")),
        ("utf16-form-4", b"a\0", body(2, 4, b"a")),
        ("utf16-without-its-form", b"", vec![0]),
        ("utf16-without-its-odd-byte", b"\0", vec![1, 0]),
        ("utf16-without-an-inner-block", b"", vec![0, 0]),
        ("utf16-short-of-the-size", b"a\0", body(4, 0, b"a")),
        ("utf16-over-the-size", b"a\0b\0", body(2, 0, b"ab")),
        ("utf16-mark-over-the-size", b"\xff\xfe", body(0, 2, b"")),
        ("utf16-lead-with-one-1", b"\x01\0", body(2, 0, b"\x81")),
        ("utf16-lead-with-five-1s", b"\x01\0", body(2, 0, b"\xf8\x80\x80\x80\x81")),
        ("utf16-half-a-point", b"\x02\0", body(2, 0, b"\xc2")),
        ("utf16-byte-192-after-a-lead", b"\x80\0", body(2, 0, b"\xc2\xc0")),
        ("utf16-point-0x110000", b"\0\xdc\0\xdc", body(4, 0, b"\xf4\x90\x80\x80")),
    ];
    vectors.map(|(name, content, body)| (name, forge::put_together(&[block(UTF16, content, body)]))).into()
}
