//! Finds a column by its name.

use super::record::Record;
use crate::text::composed;
use encoding_rs::*;

static CODE_PAGES: [&Encoding; 13] = [
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
];

/// How closely a header must spell a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// Only the letter case may differ.
    Close,
    /// Letter case, spaces and marks may differ, and a unit in brackets may follow.
    Loose,
}

pub fn letters(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

fn without_unit(name: &str) -> &str {
    name.split(['(', '[', '{', '（']).next().unwrap_or(name)
}

impl Record {
    /// The columns of this header that have `name` among their words, as "Weight in kg" has weight.
    pub fn columns_mentioning(&self, name: &str) -> Vec<usize> {
        let name = letters(name);
        let mentions = |cell: &str| {
            let words: Vec<String> =
                cell.split(|c: char| !c.is_alphanumeric()).take(20).map(letters).collect();
            (0..words.len())
                .any(|first| (first..words.len()).any(|last| words[first..=last].concat() == name))
        };
        (0..self.width()).filter(|&index| !name.is_empty() && mentions(self.cell(index))).collect()
    }

    /// The columns of this header that come nearest to `name`.
    pub fn columns_named(&self, name: &str, spelling: Spelling) -> Vec<usize> {
        let name = composed(name.trim());
        let lower = name.to_lowercase();
        let bare = letters(&name);
        // A header in another code page than 1252 was decoded wrongly, but can be decoded again.
        let is_recoded = |cell: &str| {
            let reads_so = |page: &&'static Encoding| {
                page.decode_without_bom_handling(&WINDOWS_1252.encode(cell).0).0.to_lowercase()
                    == lower
            };
            !cell.is_ascii() && CODE_PAGES.iter().any(reads_so)
        };
        let may_be_loose = spelling == Spelling::Loose && !bare.is_empty();
        let tests: [&dyn Fn(&str) -> bool; 5] = [
            &|cell| cell == name,
            &|cell| cell.to_lowercase() == lower,
            &is_recoded,
            &|cell| may_be_loose && letters(cell) == bare,
            &|cell| may_be_loose && letters(without_unit(cell)) == bare,
        ];
        let passing = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.width()).filter(|&index| test(self.cell(index))).collect()
        };
        tests.into_iter().map(passing).find(|columns| !columns.is_empty()).unwrap_or_default()
    }
}
