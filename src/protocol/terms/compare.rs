//! Compares the two parties' terms, and says what differs. Both sides come to the same verdict.

use super::content::{Limits, Shape, Shared, Subject, Terms};
use super::setting::{Key, Setting};
use crate::crypto::dual_key::Cipher;
use crate::function::Role;
use crate::garble::{Method, Scheme};
use crate::text::excerpt;
use crate::{Error, Result};
use std::fmt::Display;

impl Terms {
    /// How to garble, if the peer's terms agree with these.
    pub fn settle(&self, peer: &Terms) -> Result<Method> {
        if self.role == peer.role {
            let (doing, cure) = match self.role {
                Role::Garbler => ("garbling", "evaluate"),
                Role::Evaluator => ("evaluating", "garble"),
            };
            return Err(Error::mismatch(format!("both sides are {doing}"))
                .hint(format!("one side must run `yaogc {cure}`")));
        }
        let objections = self.objections(peer);
        let is_refused = !objections.is_empty();
        let mut found = Differences { lines: objections, may_be_the_version: false };
        let [(own_derived, own_context), (peers_derived, peers_context)]: [(Vec<_>, Vec<_>); 2] =
            [self, peer].map(|terms| {
                terms.context.iter().cloned().partition(|setting| {
                    matches!(setting.key, Key::Ot | Key::Arithmetic | Key::RamPlans)
                })
            });
        found.settings(&own_context, &peers_context);
        // Whatever differed would change the function too, and explains more.
        if found.lines.is_empty() {
            found.subjects(&self.subject, &peer.subject);
        }
        if found.lines.is_empty()
            && let (Some(ours), Some(theirs)) = (&self.layout, &peer.layout)
        {
            found.setting(ours, theirs);
        }
        found.setting(&self.reveal, &peer.reveal);
        // A side that asks where to resume has not yet said how many runs it has.
        let resumes =
            |terms: &Terms| terms.context.iter().any(|setting| setting.key == Key::Resume);
        let differing_runs = self
            .runs
            .zip(peer.runs)
            .filter(|(ours, theirs)| ours != theirs && resumes(self) == resumes(peer));
        if let Some((ours, theirs)) = differing_runs {
            found.add("the number of runs (rows, or --repeat)", ours, theirs);
        }
        // These follow from all of those.
        if found.lines.is_empty() {
            found.settings(&own_derived, &peers_derived);
        }
        let method = found.method(self, peer)?;

        let list = found.lines.join("\n    ");
        if found.lines.is_empty() {
            Ok(method)
        } else if is_refused {
            Err(Error::mismatch(format!("the garbler refuses the private function:\n    {list}"))
                .hint(
                    "the garbler can raise its limit; but a wide output can copy out the data, and \
                     many gates take much memory",
                ))
        } else {
            let advice = if found.may_be_the_version {
                "if they have them, compare `yaogc --version`"
            } else if differing_runs.is_some() {
                "both need as many rows, and --rows picks some"
            } else {
                "`yaogc inspect` shows a circuit's digest"
            };
            Err(Error::mismatch(format!(
                "the two sides disagree, so nothing was computed:\n    {list}"
            ))
            .hint(format!("give both sides the same function and options; {advice}")))
        }
    }

    /// The ways in which a private function is past the garbler's limits.
    fn objections(&self, peer: &Terms) -> Vec<String> {
        match (&self.subject, &peer.subject) {
            (Subject::PrivateFunction(shape), Subject::PrivateData(limits))
            | (Subject::PrivateData(limits), Subject::PrivateFunction(shape)) => {
                limits.objections(shape)
            }
            _ => Vec::new(),
        }
    }
}

impl Limits {
    fn objections(self, shape: &Shape) -> Vec<String> {
        let output_bits: u64 = shape.output_widths.iter().map(|&width| u64::from(width)).sum();
        let output = (output_bits > self.output_bits).then(|| {
            format!(
                "its output has {output_bits} bits, and --max-output-bits is {}",
                self.output_bits
            )
        });
        // Inputs take memory as gates do.
        let size = u64::from(shape.gates.max(shape.evaluator_bits));
        let gates = (size > self.gates).then(|| {
            format!("it has {size} gates or input bits, and --max-gates is {}", self.gates)
        });
        output.into_iter().chain(gates).collect()
    }
}

