//! The pairing code that both parties know.

use crate::crypto::os_random;
use crate::text::composed;
use crate::{Error, Result};
use std::fmt;
use std::str::FromStr;
use zeroize::Zeroizing;

const WORDS: &str = "\
    acorn amber anchor apple arrow badge bamboo barley basil beacon birch bison blanket bottle \
    bridge bronze button cabin cactus camel candle canyon carpet castle cedar cherry circus \
    clover cobalt comet copper coral cotton crater cricket daisy delta denim dolphin dragon \
    eagle elbow engine falcon feather fiddle forest fossil garden garlic ginger glacier granite \
    guitar hammer hazel helmet honey island ivory jacket jungle kettle kitten ladder lagoon \
    lantern lemon lizard lobster magnet mango maple marble meadow melon mirror monkey needle \
    nickel noodle ocean olive onion orbit otter oyster paddle panda parrot pebble pencil pepper \
    piano pillow planet pocket puzzle quartz rabbit radish raven ribbon river rocket saddle \
    salmon shadow silver spider spruce summit sunset temple thunder tiger timber tomato tulip \
    tunnel turtle valley velvet violin walnut willow window zebra";

/// A short shared secret. It may be weak: an attacker gets one guess for each attempt to connect.
///
/// Parse one from any text. Letter case is ignored, spaces count as dashes, and an accent is the
/// same whether or not it is composed with its letter.
#[derive(Clone)]
pub struct Code(Zeroizing<String>);

impl Code {
    /// A fresh code of about 34 bits, such as `4821-amber-otter-maple`.
    pub fn generate() -> Self {
        let words: Vec<&str> = WORDS.split(' ').collect();
        let below = |bound: usize| (u64::from_le_bytes(os_random()) % bound as u64) as usize;
        let word = || words[below(words.len())];
        Self(format!("{:04}-{}-{}-{}", below(10_000), word(), word(), word()).into())
    }

    /// The code, to be told to the other party.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // A code that was pasted from a file may bring the file's byte-order mark.
        let text = Zeroizing::new(composed(text.trim_start_matches('\u{feff}')).into_owned());
        let text = Zeroizing::new(text.to_lowercase());
        let code = Zeroizing::new(text.split_whitespace().collect::<Vec<_>>().join("-"));
        if code.is_empty() {
            Err(Error::input("the code is empty").hint("give the code that both sides share"))
        } else {
            Ok(Self(code))
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Code(hidden)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_fresh_and_survive_retyping() {
        assert_eq!(WORDS.split(' ').collect::<std::collections::HashSet<_>>().len(), 128);
        let code = Code::generate();
        assert_ne!(code.as_str(), Code::generate().as_str());
        let retyped: Code =
            format!(" {}\n", code.as_str().to_uppercase().replace('-', " ")).parse().unwrap();
        assert_eq!(retyped.as_str(), code.as_str());
    }

    #[test]
    fn a_code_has_one_form_however_its_accents_are_typed() {
        for text in ["caf\u{e9} 1", "cafe\u{301} 1", "CAFE\u{301}-1", "\u{feff}Caf\u{c9} 1"] {
            assert_eq!(text.parse::<Code>().unwrap().as_str(), "caf\u{e9}-1");
        }
    }
}
