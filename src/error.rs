//! Failures, sorted by whose fault they are.

use std::fmt;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Where a failure comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// This side's options or input values are at fault.
    Input,
    /// The circuit or program is malformed, or past a limit.
    Circuit,
    /// This side could not deliver its results.
    Output,
    /// The parties disagree on the function, an option, the protocol version or the code.
    Mismatch,
    /// The peer sent something that the protocol does not allow.
    Peer,
    /// There is no connection, or it was cut or fell silent.
    Network,
}

/// A failure: its kind, its cause and usually a next step. It never holds a secret.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: String,
    hint: Option<String>,
    is_cheating: bool,
    is_closed_pipe: bool,
}

impl Error {
    /// An error of your own, for the iterators and callbacks that this crate calls.
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self(Box::new(Details {
            kind,
            cause,
            hint: None,
            is_cheating: false,
            is_closed_pipe: false,
        }))
    }

    /// Where the failure comes from.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn circuit(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Circuit, cause)
    }

    pub(crate) fn mismatch(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Mismatch, cause)
    }

    pub(crate) fn network(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Network, cause)
    }

    /// The peer sent `what`, which an honest peer on a sound link never does.
    pub(crate) fn peer_sent(what: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Peer, format!("the peer sent {what}"))
            .hint("the data was damaged on the way, or the peer is faulty; run both sides again")
    }

    /// A reader such as `head` has seen enough.
    pub(crate) fn closed_pipe() -> Self {
        let mut error = Self::new(ErrorKind::Output, "the reader of the output has gone");
        error.0.is_closed_pipe = true;
        error
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.0.is_closed_pipe
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    /// Sets the next step.
    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Puts a likelier next step before the one that it has.
    pub(crate) fn hint_first(self, hint: impl fmt::Display) -> Self {
        let both = match &self.0.hint {
            Some(other) => format!("{hint}; or else {other}"),
            None => hint.to_string(),
        };
        self.hint(both)
    }

    /// Puts the place of the failure before its cause.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.cause = format!("{place}: {}", self.0.cause);
        self
    }

    /// Marks it as the failure of a check that only a cheat or a faulty peer can fail.
    pub(crate) fn caught_cheating(mut self) -> Self {
        self.0.is_cheating = true;
        self
    }

    pub(crate) fn is_cheating(&self) -> bool {
        self.0.is_cheating
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.cause)?;
        if let Some(hint) = &self.0.hint {
            write!(f, "\n  hint: {hint}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
