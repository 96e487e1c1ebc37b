//! Words, and the calls that compute them. A plan is specialised to the bits of its operands that
//! are public, so a shift by a constant is free and a widened byte multiplies as a byte.

use crate::circuit::gadgets::{constant, known_value};
use crate::circuit::{Bit, Graph, OutputUse, Plan, Span};
use crate::lang::operation::{Operation, Scalar};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// How many gates of specialised plans are cached for one operation, and for all. Past that, as for
/// `x * i` over many `i`, the general plan serves.
const BUDGET_EACH: usize = 1 << 19;
const BUDGET_ALL: usize = 1 << 21;

/// How much of public tables gets plans of its own. Later ones are read as secret arrays are.
const MAX_TABLE_BITS: usize = 1 << 23;

#[derive(Clone)]
pub enum Step {
    Call { plan: Arc<Plan>, inputs: [Span; 5], outputs: [Span; 2] },
    Constant { span: Span, bits: u128 },
}

/// Where steps go.
pub trait Sink {
    /// False if no more are wanted.
    fn accept(&mut self, step: Step) -> bool;
}

/// The store's size, and its free spans by width.
struct Store {
    size: usize,
    free: Vec<Vec<u32>>,
}

/// Wires of the store, which return to it when no word has them any more.
struct Wires {
    span: Span,
    store: Rc<RefCell<Store>>,
}

impl Drop for Wires {
    fn drop(&mut self) {
        self.store.borrow_mut().free[self.span.len as usize].push(self.span.at);
    }
}

/// Which bits of a word are public, and their values.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Shape {
    known: u128,
    bits: u128,
    width: u8,
}

impl Shape {
    fn secret(width: u8) -> Self {
        Self { known: 0, bits: 0, width }
    }

    fn of(word: &[Bit]) -> Self {
        let (known, bits) = known_value(word);
        Self { known, bits, width: word.len() as u8 }
    }

    fn is_public(self) -> bool {
        self.known.count_ones() == u32::from(self.width)
    }
}

/// A scalar. Unless all its bits are public, all of them have wires, the public ones too.
#[derive(Clone)]
pub struct Word {
    shape: Shape,
    wires: Option<Rc<Wires>>,
    /// The most that it can be, if that is known and below `u64::MAX`. It keeps counters narrow.
    ceiling: u64,
}

impl Word {
    #[inline]
    pub fn known(bits: u128, width: u8) -> Self {
        Self {
            shape: Shape { known: u128::MAX >> (128 - width), bits, width },
            wires: None,
            ceiling: u64::MAX,
        }
    }

    pub fn truth(value: bool) -> Self {
        Self::known(value.into(), 1)
    }

    #[inline]
    pub fn public(&self) -> Option<u128> {
        self.wires.is_none().then_some(self.shape.bits)
    }

    /// The most that it can be, as an unsigned number.
    pub fn upper_bound(&self) -> u128 {
        let by_bits = self.shape.bits | (!self.shape.known & u128::MAX >> (128 - self.shape.width));
        if self.ceiling == u64::MAX { by_bits } else { by_bits.min(self.ceiling.into()) }
    }

    /// Notes what the result of an operation cannot exceed. Its higher bits are then public zeros.
    fn bounded(mut self, operation: Operation, scalar: Scalar, operands: &[&Word]) -> Self {
        let bound = match (operation, scalar) {
            (Operation::Add, Scalar::Int { .. }) => {
                operands[0].upper_bound().saturating_add(operands[1].upper_bound())
            }
            (Operation::Select, _) => operands[0].upper_bound().max(operands[1].upper_bound()),
            _ => return self,
        };
        if bound < self.upper_bound().min(u64::MAX.into()) && self.wires.is_some() {
            let known =
                self.shape.known | (scalar.mask() & u128::MAX << (128 - bound.leading_zeros()));
            if !(Shape { known, ..self.shape }).is_public() {
                (self.shape.known, self.ceiling) = (known, bound as u64);
            }
        }
        self
    }

    pub fn width(&self) -> u8 {
        self.shape.width
    }

    pub fn span(&self) -> Option<Span> {
        self.wires.as_ref().map(|wires| wires.span)
    }

