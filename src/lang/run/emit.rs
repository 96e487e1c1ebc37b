//! Turns operations on words into calls of cached plans, and hands those on a stage at a time.

use super::recipe::{self, Compiled, Key, Operand, Recipe, Source};
use super::shape::{ShapeId, Shapes};
use super::word::{Released, Wires, Word, all_ones};
use crate::circuit::window::{Bounds, MAX_OPERANDS, Value, Window};
use crate::circuit::{Plan, Stage};
use crate::lang::operation::{Operation, Scalar};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// How many gates of specialised plans are cached for one operation, and for all. Past that, as for
/// `x * i` over many `i`, the general plan serves.
const BUDGET_EACH: usize = 1 << 19;
const BUDGET_ALL: usize = 1 << 21;

/// How much of public tables gets plans of its own. Later ones are read as secret arrays are.
const MAX_TABLE_BITS: usize = 1 << 23;

/// A stage, with how far the interpreter had got at its end.
pub struct Piece {
    pub stage: Stage,
    pub steps: u64,
    /// Whether it was within a loop that may never end.
    pub is_in_doubt: bool,
}

/// Takes a piece, and says whether more are wanted.
pub type Sink<'a> = &'a mut dyn FnMut(Piece) -> bool;

/// The calls that have been made, and are not yet in a stage.
struct Calls {
    window: Window,
    released: Released,
}

impl Calls {
    #[inline]
    fn hold(&self, value: Value) -> Rc<Wires> {
        Rc::new(Wires { value, released: self.released.clone() })
    }

    /// Only the secret operands go to the plan.
    #[inline]
    fn make(&mut self, plan: &Arc<Plan>, operands: &[&Word]) -> Rc<Wires> {
        let mut values = [Value::default(); MAX_OPERANDS];
        let mut count = 0;
        for operand in operands {
            if let Word::Secret { wires, .. } = operand {
                values[count] = wires.value;
                count += 1;
            }
        }
        let result = self.window.call(plan, &values[..count]);
        self.hold(result)
    }

    #[inline]
    fn follow(&mut self, recipe: &Recipe, operands: &[&Word], bound: u128) -> Word {
        let (source, shape, width, upper_bound) = match recipe {
            Recipe::Public(word) => return word.clone(),
            Recipe::Secret { source, shape, width, upper_bound } => {
                (source, *shape, *width, bound.min(*upper_bound))
            }
        };
        let wires = match source {
            Source::Call(plan) => self.make(plan, operands),
            Source::Operand(index) => match operands[*index] {
                Word::Secret { shape: same, .. } if *same == shape => {
                    return operands[*index].clone();
                }
                Word::Secret { wires, .. } => wires.clone(),
                Word::Public { .. } => unreachable!("a public word has no wires to share"),
            },
        };
        Word::Secret { wires, shape, width, ceiling: upper_bound.try_into().unwrap_or(u64::MAX) }
    }
}

fn fully_secret(wires: Rc<Wires>, width: u8) -> Word {
    let ceiling = all_ones(width).try_into().unwrap_or(u64::MAX);
    Word::Secret { wires, shape: ShapeId::full(width), width, ceiling }
}

