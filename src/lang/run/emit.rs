//! Turns operations on words into calls of cached plans, and hands those on a stage at a time.

use super::indexing::IndexFacts;
use super::recipe::{self, Compiled, Key, Recipe, Source};
use super::secret::{Ceiling, Secret, take_released};
use super::shape::{ShapeId, Shapes};
use super::word::Word;
use crate::circuit::access::Access;
use crate::circuit::arithmetic::View;
use crate::circuit::window::{Bounds, Callee, MAX_OPERANDS, Value, Window};
use crate::circuit::{Plan, Stage};
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::values::Type;
use rustc_hash::FxHashMap;

/// How many gates of specialised plans are cached for one operation, and for all. Past that, as for
/// `x * i` over many `i`, the general plan serves.
const BUDGET_EACH: usize = 1 << 19;
const BUDGET_ALL: usize = 1 << 21;

/// How much of public tables gets plans of its own. Later ones are read as secret arrays are.
const MAX_TABLE_BITS: usize = 1 << 23;

/// About how much is kept of the plans of accesses, in stretches of a table.
const MAX_ACCESS_WEIGHT: usize = 1 << 19;

/// A stage, with how far the interpreter had got at its end.
pub struct Piece {
    pub stage: Stage,
    pub steps: u64,
    /// Whether it was within a loop that may never end.
    pub is_in_doubt: bool,
    pub index_facts: IndexFacts,
    /// The types of the outputs, if it is the last.
    pub outputs: Option<Vec<Type>>,
}

/// Takes a piece, and says whether more are wanted.
pub type Sink<'a> = &'a mut dyn FnMut(Piece) -> bool;

/// Only the secret operands go to the plan.
#[inline(always)]
fn call(window: &mut Window, callee: &Callee, operands: &[&Word]) -> Value {
    let mut values = [Value::NONE; MAX_OPERANDS];
    for (value, operand) in values.iter_mut().zip(operands) {
        if let Word::Secret(secret) = operand {
            *value = secret.value();
        }
    }
    window.call(callee, values)
}

#[inline(always)]
fn follow(window: &mut Window, recipe: &Recipe, operands: &[&Word], bound: Ceiling) -> Word {
    let (source, shape, ceiling) = match recipe {
        Recipe::Public(word) => return word.clone(),
        Recipe::Secret { source, shape, ceiling } => (source, *shape, bound.min(*ceiling)),
    };
    let (value, ceiling) = match source {
        Source::Call(callee) => (call(window, callee, operands), ceiling),
        Source::Operand(index) => match operands[*index] {
            Word::Secret(same) if same.shape() == shape => {
                (same.value(), ceiling.min(same.ceiling()))
            }
            Word::Secret(other) => (other.value(), ceiling),
            _ => unreachable!("a public word has no wires to share"),
        },
    };
    Word::Secret(Secret::new(value, shape, ceiling))
}

/// The word on a value that has a wire for each of its bits.
#[inline]
fn full(value: Value, width: u8) -> Word {
    Word::Secret(Secret::new(value, ShapeId::full(width), Ceiling::at(u128::MAX >> (128 - width))))
}

/// A type that holds both words. There are few, so that few plans are needed.
#[inline]
pub fn common_scalar(a: &Word, b: &Word) -> Scalar {
    Scalar::Int { width: a.length().max(b.length()).next_power_of_two(), signed: false }
}