    /// Whether they are equal whatever the secrets are.
    pub fn is_same(&self, other: &Self) -> bool {
        self.shape == other.shape
            && self.span().map(|span| span.at) == other.span().map(|span| span.at)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    operation: Operation,
    scalar: Scalar,
    operands: [Shape; 3],
}

/// What an operation comes to, for operands of some shape.
#[derive(Clone)]
enum Recipe {
    Public(Shape),
    Operand(usize),
    Call(Arc<Plan>, Shape),
}

pub struct Emitter<'a> {
    sink: &'a mut dyn Sink,
    store: Rc<RefCell<Store>>,
    recipes: FxHashMap<Key, Recipe>,
    spent: FxHashMap<(Operation, Scalar), usize>,
    spent_in_all: usize,
    tables: Vec<Vec<u128>>,
    table_bits: usize,
    table_numbers: FxHashMap<Vec<u128>, u32>,
    pub steps: u64,
    pub is_abandoned: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        let store = Rc::new(RefCell::new(Store { size: 0, free: vec![Vec::new(); 129] }));
        let (recipes, spent, tables, table_numbers) = Default::default();
        Self {
            sink,
            store,
            recipes,
            spent,
            spent_in_all: 0,
            table_bits: 0,
            tables,
            table_numbers,
            steps: 0,
            is_abandoned: false,
        }
    }

    pub fn store_size(&self) -> usize {
        self.store.borrow().size
    }

    fn allocate(&mut self, shape: Shape) -> (Word, Span) {
        let (mut store, width) = (self.store.borrow_mut(), usize::from(shape.width));
        let at = store.free[width].pop().map(|at| at as usize).unwrap_or_else(|| {
            store.size += width;
            store.size - width
        });
        let span = Span::new(at, width);
        (
            Word {
                shape,
                wires: Some(Rc::new(Wires { span, store: self.store.clone() })),
                ceiling: u64::MAX,
            },
            span,
        )
    }

    /// A secret word. Before any word is dropped, they lie one after another.
    pub fn input(&mut self, width: u8) -> Word {
        self.allocate(Shape::secret(width)).0
    }

    fn emit(&mut self, step: Step) {
        self.steps += 1;
        self.is_abandoned |= !self.sink.accept(step);
    }

    /// The word on wires, as if none of it were public.
    pub fn in_store(&mut self, word: &Word) -> Word {
        let shape = Shape::secret(word.width());
        let Some(bits) = word.public() else {
            return Word { shape, wires: word.wires.clone(), ceiling: u64::MAX };
        };
        let (word, span) = self.allocate(shape);
        self.emit(Step::Constant { span, bits });
        word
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
            None => self.apply(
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
        if operands.iter().all(|word| word.wires.is_none())
            && let Some((bits, width)) = operation.shortcut(
                scalar,
                operands[0].shape.bits,
                operands[operands.len() - 1].shape.bits,
            )
        {
            return Word::known(bits, width);
        }
        self.apply_circuit(operation, scalar, operands).bounded(operation, scalar, operands)
    }

    fn apply_circuit(&mut self, operation: Operation, scalar: Scalar, operands: &[&Word]) -> Word {
        let mut key = Key { operation, scalar, operands: Default::default() };
        key.operands.iter_mut().zip(operands).for_each(|(shape, word)| *shape = word.shape);
        let has_public_distance = operation.takes_distance() && operands[1].wires.is_none();
        if has_public_distance {
            key.operands[1].bits &= u128::from(scalar.width() - 1);
        }
        if let Some(recipe) = self.recipes.get(&key) {
            return self.follow(recipe.clone(), operands);
        }

        let family = match operation {
            Operation::Lookup { entry, .. } => (Operation::Lookup { table: 0, entry }, scalar),
            _ => (operation, scalar),
        };
        let has_room = self.spent_in_all < BUDGET_ALL
            && self.spent.get(&family).is_none_or(|&spent| spent < BUDGET_EACH);
        let generalised =
            |index: usize| index < operands.len() && !(index == 1 && has_public_distance);
        let is_general = (0..3).all(|index| !generalised(index) || key.operands[index].known == 0);
        let public_operands = operands.iter().filter(|word| word.wires.is_none()).count();
        // Public work must stay free, and so must a public mask, even if their plans are not kept.
        let must_specialise = public_operands == operands.len()
            || (public_operands > 0 && matches!(operation, Operation::And | Operation::Or));
        if !(has_room || is_general || must_specialise) {
            let words: Vec<Word> = operands
                .iter()
                .enumerate()
                .map(
                    |(index, &word)| {
                        if generalised(index) { self.in_store(word) } else { word.clone() }
                    },
                )
                .collect();
            return self.apply_circuit(operation, scalar, &words.iter().collect::<Vec<_>>());
        }

        let (recipe, gates) = self.compile(key);
        self.steps += 32 + gates as u64 / 2;
        if has_room || is_general {
            *self.spent.entry(family).or_default() += gates + 128;
            self.spent_in_all += gates + 128;
            self.recipes.insert(key, recipe.clone());
        }
        self.follow(recipe, operands)
    }

    /// The recipe, and the gates that it took to find.
    fn compile(&self, Key { operation, scalar, operands }: Key) -> (Recipe, usize) {
        let graph = Graph::new(
            operands
                .iter()
                .filter(|shape| !shape.is_public())
                .map(|shape| usize::from(shape.width))
                .sum(),
        );
        let mut wires = graph.inputs().into_iter();
        let words = operands.map(|shape| {
            let mut word = constant(shape.bits, shape.width.into());
            if !shape.is_public() {
                word.iter_mut()
                    .zip(&mut wires)
                    .enumerate()
                    .filter(|(at, _)| shape.known >> at & 1 == 0)
                    .for_each(|(_, (bit, wire))| *bit = wire);
            }
            word
        });
        let result =
            operation.build(&graph, scalar, [&words[0], &words[1], &words[2]], &self.tables);
        let (shape, gates) = (Shape::of(&result), graph.gate_count());
        if shape.is_public() {
            // Folding makes no gates, but a float's takes about as long as making thousands.
            let effort = if matches!(scalar, Scalar::Float(_)) && operation != Operation::Negate {
                4000
            } else {
                0
            };
            return (Recipe::Public(shape), gates + effort);
        }
        match words.iter().position(|word| *word == result) {
            Some(operand) => (Recipe::Operand(operand), gates),
            None => (
                Recipe::Call(
                    Arc::new(Plan::compile(&graph.finish(result), OutputUse::Reused)),
                    shape,
                ),
                gates,
            ),
        }
    }

    fn follow(&mut self, recipe: Recipe, operands: &[&Word]) -> Word {
        match recipe {
            Recipe::Public(shape) => Word { shape, wires: None, ceiling: u64::MAX },
            Recipe::Operand(index) => operands[index].clone(),
            Recipe::Call(plan, shape) => {
                let mut inputs = [Span::default(); 5];
                inputs
                    .iter_mut()
                    .zip(operands)
                    .for_each(|(span, word)| *span = word.span().unwrap_or_default());
                let (word, span) = self.allocate(shape);
                self.emit(Step::Call { plan, inputs, outputs: [span, Span::default()] });
                word
            }
        }
    }
}
