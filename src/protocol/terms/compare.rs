//! Compares the two parties' terms, and says what differs.

use super::content::{Limits, Shape, Subject, Terms};
use super::setting::{Digest, Setting};
use crate::crypto::dual_key::Cipher;
use crate::function::Role;
use crate::garble::{Method, Scheme};
use crate::text::excerpt;
use crate::{Error, Result};
use std::fmt::Display;

impl Terms {
    /// How to garble, if the peer's terms agree with these. Both sides come to the same verdict.
    pub fn settle(&self, peer: &Terms) -> Result<Method> {
        if self.role == peer.role {
            let (doing, cure) = if self.role == Role::Garbler {
                ("garbling", "evaluate")
            } else {
                ("evaluating", "garble")
            };
            return Err(Error::mismatch(format!("both sides are {doing}"))
                .hint(format!("one side must run `yaogc {cure}`")));
        }
        let mut found = Differences::default();
        let is_refused = self.check_limits(peer, &mut found);
        found.settings(&self.context, &peer.context);
        if found.0.is_empty() {
            found.subjects(&self.subject, &peer.subject);
        }
        found.setting(&self.reveal, &peer.reveal);
        if let Some((ours, theirs)) = self.runs.zip(peer.runs)
            && ours != theirs
        {
            found.add("the number of runs (rows, or --repeat)", ours, theirs);
        }
        let (garbler, evaluator) =
            if self.role == Role::Garbler { (self, peer) } else { (peer, self) };
        let method = Method::new(garbler.scheme.unwrap_or_default(), garbler.cipher)
            .map_err(|_| Error::peer_sent("a cipher that is not sound for its scheme"))?;
        let mut insisted = |option, chosen: &str, wanted: Option<&str>| {
            if let Some(wanted) = wanted.filter(|&wanted| wanted != chosen) {
                if self.role == Role::Garbler {
                    found.add(option, chosen, wanted)
                } else {
                    found.add(option, wanted, chosen)
                }
            }
        };
        insisted("--scheme", method.scheme().name(), evaluator.scheme.map(Scheme::name));
        insisted(
            "--cipher",
            method.cipher().map_or("none", Cipher::name),
            evaluator.cipher.map(Cipher::name),
        );
        match &found.0[..] {
            [] => Ok(method),
            _ if is_refused => Err(Error::mismatch(format!(
                "the garbler refuses the private function:\n    {}",
                found.0.join("\n    ")
            ))
            .hint(
                "a wide output can copy out the data; if that is acceptable, the garbler can \
                 raise its limit",
            )),
            differences => Err(Error::mismatch(format!(
                "the two sides disagree, so nothing was computed:\n    {}",
                differences.join("\n    ")
            ))
            .hint(
                "give both sides the same function and options; `yaogc inspect` shows a circuit's \
                 digest",
            )),
        }
    }

    fn check_limits(&self, peer: &Terms, found: &mut Differences) -> bool {
        if let (Subject::PrivateFunction(shape), Subject::PrivateData(limits))
        | (Subject::PrivateData(limits), Subject::PrivateFunction(shape)) =
            (&self.subject, &peer.subject)
        {
            found.0.extend(limits.objections(shape));
        }
        !found.0.is_empty()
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

#[derive(Default)]
struct Differences(Vec<String>);

impl Differences {
    fn add(&mut self, what: &str, here: impl Display, there: impl Display) {
        self.0.push(format!(
            "{}: {here} here, {} at the peer",
            excerpt(what),
            excerpt(&there.to_string())
        ));
    }

    fn setting(&mut self, ours: &Setting, theirs: &Setting) {
        if ours.digest != theirs.digest {
            self.add(&ours.name, &ours.shown, &theirs.shown);
        }
    }

    fn settings(&mut self, ours: &[Setting], theirs: &[Setting]) {
        for setting in ours {
            match theirs.iter().find(|other| other.name == setting.name) {
                Some(other) => self.setting(setting, other),
                None => self.add(&setting.name, &setting.shown, "not set"),
            }
        }
        for setting in
            theirs.iter().filter(|setting| ours.iter().all(|own| own.name != setting.name)).take(10)
        {
            self.add(&setting.name, "not set", &setting.shown);
        }
    }

    fn subjects(&mut self, ours: &Subject, theirs: &Subject) {
        match (ours, theirs) {
            (
                Subject::Shared { circuit, and_gates, types, options },
                Subject::Shared {
                    circuit: their_circuit,
                    and_gates: their_ands,
                    types: their_types,
                    options: their_options,
                },
            ) => {
                if circuit != their_circuit {
                    let summary = |digest: &Digest, ands| {
                        format!(
                            "digest {:.12} with {ands} ANDs",
                            blake3::Hash::from(*digest).to_hex()
                        )
                    };
                    self.add(
                        "the circuit",
                        summary(circuit, and_gates),
                        summary(their_circuit, their_ands),
                    );
                }
                if let (Some(ours), Some(theirs)) = (types, their_types) {
                    self.setting(ours, theirs);
                }
                self.settings(options, their_options);
            }
            (Subject::PrivateFunction(_), Subject::PrivateData(_))
            | (Subject::PrivateData(_), Subject::PrivateFunction(_))
            | (Subject::Transfers, Subject::Transfers) => {}
            _ => self.add("the kind of run", ours.describe(), theirs.describe()),
        }
    }
}
