//! All that page order knows of a dump: where a page starts, and where its id is.

/// What comes before the first page, which may be nothing, and then the pages. Each runs up to the next `<page>`.
pub fn split(text: &[u8]) -> (&[u8], impl Iterator<Item = &[u8]>) {
    let (preamble, mut rest) = text.split_at(find(text, b"<page>").unwrap_or(text.len()));
    let pages = core::iter::from_fn(move || {
        let after_first = rest.get(1..)?;
        let page;
        (page, rest) = rest.split_at(1 + find(after_first, b"<page>").unwrap_or(after_first.len()));
        Some(page)
    });
    (preamble, pages)
}

/// Cuts a page after its first `<id>`, or else at its end.
pub fn at_id(page: &[u8]) -> (&[u8], &[u8]) {
    page.split_at(find(page, b"<id>").map_or(page.len(), |at| at + 4))
}

fn find<const LENGTH: usize>(text: &[u8], tag: &[u8; LENGTH]) -> Option<usize> {
    text.windows(LENGTH).position(|window| window == tag)
}
