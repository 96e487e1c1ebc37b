//! Compiles a subset of Rust to a [`Program`].
//!
//! `check` turns the syntax into a typed tree. `run` interprets that tree: public values are simply
//! computed, and each operation on a secret becomes a call of a cached plan. A first run finds
//! every fault, the cost and the digest. A short program's calls are kept; a long one is
//! interpreted again, on a thread of its own, as its calls are needed.

mod check;
mod operation;
mod run;
mod source;
mod tree;
mod types;

use crate::bits::Bits;
use crate::circuit::{Constant, Owner, Program, Script, Stage, Stages};
use crate::values::Type;
use crate::{Error, Result};
use run::{Sink, Step, Survey};
use source::Checked;
use std::sync::{Arc, mpsc};
use std::thread;
use tree::Module;

/// Both parties need the same one. Raise it with any change to the gates that a program comes to,
/// or to their order.
pub const REVISION: u32 = 2;

/// Parsing, checking and interpreting all recurse, each to a stated limit that fits in this.
const STACK_BYTES: usize = 64 << 20;

fn deep_thread() -> thread::Builder {
    thread::Builder::new().name("yaogc-program".into()).stack_size(STACK_BYTES)
}

fn on_deep_stack<T: Send>(
    work: impl FnOnce() -> Checked<T> + Send,
    name: &str,
    text: &str,
) -> Result<T> {
    thread::scope(|scope| {
        let worker = deep_thread().spawn_scoped(scope, work);
        let worker = worker.map_err(|error| {
            Error::circuit(format!("cannot start the compiler: {error}"))
                .hint("raise the limits on threads and memory")
        })?;
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            .map_err(|fault| fault.render(name, text))
    })
}

/// A program that has passed its type check.
pub struct Source<'a> {
    name: &'a str,
    text: &'a str,
    module: Arc<Module>,
}

impl<'a> Source<'a> {
    /// `name` is for messages.
    pub fn check(name: &'a str, text: &'a str) -> Result<Self> {
        let module = on_deep_stack(|| check::module(&source::parse(text)?), name, text)?;
        Ok(Self { name, text, module: Arc::new(module) })
    }

    pub fn inputs(&self) -> &[(Owner, Type)] {
        &self.module.inputs
    }

    pub fn outputs(&self) -> &[Type] {
        &self.module.outputs
    }

    /// Without its value, a `public` parameter is compiled as if it were secret.
    pub fn lower(&self, public: Option<Bits>) -> Result<Program> {
        let survey = || {
            let mut survey = Survey::default();
            let (stage, store) = run::entry(&self.module, public.as_ref(), &mut survey)?;
            Ok((survey.finish(&stage), stage, store))
        };
        let ((cost, slots, digest, kept), stage, store) =
            on_deep_stack(survey, self.name, self.text)?;
        let script = Lowered {
            module: self.module.clone(),
            public,
            stage: Stage { store, ..stage },
            kept: kept.map(Arc::from),
        };
        let surveyed = crate::circuit::Extent { cost, stages: 1 }.into();
        Ok(Program {
            script: Box::new(script),
            digest,
            wires: store + slots,
            extent: None,
            surveyed,
        })
    }
}

struct Lowered {
    module: Arc<Module>,
    public: Option<Bits>,
    stage: Stage,
    kept: Option<Arc<[Step]>>,
}

impl Script for Lowered {
    fn stages(&self) -> Stages<'_> {
        let middle = self.steps().map(|step| {
            let mut stage = Stage::default();
            match step {
                Step::Call { plan, inputs, outputs } => stage.push_call(&plan, &inputs, &outputs),
                Step::Constant { span, bits } => stage.constants.push(Constant { span, bits }),
            }
            stage
        });
        let first = Stage { outputs: Vec::new(), ..self.stage.clone() };
        let last = Stage { inputs: Vec::new(), is_last: true, ..self.stage.clone() };
        Box::new([first].into_iter().chain(middle).chain([last]).map(|stage| Ok(Arc::new(stage))))
    }
}

impl Lowered {
    fn steps(&self) -> Box<dyn Iterator<Item = Step> + Send> {
        if let Some(steps) = self.kept.clone() {
            return Box::new((0..steps.len()).map(move |index| steps[index].clone()));
        }
        let (sender, batches) = mpsc::sync_channel(4);
        let (module, public) = (self.module.clone(), self.public.clone());
        let producer = deep_thread().spawn(move || {
            let mut stream = Stream { batch: Vec::new(), sender };
            // It ran once without fault, so it can only stop for want of a listener.
            run::entry(&module, public.as_ref(), &mut stream).is_ok() && stream.flush()
        });
        // Steps that merely stopped coming would give a wrong answer.
        let mut producer = Some(producer.expect("a thread to produce the program's steps"));
        let check_end = std::iter::from_fn(move || {
            assert!(producer.take()?.join().unwrap_or(false), "the program's second run failed");
            None
        });
        Box::new(batches.into_iter().flatten().chain(check_end))
    }
}

struct Stream {
    batch: Vec<Step>,
    sender: mpsc::SyncSender<Vec<Step>>,
}

impl Stream {
    const BATCH: usize = 1024;

    fn flush(&mut self) -> bool {
        self.sender
            .send(std::mem::replace(&mut self.batch, Vec::with_capacity(Self::BATCH)))
            .is_ok()
    }
}

impl Sink for Stream {
    fn accept(&mut self, step: Step) -> bool {
        self.batch.push(step);
        self.batch.len() < Self::BATCH || self.flush()
    }
}