/// Only one that meets secrets may run on a thread, since their counts are the thread's.
pub struct Emitter<'a> {
    sink: Sink<'a>,
    window: Window,
    shapes: Shapes,
    recipes: FxHashMap<Key, Recipe>,
    spreadings: FxHashMap<(ShapeId, u8), Callee>,
    spent: FxHashMap<(Operation, Scalar), usize>,
    spent_in_all: usize,
    tables: Vec<Vec<u128>>,
    table_bits: usize,
    table_numbers: FxHashMap<Vec<u128>, u32>,
    accesses: FxHashMap<Access, Callee>,
    access_weight: usize,
    pub index_facts: IndexFacts,
    /// The work done so far, in about one expression a step.
    pub steps: u64,
    pub last_secret_step: u64,
    /// The wires of the store so far.
    pub store: usize,
    /// Whether a loop that is running may never end.
    pub is_in_doubt: bool,
    pub is_abandoned: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(sink: Sink<'a>) -> Self {
        let window = Window::new(Bounds::GARBLING);
        Self {
            sink,
            window,
            shapes: Shapes::default(),
            recipes: FxHashMap::default(),
            spreadings: FxHashMap::default(),
            spent: FxHashMap::default(),
            spent_in_all: 0,
            tables: Vec::new(),
            table_bits: 0,
            table_numbers: FxHashMap::default(),
            accesses: FxHashMap::default(),
            access_weight: 0,
            index_facts: IndexFacts::default(),
            steps: 0,
            last_secret_step: 0,
            store: 0,
            is_in_doubt: false,
            is_abandoned: false,
        }
    }

    /// Puts the next operations down to this place. The prelude's stay with its caller.
    #[inline(always)]
    pub fn work_at(&mut self, site: &Site) {
        if let Some(line) = site.line() {
            self.window.line = line.try_into().unwrap_or(0);
        }
    }

    /// The most values that there have been at once.
    pub fn values(&self) -> usize {
        self.window.values()
    }

    /// Some bits of one of the program's inputs. No bit may be asked for twice.
    pub fn input(&mut self, input: u8, first_bit: u32, width: u8) -> Word {
        let value = self.window.input(input, first_bit, width);
        full(value, width)
    }

    /// If a word is bits of an input as they came: which input, the first bit, and the width.
    #[inline]
    pub fn origin(&self, secret: &Secret) -> Option<(u8, u32, u8)> {
        self.window
            .origin(secret.value())
            .filter(|&(.., width)| secret.shape() == ShapeId::full(width))
    }

    /// How the low bits of a secret word lie on its wires.
    pub fn low_bits(&self, word: &Word, width: u8) -> Option<View> {
        let (Word::Secret(secret), 1..) = (word, width) else { return None };
        Some(View::new(self.shapes.get(secret.shape()), width))
    }

    /// All the operands are secret, and the result is at most `ceiling`.
    pub fn access(&mut self, access: Access, operands: &[&Word], ceiling: Ceiling) -> Word {
        if self.access_weight > MAX_ACCESS_WEIGHT {
            self.accesses.clear();
            self.access_weight = 0;
        }
        let shape = ShapeId::full(access.result_width());
        let callee = self.accesses.entry(access).or_insert_with_key(|access| {
            self.access_weight +=
                16 + if let Access::Lookup(of) = access { of.table.len() } else { 0 };
            Callee::new(Plan::of_access(access.clone()))
        });
        let word =
            Word::Secret(Secret::new(call(&mut self.window, callee, operands), shape, ceiling));
        self.steps += 1;
        self.last_secret_step = self.steps;
        if self.window.is_full() {
            self.close_window();
        }
        word
    }

    /// The word with a wire for each of its low `width` bits, as if nothing were known of them.
    pub fn spread(&mut self, word: &Word, width: u8) -> Word {
        let value = match word {
            Word::Secret(secret) if secret.shape() == ShapeId::full(width) => return word.clone(),
            Word::Secret(secret) => {
                let compile = || recipe::spreading(self.shapes.get(secret.shape()), width);
                let callee = self.spreadings.entry((secret.shape(), width)).or_insert_with(compile);
                call(&mut self.window, callee, &[word])
            }
            _ => self.window.constant(word.public().unwrap_or_default(), width),
        };
        full(value, width)
    }

    /// The last piece. The `results`, each with its width, make the `outputs`.
    pub fn finish(mut self, results: Vec<(Word, u8)>, outputs: Vec<Type>) -> Piece {
        let widths: Vec<usize> = outputs.iter().map(Type::width).collect();
        let spread = |(word, width)| {
            let word = self.spread(&word, width);
            if self.window.is_full() {
                self.close_window();
            }
            word
        };
        let results: Vec<Word> = results.into_iter().map(spread).collect();
        let value = |word: &Word| match word {
            Word::Secret(secret) => secret.value(),
            _ => unreachable!("it was spread"),
        };
        let values: Vec<Value> = results.iter().map(value).collect();
        let stage = take_released(|released| self.window.finish(released, &values, &widths));
        Piece {
            stage,
            steps: self.steps,
            is_in_doubt: false,
            index_facts: self.index_facts,
            outputs: Some(outputs),
        }
    }

    #[inline(never)]
    fn close_window(&mut self) {
        let stage = take_released(|released| self.window.close(released));
        self.store = stage.store;
        let piece = Piece {
            stage,
            steps: self.steps,
            is_in_doubt: self.is_in_doubt,
            index_facts: self.index_facts,
            outputs: None,
        };
        self.is_abandoned |= !(self.sink)(piece);
    }

    /// Whether a plan for one more table is worth its memory.
    pub fn has_room_for(&self, table: &[u128], entry: Scalar) -> bool {
        self.table_bits + table.len() * usize::from(entry.width()) <= MAX_TABLE_BITS
            || self.table_numbers.contains_key(table)
    }

    pub fn lookup(&mut self, table: Vec<u128>, entry: Scalar, index: &Word) -> Word {
        self.steps += table.len() as u64 / 8;
        let table = *self.table_numbers.entry(table).or_insert_with_key(|table| {
            self.table_bits += table.len() * usize::from(entry.width().max(32));
            self.tables.push(table.clone());
            self.tables.len() as u32 - 1
        });
        self.apply(Operation::Lookup { table, entry }, Scalar::USIZE, &[index])
    }

    pub fn select(&mut self, condition: &Word, then: &Word, otherwise: &Word) -> Word {
        match condition {
            _ if then.is_same(otherwise) => then.clone(),
            Word::Small(0) => otherwise.clone(),
            Word::Small(_) => then.clone(),
            _ => {
                let scalar = common_scalar(then, otherwise);
                self.apply_circuit(Operation::Select, scalar, &[then, otherwise, condition])
            }
        }
    }

    /// The one of two words that is not `chosen`. It takes no AND.
    pub fn the_other(&mut self, [a, b]: [&Word; 2], chosen: &Word) -> Word {
        let scalar = common_scalar(a, b);
        let both = self.apply(Operation::Xor, scalar, &[a, b]);
        match self.apply(Operation::Xor, scalar, &[&both, chosen]) {
            Word::Secret(other) => {
                let ceiling = other.ceiling().min(a.ceiling().max(b.ceiling()));
                Word::Secret(Secret::new(other.value(), other.shape(), ceiling))
            }
            public => public,
        }
    }

    pub fn logic(&mut self, operation: Operation, operands: &[&Word]) -> Word {
        self.apply(operation, Scalar::BOOL, operands)
    }

    pub fn apply(&mut self, operation: Operation, scalar: Scalar, operands: &[&Word]) -> Word {
        match *operands {
            [a, b] => self.apply_to_two(operation, scalar, a, b),
            [a] if let Some(bits) = shortcut(operation, scalar, a, a) => Word::known(bits),
            _ => self.apply_circuit(operation, scalar, operands),
        }
    }

    /// Most operations are these, so they have a copy of the lookup without its loops.
    #[inline(never)]
    pub fn apply_to_two(
        &mut self,
        operation: Operation,
        scalar: Scalar,
        a: &Word,
        b: &Word,
    ) -> Word {
        match shortcut(operation, scalar, a, b) {
            Some(bits) => Word::known(bits),
            None => self.apply_circuit(operation, scalar, &[a, b]),
        }
    }

    #[inline(always)]
    fn apply_circuit(&mut self, operation: Operation, scalar: Scalar, operands: &[&Word]) -> Word {
        let ceiling = recipe::ceiling(operation, scalar, operands);
        let key = Key::new(operation, scalar, operands, ceiling);
        let word = match self.recipes.get(&key) {
            Some(recipe) => follow(&mut self.window, recipe, operands, ceiling),
            None => self.apply_new(key, operation, scalar, operands),
        };
        self.steps += 1;
        if word.is_secret() {
            self.last_secret_step = self.steps;
        }
        if self.window.is_full() {
            self.close_window();
        }
        word
    }

    #[cold]
    fn apply_new(
        &mut self,
        key: Key,
        operation: Operation,
        scalar: Scalar,
        operands: &[&Word],
    ) -> Word {
        let family = match operation {
            Operation::Lookup { entry, .. } => (Operation::Lookup { table: 0, entry }, scalar),
            _ => (operation, scalar),
        };
        let has_room = self.spent_in_all < BUDGET_ALL
            && self.spent.get(&family).is_none_or(|&spent| spent < BUDGET_EACH);
        let width = |index| recipe::operand_width(operation, scalar, index);
        let is_general_operand = |index: usize| match operands[index] {
            Word::Secret(secret) => secret.shape() == ShapeId::full(width(index)),
            _ => index == 1 && operation.takes_distance(),
        };
        let is_general = (0..operands.len()).all(is_general_operand);
        let public_operands = operands.iter().filter(|word| !word.is_secret()).count();
        // Public work must stay free, and so must a public mask, even if their plans are not kept.
        let must_specialise = public_operands == operands.len()
            || (public_operands > 0 && matches!(operation, Operation::And | Operation::Or));
        if !(has_room || is_general || must_specialise) {
            let general = |(index, &word): (usize, &&Word)| {
                if is_general_operand(index) {
                    word.clone()
                } else {
                    self.spread(word, width(index))
                }
            };
            let words: Vec<Word> = operands.iter().enumerate().map(general).collect();
            return self.apply(operation, scalar, &words.iter().collect::<Vec<_>>());
        }

        let Compiled { recipe, effort } =
            recipe::compile(operation, scalar, operands, &mut self.shapes, &self.tables);
        self.steps += 32 + effort as u64 / 2;
        let word = follow(
            &mut self.window,
            &recipe,
            operands,
            recipe::ceiling(operation, scalar, operands),
        );
        if has_room || is_general {
            *self.spent.entry(family).or_default() += effort + 128;
            self.spent_in_all += effort + 128;
            self.recipes.insert(key, recipe);
        }
        word
    }
}

#[inline(always)]
fn shortcut(operation: Operation, scalar: Scalar, a: &Word, b: &Word) -> Option<u128> {
    operation.shortcut(scalar, a.public()?, b.public()?)
}
