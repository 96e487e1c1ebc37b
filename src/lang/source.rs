//! Source text: parsing it within limits, and pointing at a place in it.

use crate::Error;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::spanned::Spanned;

const MAX_BRACKET_DEPTH: usize = 128;

/// The most faults that are shown at once.
const MAX_REPORTS: usize = 10;

/// The most tokens in one expression and those around it. The parser may recurse on each.
const MAX_OPEN_TOKENS: usize = 2000;

/// A stretch of one line. Lines count from 1, columns from 0 and in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    line: u32,
    column: u32,
    length: u32,
}

impl From<Span> for Site {
    fn from(span: Span) -> Self {
        let (start, end) = (span.start(), span.end());
        let length = if end.line == start.line {
            end.column.saturating_sub(start.column) as u32
        } else {
            u32::MAX
        };
        Self { line: start.line as u32, column: start.column as u32, length }
    }
}

impl Site {
    pub const START: Self = Self { line: 1, column: 0, length: 1 };

    /// Anywhere in the prelude. A fault there is shown at the call that led to it.
    pub const PRELUDE: Self = Self { line: 0, column: 0, length: 0 };

    /// The whole of a piece of syntax. It takes time in proportion to the piece.
    pub fn of(syntax: &impl Spanned) -> Self {
        syntax.span().into()
    }

    /// Its line and its column.
    pub fn start(self) -> [u32; 2] {
        [self.line, self.column]
    }

    /// Its line, unless it lies in the prelude.
    #[inline]
    pub fn line(self) -> Option<u32> {
        (self.line != Self::PRELUDE.line).then_some(self.line)
    }

    pub fn fault(self, cause: impl Into<String>, hint: impl Into<String>) -> Fault {
        Fault(Box::new(vec![Report {
            site: self,
            cause: cause.into(),
            hint: hint.into(),
            may_depend_on_lengths: false,
        }]))
    }

    /// Refuses Rust that is outside the subset.
    pub fn unsupported(self, what: &str, instead: impl Into<String>) -> Fault {
        self.fault(format!("{what} is not supported in a circuit"), instead)
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Report {
    site: Site,
    cause: String,
    hint: String,
    may_depend_on_lengths: bool,
}

/// Why a program is refused. Each reason has its place, its cause and what to write instead.
#[derive(Debug, Default)]
#[allow(clippy::box_collection, reason = "one word keeps a `Checked` small")]
pub struct Fault(Box<Vec<Report>>);

pub type Checked<T> = Result<T, Fault>;

impl Fault {
    /// One that follows from another, and so has nothing to say.
    pub fn consequence() -> Self {
        Self::default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Marks one that public values cause, so that slices of other lengths may be free of it.
    pub fn of_public_values(mut self) -> Self {
        for report in self.0.iter_mut() {
            report.may_depend_on_lengths = true;
        }
        self
    }

    pub fn may_depend_on_lengths(&self) -> bool {
        self.0.iter().any(|report| report.may_depend_on_lengths)
    }

    pub fn add(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }

    /// Moves what lies in the prelude to the place that led there.
    pub fn caused_at(mut self, site: Site) -> Self {
        for report in self.0.iter_mut().filter(|report| report.site == Site::PRELUDE) {
            report.site = site;
        }
        self
    }

    pub fn render(self, name: &str, text: &str) -> Error {
        let mut reports = *self.caused_at(Site::START).0;
        reports.sort();
        reports.dedup_by_key(|report| report.site);
        reports.truncate(MAX_REPORTS);
        let last = reports.pop().expect("a consequence follows a fault that has its reason");
        let earlier = |report: &Report| {
            format!("{}\n  hint: {}\nerror: ", report.show(name, text), report.hint)
        };
        let earlier: String = reports.iter().map(earlier).collect();
        Error::circuit(earlier + &last.show(name, text)).hint(last.hint)
    }
}

impl Report {
    fn show(&self, name: &str, text: &str) -> String {
        let Self { site: Site { line, column, length }, ref cause, .. } = *self;
        let source = text.lines().nth((line as usize).saturating_sub(1)).unwrap_or_default();
        let hidden = (column as usize).saturating_sub(80);
        let shown: String = source
            .chars()
            .skip(hidden)
            .take(160)
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let indent = column as usize - hidden;
        let marks =
            "^".repeat((length as usize).min(shown.chars().count().saturating_sub(indent)).max(1));
        let gutter = " ".repeat(line.to_string().len());
        format!(
            "{name}:{line}:{}: {cause}\n  {line} | {shown}\n  {gutter} | {:indent$}{marks}",
            column + 1,
            ""
        )
    }
}

/// Parses a file, and drops the items that only its tests use.
pub fn parse(text: &str) -> Checked<syn::File> {
    let syntax_hint = "correct the syntax; rustc gives a fuller account";
    let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        Site::from(error.span())
            .fault("this bracket, quote or character is out of place", syntax_hint)
    })?;
    let mut conditions = Vec::new();
    scan(tokens.clone(), 0, 0, &mut conditions)?;
    let mut file: syn::File = syn::parse2(tokens)
        .map_err(|error| Site::from(error.span()).fault(error.to_string(), syntax_hint))?;
    file.items.retain(|item| {
        if is_for_tests(item) {
            let (start, end) = (item.span().start(), item.span().end());
            conditions.retain(|span| !(start..end).contains(&span.start()));
        }
        !is_for_tests(item)
    });
    match conditions.first() {
        Some(&span) => Err(Site::from(span).unsupported(
            "conditional compilation",
            "only #[cfg(test)] on a whole item is understood; use a const",
        )),
        None => Ok(file),
    }
}

fn is_for_tests(item: &syn::Item) -> bool {
    use syn::Item;
    let attributes = match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => return false,
    };
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) => list.path.is_ident("cfg") && list.tokens.to_string() == "test",
        meta => meta.path().is_ident("test"),
    })
}

