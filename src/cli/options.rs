//! What the options of several commands have in common: how they are read, and how written.

use clap::ValueEnum;

/// A parser for one of the library's named enums, which also lists its names in the help.
macro_rules! named {
    ($type:ty) => {{
        use clap::builder::{PossibleValuesParser, TypedValueParser};
        PossibleValuesParser::new(<$type>::ALL.iter().map(|each| each.name()))
            .try_map(|name| name.parse::<$type>())
    }};
}
pub(super) use named;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    #[value(alias = "auto", alias = "table")]
    Text,
    Json,
}

/// Adds an option with its values, unless there are none.
pub fn push_list(
    words: &mut Vec<String>,
    option: &str,
    values: impl IntoIterator<Item = impl ToString>,
) {
    let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
    if !values.is_empty() {
        words.extend([option.into(), values.join(",")]);
    }
}
