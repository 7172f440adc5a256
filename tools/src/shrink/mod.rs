//! Turns the decoder's readable source into one small file that builds the same program.
//!
//! The steps work on tokens, with no knowledge of types:
//! 1. `strip` drops what does not reach the program: comments, tests, lints, visibility.
//! 2. `modules` reads the library and the binary into one list of items, and remembers who imports what.
//! 3. `symbols` finds the words that the crate itself defines, and which of them must stay distinct.
//! 4. `prune` drops the items that the binary never reaches.
//! 5. `names` gives each symbol the shortest name that is free.
//!
//! A name of the standard library that is mistaken for one of ours becomes a name that does not exist, so the
//! mistake is a compile error. `std_names.txt` is the cure.

pub(crate) mod items;
mod modules;
mod names;
mod prune;
mod strip;
mod symbols;
pub(crate) mod tokens;

use anyhow::Result;
use std::path::Path;

/// A program in one file.
pub struct Shrunk {
    /// The text of `src/main.rs`.
    pub source: String,
    /// The paths given to `include_bytes!`, relative to `src/`.
    pub includes: Vec<String>,
}

/// Shrinks `lib.rs` and `main.rs` of the folder `sources`. The binary knows the library as `library_name`.
pub fn shrink(sources: &Path, library_name: &str) -> Result<Shrunk> {
    let program = modules::Program::load(sources, library_name)?;
    let (mut items, symbols) = symbols::resolve(&program)?;
    prune::prune(&mut items);
    // A macro must come before its uses. The rest deflate best with like beside like.
    items.sort_by_key(|item| match item[items::keyword_index(item)].word() {
        Some("macro_rules") => 0,
        Some("const") => 1,
        Some("struct" | "enum") => 2,
        _ => 3,
    });
    let code = items.concat();
    let names = names::assign(&code, &symbols);
    // One-letter names break the naming conventions, and pruning leaves some imports and fields unused.
    let source = format!("#![allow(warnings)]{}{}", program.std_imports(), tokens::print(&code, &names));
    Ok(Shrunk { source, includes: includes(&code) })
}

fn includes(code: &[tokens::Token]) -> Vec<String> {
    let mut paths = Vec::new();
    tokens::each_list(code, &mut |list| {
        for call in list.windows(3).filter(|call| call[0].is("include_bytes")) {
            paths.push(tokens::print(call[2].inside(), &[]).trim_matches('"').to_owned());
        }
    });
    paths.sort();
    paths.dedup();
    paths
}