/// Bounds how deep the parser can recurse, and finds the `cfg` attributes.
fn scan(
    tokens: TokenStream,
    depth: usize,
    enclosing: usize,
    conditions: &mut Vec<Span>,
) -> Checked<()> {
    let mut open = enclosing;
    let mut commas_nest = false;
    let mut after_block = false;
    let mut after_hash = false;
    let mut last_punct = ' ';
    for token in tokens {
        let punct = if let TokenTree::Punct(punct) = &token { punct.as_char() } else { ' ' };
        let starts_statement = after_block
            && (punct == '#'
                || matches!(&token, TokenTree::Ident(word) if word != "else" && word != "as" && word != "in"));
        if punct == ';'
            || starts_statement
            || (last_punct, punct) == ('=', '>')
            || (punct == ',' && !commas_nest)
        {
            open = enclosing;
            commas_nest = false;
        }
        // Within generic arguments and closure parameters, a comma does not end the recursion.
        commas_nest |= punct == '<' || punct == '|';
        let is_attribute = punct == '#' || after_hash;
        open +=
            usize::from(!is_attribute && punct != ',' && !matches!(token, TokenTree::Literal(_)));
        if open > MAX_OPEN_TOKENS || depth > MAX_BRACKET_DEPTH {
            let cause = format!(
                "this is nested past the limit of {MAX_BRACKET_DEPTH} brackets, or \
                 {MAX_OPEN_TOKENS} tokens in one expression"
            );
            return Err(Site::from(token.span()).fault(cause, "break it up with `let`"));
        }
        after_block =
            matches!(&token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        if let TokenTree::Group(group) = &token {
            let first = group.stream().into_iter().next();
            if after_hash
                && matches!(first, Some(TokenTree::Ident(word)) if word == "cfg" || word == "cfg_attr")
            {
                conditions.push(group.span());
            }
            scan(group.stream(), depth + 1, open, conditions)?;
        }
        (after_hash, last_punct) =
            (punct == '#' || (after_hash && punct == '!' && last_punct == '#'), punct);
    }
    Ok(())
}
