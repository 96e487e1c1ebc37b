//! Why an acceptor turns an initiator away, and what each side then tells its user.

use crate::Error;

/// The version of the greeting and the handshake, which protocols 1 and 2 share. Each run states its
/// own protocol in its terms.
pub const VERSION: u8 = 1;

/// Why an acceptor turns an initiator away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    OtherVersion = 1,
    NeedsCode,
    HasNoCode,
    WrongCode,
}

impl Refusal {
    pub fn numbered(number: u8) -> Option<Self> {
        let all = [Self::OtherVersion, Self::NeedsCode, Self::HasNoCode, Self::WrongCode];
        all.into_iter().find(|&refusal| refusal as u8 == number)
    }

    /// What it means to the acceptor.
    pub fn error(self, peer: &str) -> Error {
        let (cause, hint) = match self {
            Self::OtherVersion => (
                "speaks another protocol version",
                "install the same version of yaogc on both sides",
            ),
            Self::NeedsCode => ("gave no code", "it must pass this side's code with --code"),
            Self::HasNoCode => (
                "will not connect without a code",
                "give both sides the same --code, or both --no-encryption",
            ),
            Self::WrongCode => ("gave a wrong code", "compare the code on both sides"),
        };
        Error::mismatch(format!("{peer} {cause}")).hint(hint)
    }
}

/// What a refusal means to the initiator.
pub fn refused(message: &[u8], peer: &str) -> Error {
    let without_a_reason = || Error::peer_sent("a refusal without a reason");
    let &[reason, version, ref more @ ..] = message else { return without_a_reason() };
    let (cause, hint) = match Refusal::numbered(reason) {
        Some(Refusal::OtherVersion) => {
            return Error::mismatch(format!(
                "{peer} speaks protocol version {version}, and this side version {VERSION}"
            ))
            .hint("install the same version of yaogc on both sides");
        }
        // Only another version may have more to say.
        _ if !more.is_empty() => return without_a_reason(),
        Some(Refusal::NeedsCode) => {
            ("needs a code", "pass the code that the listener has or printed, with --code")
        }
        Some(Refusal::HasNoCode) => (
            "has no code, and listens without encryption",
            "give both sides the same --code, or on a private link both --no-encryption",
        ),
        Some(Refusal::WrongCode) => (
            "refused the code as wrong",
            "compare the code on both sides; a listener gives up after three wrong ones",
        ),
        None => return without_a_reason(),
    };
    Error::mismatch(format!("{peer} {cause}")).hint(hint)
}
