//! Finds circles among the imports of a crate's files, and among its top modules.
//!
//! A file imports the file that a path of its own leads into, in a `use` or anywhere else. Declaring a module is no
//! import, and tests do not count. A name that a parent passes on with `pub use` is the parent's.

use crate::shrink::items;
use crate::shrink::tokens::{self, Token, near, print};
use anyhow::{Context, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A path as it is written, or a module's from the crate's root.
type Names = Vec<String>;
type Graph = BTreeMap<Names, BTreeSet<Names>>;

/// The circles in the crate whose root is the file `root`, each as `a -> b -> a`: the shortest through each module.
pub fn circles(root: &Path) -> Result<BTreeSet<String>> {
    let mut written = BTreeMap::new();
    read_module(root, root.parent().context("a root in no folder")?, Names::new(), &mut written)?;
    let files: Graph = written.keys().map(|module| (module.clone(), imports(module, &written))).collect();
    let mut tops = Graph::new();
    for (module, imported) in files.iter().filter(|(module, _)| !module.is_empty()) {
        let others = imported.iter().filter_map(|other| other.get(..1)).filter(|top| top[0] != module[0]);
        tops.entry(module[..1].to_vec()).or_default().extend(others.map(<[_]>::to_vec));
    }
    Ok([files, tops].iter().flat_map(|graph| graph.keys().filter_map(|start| shortest_circle(graph, start))).collect())
}

/// Notes the paths that are written in a module's file, and in the files of the modules under it.
fn read_module(file: &Path, folder: &Path, module: Names, written: &mut BTreeMap<Names, Vec<Names>>) -> Result<()> {
    let context = || file.display().to_string();
    let code = tokens::parse(&fs::read_to_string(file).with_context(context)?).with_context(context)?;
    let code = without_tests(&code);
    for declaration in code.windows(3) {
        if let [keyword, Token::Word(name), end] = declaration
            && keyword.is("mod")
            && end.is(";")
        {
            let folder = folder.join(name);
            let file = Some(folder.join("mod.rs")).filter(|file| file.exists()).unwrap_or(folder.with_extension("rs"));
            read_module(&file, &folder, [&module[..], std::slice::from_ref(name)].concat(), written)?;
        }
    }
    written.insert(module, paths_in(&code));
    Ok(())
}

fn without_tests(mut code: &[Token]) -> Vec<Token> {
    let mut kept = Vec::new();
    while let Some(token) = code.first() {
        if token.is("#") && print(near(code, 0, 1).inside(), &[]) == "cfg(test)" {
            code = &code[items::first_length(code)..];
            continue;
        }
        kept.push(match token {
            Token::Group(bracket, inside) => Token::Group(*bracket, without_tests(inside)),
            other => other.clone(),
        });
        code = &code[1..];
    }
    kept
}

/// Every path of two names or more, with the branches of a `use` spelled out.
fn paths_in(code: &[Token]) -> Vec<Names> {
    let mut paths = Vec::new();
    for (index, token) in code.iter().enumerate() {
        if near(code, index, -1).is("::") {
            continue;
        }
        if token.word().is_some() && near(code, index, 1).is("::") {
            paths.extend(branches(&code[index..]));
        }
        let mut inner = paths_in(token.inside());
        // One `super` of a module within the file is the file itself.
        if near(code, index, -2).is("mod") {
            inner.iter_mut().filter(|path| path[0] == "super").for_each(|path| path[0] = "self".into());
        }
        paths.extend(inner);
    }
    paths
}

/// The paths that start at the first token.
fn branches(code: &[Token]) -> Vec<Names> {
    match code {
        [Token::Word(name), colons, rest @ ..] if colons.is("::") => {
            branches(rest).into_iter().map(|tail| [vec![name.clone()], tail].concat()).collect()
        }
        [Token::Word(name), ..] => vec![vec![name.clone()]],
        [Token::Group('{', inside), ..] => {
            inside.split(|token| token.is(",")).filter(|branch| !branch.is_empty()).flat_map(branches).collect()
        }
        _ => vec![Names::new()],
    }
}

/// The other files that a module's paths lead into.
fn imports(module: &Names, written: &BTreeMap<Names, Vec<Names>>) -> BTreeSet<Names> {
    let follow = |from: &Names, path: &[String]| {
        let mut place = from.clone();
        for name in path {
            let child = [&place[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => place.clear(),
                "super" => drop(place.pop()),
                "self" => {}
                _ if written.contains_key(&child) => place = child,
                _ => break,
            }
        }
        place
    };
    let direct: BTreeSet<_> = written[module].iter().map(|path| follow(module, path)).collect();
    // A path may also start with the name of a module that has been imported.
    let onward = written[module].iter().flat_map(|path| {
        direct.iter().filter(|imported| imported.last() == path.first()).map(|imported| follow(imported, &path[1..]))
    });
    onward.chain(direct.iter().cloned()).filter(|other| other != module).collect()
}

fn shortest_circle(graph: &Graph, start: &Names) -> Option<String> {
    let (mut ways, mut seen) = (vec![vec![start]], BTreeSet::new());
    let mut next_way = 0;
    while let Some(mut way) = ways.get(next_way).cloned() {
        let imported = graph.get(*way.last()?).into_iter().flatten();
        if imported.clone().any(|module| module == start) {
            // A circle reads the same whichever of its modules it was found from.
            let least = (0..way.len()).min_by_key(|&index| way[index])?;
            way.rotate_left(least);
            let name = |module: &&Names| if module.is_empty() { "crate".to_owned() } else { module.join("::") };
            return Some(way.iter().chain(&way[..1]).map(name).collect::<Vec<_>>().join(" -> "));
        }
        ways.extend(imported.filter(|&module| seen.insert(module)).map(|module| [&way[..], &[module]].concat()));
        next_way += 1;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The circles of a crate with the files `a/mod.rs`, `a/x.rs`, `a/y.rs` and `b.rs`.
    fn circles_of([a, x, y, b]: [&str; 4]) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("a")).unwrap();
        let a = format!("pub mod x; mod y; {a}");
        let root = "mod a; mod b; pub use b::B;";
        for (name, code) in [("lib.rs", root), ("a/mod.rs", &a), ("a/x.rs", x), ("a/y.rs", y), ("b.rs", b)] {
            fs::write(folder.path().join(name), code).unwrap();
        }
        circles(&folder.path().join("lib.rs")).unwrap().into_iter().collect()
    }

    #[test]
    fn finds_a_circle_however_its_paths_are_written() {
        let siblings = ["a::x -> a::y -> a::x"];
        assert_eq!(circles_of(["", "use super::y::Y;", "fn f() { g(crate::a::x::X) }", ""]), siblings);
        assert_eq!(circles_of(["", "use crate::{b, a::{y::{self}}};", "use super::x::*;", ""]), siblings);
        assert_eq!(circles_of(["", "use crate::a; type T = a::y::Y;", "use super::x;", ""]), siblings);
        assert_eq!(circles_of(["use x::X;", "use super::A;", "", ""]), ["a -> a::x -> a"]);
        assert_eq!(circles_of(["", "", "", "use crate::B;"]), ["crate -> b -> crate"]);
    }

    #[test]
    fn finds_a_circle_of_folders_that_no_files_make() {
        assert_eq!(circles_of(["", "use crate::b::B;", "", "use crate::a::y::Y;"]), ["a -> b -> a"]);
    }

    #[test]
    fn tests_inner_modules_and_visibility_make_none() {
        let x = "pub(super) fn f() {} mod inner { use super::f; } #[cfg(test)] mod tests { use crate::a::A; }";
        assert_eq!(circles_of(["use x::f; use y::g;", x, "use super::x::f; use crate::b;", "use std::a;"]), [""; 0]);
    }
}
