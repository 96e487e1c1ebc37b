//! From a checked source to a [`Program`].
//!
//! The interpreter runs on a thread of its own, a few stages ahead of whoever takes them. Loading
//! takes the program's *opening*. If that is the whole program, its stages are kept for every run.
//! Otherwise the first run carries on from the opening, and each later run interprets it anew.

use super::run::{self, Bindings, IndexFacts, Piece};
use super::source::Checked;
use super::tree::Module;
use super::{digest, thread};
use crate::Result;
use crate::bits::Bits;
use crate::circuit::{Extent, Program, Script, Stage, Stages};
use crate::values::Type;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::JoinHandle;
use std::vec;

/// The opening ends with the stage that passes either of these.
const OPENING_STEPS: u64 = 1 << 22;
const OPENING_BYTES: usize = 4 << 20;

/// The interpreter hands its stages over in bursts of about this much work, so that the two threads
/// seldom take a core and its cache from each other.
const BURST_STEPS: u64 = 1 << 18;
const BURSTS_AHEAD: usize = 2;

/// How far loading looks for a long program's faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lookahead {
    /// For a few seconds, which is to the end of all but the longest programs.
    #[default]
    Far,
    /// Through the opening alone.
    Short,
}

impl Lookahead {
    fn steps(self) -> u64 {
        match self {
            Self::Far => 1 << 28,
            Self::Short => 0,
        }
    }
}

/// A checked source, and what a message about it needs.
pub struct CheckedFile {
    pub name: String,
    pub text: String,
    pub module: Module,
}

/// All that decides a program's stages.
pub struct Job {
    pub file: Arc<CheckedFile>,
    pub bindings: Bindings,
}

/// A running interpreter, which stops once this is dropped.
struct Producer {
    job: Arc<Job>,
    bursts: mpsc::Receiver<Vec<Checked<Piece>>>,
    burst: vec::IntoIter<Checked<Piece>>,
    thread: Option<JoinHandle<()>>,
}

impl Producer {
    fn start(job: &Arc<Job>) -> Result<Self> {
        let (sender, bursts) = mpsc::sync_channel(BURSTS_AHEAD);
        let interpreted = job.clone();
        let interpret = move || {
            let Job { file, bindings } = &*interpreted;
            let mut burst = Vec::new();
            let mut sent_at = 0;
            let mut send = |piece: Piece| {
                let steps = piece.steps;
                burst.push(Ok(piece));
                if steps - sent_at < BURST_STEPS {
                    return true;
                }
                sent_at = steps;
                sender.send(std::mem::take(&mut burst)).is_ok()
            };
            let last = run::entry(&file.module, bindings, &mut send);
            burst.push(last);
            // If nobody listens any more, there is nobody to tell.
            let _ = sender.send(burst);
        };
        let thread = thread::deep().spawn(interpret).map_err(thread::cannot_start)?;
        Ok(Self { job: job.clone(), bursts, burst: Vec::new().into_iter(), thread: Some(thread) })
    }

    /// Not to be called after the last stage, or a fault.
    fn next(&mut self) -> Result<Piece> {
        if self.burst.len() == 0 {
            self.burst = self.bursts.recv().unwrap_or_default().into_iter();
        }
        let Some(piece) = self.burst.next() else {
            let ended = self.thread.take().map(JoinHandle::join);
            std::panic::resume_unwind(
                ended.and_then(Result::err).expect("only a panic ends early"),
            );
        };
        piece.map_err(|fault| fault.render(&self.job.file.name, &self.job.file.text))
    }

    fn into_stages(self) -> impl Iterator<Item = Result<Arc<Stage>>> {
        let mut running = Some(self);
        std::iter::from_fn(move || {
            let stage = running.as_mut()?.next().map(|piece| Arc::new(piece.stage));
            running.take_if(|_| !stage.as_ref().is_ok_and(|stage| !stage.is_last));
            Some(stage)
        })
    }
}

/// The stages that loading took, and the interpreter that goes on from them.
struct Begun {
    opening: Vec<Arc<Stage>>,
    producer: Producer,
}

struct Long {
    job: Arc<Job>,
    begun: Mutex<Option<Begun>>,
}

impl Script for Long {
    fn stages(&self) -> Stages<'_> {
        let begun = self.begun.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(Begun { opening, producer }) = begun {
            return Box::new(opening.into_iter().map(Ok).chain(producer.into_stages()));
        }
        match Producer::start(&self.job) {
            Ok(producer) => Box::new(producer.into_stages()),
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    }
}

pub struct Lowered {
    pub program: Program,
    pub outputs: Vec<Type>,
    /// Of the opening.
    pub index_facts: IndexFacts,
}

pub fn lower(job: Job, lookahead: Lookahead) -> Result<Lowered> {
    let job = Arc::new(job);
    let mut producer = Producer::start(&job)?;
    let mut digest = blake3::Hasher::new();
    let mut extent = Extent::default();
    let mut opening = Vec::new();
    let mut bytes = 0;
    let (steps, is_in_doubt, index_facts, outputs) = loop {
        let Piece { stage, steps, is_in_doubt, index_facts, outputs } = producer.next()?;
        digest::add_stage(&mut digest, &stage);
        extent.add(&stage);
        bytes += stage.bytes();
        let is_over = stage.is_last || steps > OPENING_STEPS || bytes > OPENING_BYTES;
        opening.push(Arc::new(stage));
        if is_over {
            break (steps, is_in_doubt, index_facts, outputs);
        }
    };
    let slots = opening.iter().map(|stage| stage.slots()).max().unwrap_or(0);
    let last = &opening[opening.len() - 1];
    let wires = last.store + slots;
    if index_facts.has_shortcut {
        // The evaluator may not yet know whether the garbler's scheme has lookups.
        digest.reset();
    }
    if index_facts.has_shortcut || outputs.is_none() {
        thread::on_deep_stack(|| digest::add_module(&mut digest, &job.file.module))?;
        digest.update(&job.bindings.public.as_ref().map(Bits::to_bytes).unwrap_or_default());
    }
    if let Some(outputs) = outputs {
        let program = Program::new(opening, digest.finalize().into(), wires, Some(extent));
        return Ok(Lowered { program, outputs, index_facts });
    }

    // The opening need not show how much a run comes to hold, but its inputs and outputs hint at it.
    let types = job
        .bindings
        .inputs
        .iter()
        .map(|(_, ty)| ty)
        .chain(job.file.module.outputs.iter().flatten());
    let wires = wires + types.map(|ty| ty.width()).sum::<usize>();
    let program = |begun| {
        let script = Long { job: job.clone(), begun: Mutex::new(begun) };
        Program::new(script, digest.finalize().into(), wires, None)
    };

    // A loop that may be endless is followed until it is refused, rather than garbled.
    let outputs_if_far_enough = |steps, is_in_doubt: bool| {
        job.file
            .module
            .outputs
            .as_ref()
            .filter(|_| steps >= lookahead.steps() && !is_in_doubt)
            .cloned()
    };
    if let Some(outputs) = outputs_if_far_enough(steps, is_in_doubt) {
        return Ok(Lowered {
            program: program(Some(Begun { opening, producer })),
            outputs,
            index_facts,
        });
    }
    let program = program(None);
    loop {
        let Piece { stage, steps, is_in_doubt, outputs, .. } = producer.next()?;
        extent.add(&stage);
        if stage.is_last {
            program.surveyed.get_or_init(|| extent);
        }
        if let Some(outputs) = outputs.or_else(|| outputs_if_far_enough(steps, is_in_doubt)) {
            return Ok(Lowered { program, outputs, index_facts });
        }
    }
}
