//! One table of names for each option enum, which `Display`, `FromStr` and the command line share.

/// Gives a fieldless enum `ALL`, `name`, `Display` and `FromStr`.
macro_rules! names {
    ($type:ident, $noun:literal: $($variant:ident = $name:literal),+ $(,)?) => {
        impl $type {
            /// Every variant.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name that the command line uses.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::Error;

            fn from_str(name: &str) -> crate::Result<Self> {
                let found = Self::ALL.iter().find(|each| each.name().eq_ignore_ascii_case(name.trim()));
                found.copied().ok_or_else(|| {
                    crate::Error::input(format!("{name:?} is no {}", $noun))
                        .hint(format!("choose from: {}", [$($name),+].join(", ")))
                })
            }
        }
    };
}