pub struct Emitter<'a> {
    sink: Sink<'a>,
    calls: Calls,
    shapes: Shapes,
    recipes: FxHashMap<Key, Recipe>,
    spreadings: FxHashMap<ShapeId, Arc<Plan>>,
    spent: FxHashMap<(Operation, Scalar), usize>,
    spent_in_all: usize,
    tables: Vec<Vec<u128>>,
    table_bits: usize,
    table_numbers: FxHashMap<Vec<u128>, u32>,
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
            calls: Calls { window, released: Released::default() },
            shapes: Shapes::new(),
            recipes: FxHashMap::default(),
            spreadings: FxHashMap::default(),
            spent: FxHashMap::default(),
            spent_in_all: 0,
            tables: Vec::new(),
            table_bits: 0,
            table_numbers: FxHashMap::default(),
            steps: 0,
            last_secret_step: 0,
            store: 0,
            is_in_doubt: false,
            is_abandoned: false,
        }
    }

    /// Some bits of one of the program's inputs. No bit may be asked for twice.
    pub fn input(&mut self, input: u8, first_bit: u32, width: u8) -> Word {
        let value = self.calls.window.input(input, first_bit, width);
        fully_secret(self.calls.hold(value), width)
    }

    /// The word with a wire for each bit, as if nothing were known of it.
    fn spread(&mut self, word: &Word) -> Word {
        let width = word.width();
        let wires = match word {
            Word::Secret { shape, .. } if *shape == ShapeId::full(width) => return word.clone(),
            Word::Secret { shape, .. } => {
                let compile = || recipe::spreading(self.shapes.get(*shape));
                self.calls.make(self.spreadings.entry(*shape).or_insert_with(compile), &[word])
            }
            Word::Public { halves, .. } => {
                let value = self.calls.window.constant(bytemuck::cast(*halves), width);
                self.calls.hold(value)
            }
        };
        fully_secret(wires, width)
    }

    /// The last piece. The program's outputs are the `results`, cut into values of these widths.
    pub fn finish(mut self, results: Vec<Word>, widths: &[usize]) -> Piece {
        let results: Vec<Word> = results.into_iter().map(|word| self.spread(&word)).collect();
        let value = |word: &Word| match word {
            Word::Secret { wires, .. } => wires.value,
            Word::Public { .. } => unreachable!("it was spread"),
        };
        let values: Vec<Value> = results.iter().map(value).collect();
        let stage = self.calls.window.finish(&self.calls.released.take(), &values, widths);
        Piece { stage, steps: self.steps, is_in_doubt: false }
    }

    #[inline(never)]
    fn close_window(&mut self) {
        let mut released = self.calls.released.borrow_mut();
        let stage = self.calls.window.close(&released);
        released.clear();
        self.store = stage.store;
        let piece = Piece { stage, steps: self.steps, is_in_doubt: self.is_in_doubt };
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
        match condition.public() {
            _ if then.is_same(otherwise) => then.clone(),
            Some(known) => if known == 1 { then } else { otherwise }.clone(),
            None => self.apply_circuit(
                Operation::Select,
                Scalar::Int { width: then.width(), signed: false },
                &[then, otherwise, condition],
            ),
        }
    }

    pub fn logic(&mut self, operation: Operation, operands: &[&Word]) -> Word {
        self.apply(operation, Scalar::BOOL, operands)
    }

    #[inline]
    pub fn apply(&mut self, operation: Operation, scalar: Scalar, operands: &[&Word]) -> Word {
        if operands.len() <= 2
            && let Some(a) = operands[0].public()
            && let Some(b) = operands[operands.len() - 1].public()
            && let Some((bits, width)) = operation.shortcut(scalar, a, b)
        {
            return Word::known(bits, width);
        }
        self.apply_circuit(operation, scalar, operands)
    }

    fn apply_circuit(&mut self, operation: Operation, scalar: Scalar, operands: &[&Word]) -> Word {
        let bound = recipe::upper_bound(operation, scalar, operands);
        let is_narrow = bound <= scalar.mask() >> 1;
        let result_bits = if is_narrow { 128 - bound.leading_zeros() as u8 } else { 128 };
        let mut key = Key { operation, scalar, operands: Default::default(), result_bits };
        for (operand, word) in key.operands.iter_mut().zip(operands) {
            *operand = Operand::of(word);
        }
        if operation.takes_distance()
            && let Operand::Public { halves, .. } = &mut key.operands[1]
        {
            *halves = [halves[0] & u64::from(scalar.width() - 1), 0];
        }
        let word = match self.recipes.get(&key) {
            Some(recipe) => self.calls.follow(recipe, operands, bound),
            None => self.apply_new(key, operands, bound),
        };
        self.steps += 1;
        if word.public().is_none() {
            self.last_secret_step = self.steps;
        }
        if self.calls.window.is_full() {
            self.close_window();
        }
        word
    }

    #[inline(never)]
    fn apply_new(&mut self, key: Key, operands: &[&Word], bound: u128) -> Word {
        let Key { operation, scalar, .. } = key;
        let family = match operation {
            Operation::Lookup { entry, .. } => (Operation::Lookup { table: 0, entry }, scalar),
            _ => (operation, scalar),
        };
        let has_room = self.spent_in_all < BUDGET_ALL
            && self.spent.get(&family).is_none_or(|&spent| spent < BUDGET_EACH);
        let is_general_operand = |index: usize| match operands[index] {
            Word::Public { .. } => index == 1 && operation.takes_distance(),
            Word::Secret { shape, width, .. } => *shape == ShapeId::full(*width),
        };
        let is_general = (0..operands.len()).all(is_general_operand);
        let public_operands = operands.iter().filter(|word| word.public().is_some()).count();
        // Public work must stay free, and so must a public mask, even if their plans are not kept.
        let must_specialise = public_operands == operands.len()
            || (public_operands > 0 && matches!(operation, Operation::And | Operation::Or));
        if !(has_room || is_general || must_specialise) {
            let general = |(index, &word): (usize, &&Word)| {
                if is_general_operand(index) { word.clone() } else { self.spread(word) }
            };
            let words: Vec<Word> = operands.iter().enumerate().map(general).collect();
            return self.apply_circuit(operation, scalar, &words.iter().collect::<Vec<_>>());
        }

        let Compiled { recipe, effort } = recipe::compile(&key, &mut self.shapes, &self.tables);
        self.steps += 32 + effort as u64 / 2;
        let word = self.calls.follow(&recipe, operands, bound);
        if has_room || is_general {
            *self.spent.entry(family).or_default() += effort + 128;
            self.spent_in_all += effort + 128;
            self.recipes.insert(key, recipe);
        }
        word
    }
}