impl Shared {
    fn summary(&self) -> String {
        let digest = blake3::Hash::from(self.circuit).to_hex();
        let size = self.and_gates.map(|ands| format!(" with {ands} ANDs")).unwrap_or_default();
        format!("digest {digest:.12}{size}")
    }
}

struct Differences {
    lines: Vec<String>,
    /// Whether one of them is in something that not every release has.
    may_be_the_version: bool,
}

impl Differences {
    fn add(&mut self, what: &str, here: impl Display, there: impl Display) {
        let there = excerpt(&there.to_string());
        self.lines.push(format!("{}: {here} here, {there} at the peer", excerpt(what)));
    }

    fn add_setting(&mut self, key: &Key, here: &str, there: &str) {
        self.may_be_the_version |= key.name_in_protocol_1().is_none();
        self.add(key.label(), here, there);
    }

    fn setting(&mut self, ours: &Setting, theirs: &Setting) {
        if ours.digest != theirs.digest {
            self.add_setting(&ours.key, &ours.shown, &theirs.shown);
        }
    }

    fn settings(&mut self, ours: &[Setting], theirs: &[Setting]) {
        for setting in ours {
            match theirs.iter().find(|other| other.key.matches(&setting.key)) {
                Some(other) => self.setting(setting, other),
                None => self.add_setting(&setting.key, &setting.shown, setting.key.when_absent()),
            }
        }
        let is_theirs_alone =
            |setting: &&Setting| ours.iter().all(|own| !own.key.matches(&setting.key));
        for setting in theirs.iter().filter(is_theirs_alone).take(10) {
            self.add_setting(&setting.key, setting.key.when_absent(), &setting.shown);
        }
    }

    fn subjects(&mut self, ours: &Subject, theirs: &Subject) {
        match (ours, theirs) {
            (Subject::Shared(ours), Subject::Shared(theirs)) => self.functions(ours, theirs),
            (Subject::PrivateFunction(_), Subject::PrivateData(_))
            | (Subject::PrivateData(_), Subject::PrivateFunction(_))
            | (Subject::Transfers, Subject::Transfers) => {}
            _ => self.add("the kind of run", ours.describe(), theirs.describe()),
        }
    }

    fn functions(&mut self, ours: &Shared, theirs: &Shared) {
        let is_one_circuit = ours.circuit == theirs.circuit;
        match (&ours.compiler, &theirs.compiler) {
            // Their digests would differ even for one source.
            (Some(own), Some(other)) if own.digest != other.digest => self.setting(own, other),
            // The first release does not say whether its function is a program.
            (Some(own), None) if ours.types == theirs.types => {
                self.add_setting(&own.key, &own.shown, "1, or no program,");
            }
            (own, other) if !is_one_circuit || own.is_some() != other.is_some() => {
                self.add("the circuit", ours.summary(), theirs.summary());
            }
            _ => {}
        }
        if let (Some(ours), Some(theirs)) = (&ours.types, &theirs.types) {
            self.setting(ours, theirs);
        }
        self.settings(&ours.options, &theirs.options);
    }

    /// The garbler's choice, which must be any on which the evaluator insists.
    fn method(&mut self, ours: &Terms, theirs: &Terms) -> Result<Method> {
        let is_garbler = ours.role == Role::Garbler;
        let (garbler, evaluator) = if is_garbler { (ours, theirs) } else { (theirs, ours) };
        let method = Method::new(garbler.scheme.unwrap_or_default(), garbler.cipher)
            .map_err(|_| Error::peer_sent("a cipher that is not sound for its scheme"))?;
        let mut insist = |option, chosen: &str, wanted: Option<&str>| {
            if let Some(wanted) = wanted.filter(|&wanted| wanted != chosen) {
                let (here, there) = if is_garbler { (chosen, wanted) } else { (wanted, chosen) };
                self.add(option, here, there);
            }
        };
        insist("--scheme", method.scheme().name(), evaluator.scheme.map(Scheme::name));
        let cipher = method.cipher().map_or("none", Cipher::name);
        insist("--cipher", cipher, evaluator.cipher.map(Cipher::name));
        Ok(method)
    }
}
