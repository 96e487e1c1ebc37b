//! Reads the source, to check that imports point down and that no two files import each other.
//!
//! A name counts against the file that defines it, whatever re-exports it on the way. Code that is
//! only for tests is left out.

use crate::support::{ROOT, Scratch};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down. The modules of one layer may import each other's files.
const LAYERS: [&[&str]; 12] = [
    &["internals"],
    &["cli"],
    &["apps"],
    &["protocol"],
    &["function"],
    &["net"],
    &["garble", "ot"],
    &["lang"],
    &["values"],
    &["circuit"],
    &["crypto"],
    &["bits", "error", "names", "text"],
];

/// The segments of a path. Those of a module start below the crate.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    /// The module of the file that holds this one, which differs for an inline module.
    file: Segments,
    /// Every path in it, as written.
    paths: Vec<Segments>,
    /// The path behind each name that it imports or re-exports.
    imports: BTreeMap<String, Segments>,
}

#[derive(Default)]
struct Crate(BTreeMap<Segments, Module>);

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn inside(token: &TokenTree, delimiter: Delimiter) -> Option<Vec<TokenTree>> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => {
            Some(group.stream().into_iter().collect())
        }
        _ => None,
    }
}

fn joined(path: &[String], name: &str) -> Segments {
    [path, &[name.to_owned()]].concat()
}

/// The paths in `tokens`, each after `prefix`, with braces as in `a::{b, c}` multiplied out.
fn paths(mut tokens: &[TokenTree], prefix: &[String]) -> Vec<Segments> {
    let mut found = Vec::new();
    let mut path = prefix.to_vec();
    while let [first, rest @ ..] = tokens {
        tokens = rest;
        match (first, rest) {
            (TokenTree::Ident(name), [one, two, rest @ ..]) if is(one, ":") && is(two, ":") => {
                path.push(name.to_string());
                tokens = rest;
                continue;
            }
            (TokenTree::Group(group), _) => {
                found.extend(paths(&Vec::from_iter(group.stream()), &path));
            }
            _ if !path.is_empty() && !is(first, ",") => {
                found.push(joined(&path, &first.to_string()))
            }
            _ => {}
        }
        path = prefix.to_vec();
    }
    found
}

fn is_for_tests(item: &[TokenTree]) -> bool {
    item.iter().filter_map(|token| inside(token, Delimiter::Bracket)).any(|attribute| {
        let text = TokenStream::from_iter(attribute).to_string().replace(' ', "");
        text == "cfg(test)" || text.starts_with("cfg(all(test,")
    })
}

impl Crate {
    fn read(source: &Path) -> Self {
        let mut modules = Self::default();
        modules.add_file(source, &[]);
        modules
    }

    fn add_file(&mut self, source: &Path, name: &[String]) {
        let stem = if name.is_empty() { "lib".into() } else { name.join("/") };
        let text = std::fs::read_to_string(source.join(format!("{stem}.rs")))
            .or_else(|_| std::fs::read_to_string(source.join(stem).join("mod.rs")));
        let tokens: TokenStream = text.unwrap().parse().unwrap();
        self.add(source, name, name, &Vec::from_iter(tokens));
    }

    fn add(&mut self, source: &Path, file: &[String], name: &[String], tokens: &[TokenTree]) {
        let mut module = Module { file: file.into(), ..Module::default() };
        let ends_item =
            |token: &TokenTree| is(token, ";") || inside(token, Delimiter::Brace).is_some();
        for item in tokens.split_inclusive(ends_item).filter(|item| !is_for_tests(item)) {
            if let [.., keyword, child, end] = item
                && is(keyword, "mod")
            {
                let child = joined(name, &child.to_string());
                match inside(end, Delimiter::Brace) {
                    Some(body) => self.add(source, file, &child, &body),
                    None => self.add_file(source, &child),
                }
                continue;
            }
            for path in paths(item, &[]) {
                if item.iter().any(|token| is(token, "use")) {
                    module.imports.insert(path[path.len() - 1].clone(), path.clone());
                }
                module.paths.push(path);
            }
        }
        self.0.insert(name.into(), module);
    }

    /// The file that defines what `path` names in the module `from`, unless another crate does.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<&Segments> {
        let mut at = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                "self" => {}
                child if self.0.contains_key(&joined(&at, child)) => at.push(child.into()),
                _ if index == 0 => return None,
                name => match self.0[&at].imports.get(name) {
                    Some(original) => return self.resolve(&at, original),
                    None => break,
                },
            }
        }
        Some(&self.0[&at].file)
    }

    fn faults(&self) -> Vec<String> {
        let mut imports = BTreeSet::new();
        for (name, module) in &self.0 {
            let files = module.paths.iter().filter_map(|path| self.resolve(name, path));
            imports.extend(
                files.filter(|&file| *file != module.file).map(|file| (&module.file, file)),
            );
        }
        // The crate's root is above every layer.
        let depth = |file: &Segments| {
            let top = file.first()?;
            let layer = LAYERS.iter().position(|layer| layer.contains(&top.as_str()));
            Some(layer.unwrap_or_else(|| panic!("`{top}` has no layer")))
        };
        let mut faults = Vec::new();
        for &(from, to) in &imports {
            if depth(to) < depth(from) {
                faults.push(format!("{} imports {}, above it", from.join("/"), to.join("/")));
            } else if from < to && imports.contains(&(to, from)) {
                faults.push(format!("{} and {} import each other", from.join("/"), to.join("/")));
            }
        }
        faults
    }
}

#[test]
fn imports_point_down_and_no_two_files_import_each_other() {
    let source = Crate::read(&Path::new(ROOT).join("src"));
    assert!(source.0.len() > 100);
    let faults = source.faults();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn faulty_imports_are_found_however_they_are_written() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.folder().join("net")).unwrap();
    let files = [
        ("lib.rs", "mod crypto; mod net; pub use net::{Link, Root};"),
        ("crypto.rs", "fn f() { crate::Link::new(); } #[cfg(test)] use crate::Root;"),
        (
            "net/mod.rs",
            "mod frame; mod link; mod tcp; pub use link::Link; use tcp::X; struct Root;",
        ),
        ("net/frame.rs", "use super::{Link, tcp::{self, X}};"),
        ("net/link.rs", "mod inner { use super::super::frame::Frame; } pub struct Link;"),
        ("net/tcp.rs", "use crate::Root;"),
    ];
    for (name, text) in files {
        std::fs::write(scratch.folder().join(name), text).unwrap();
    }
    let expected = [
        "crypto imports net/link, above it",
        "net and net/tcp import each other",
        "net/frame and net/link import each other",
    ];
    assert_eq!(Crate::read(scratch.folder()).faults(), expected);
}
