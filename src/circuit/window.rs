//! Looks ahead over a bounded window of calls, and makes a stage of them.
//!
//! A call's *level* is one more than the highest of the calls in the window whose results it reads.
//! A stage has its calls level by level, and those of one plan in one group, so no call reads or
//! reuses the wires of another in its level. Calls whose results nothing reads are dropped. A value
//! has wires only from the stage in which it is first needed until its last use.
//!
//! All of this depends on the order of the calls alone, so both parties get the same stages.

use super::{CallNote, Constant, Group, Plan, Port, Span, Stage};
use std::cell::Cell;
use std::sync::Arc;

/// The most operands of a call.
pub const MAX_OPERANDS: usize = 3;

/// The most wires of a value.
const MAX_WIDTH: usize = 128;

/// When a window is full.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// It is, with this many calls to a level, once it also has `least_calls`.
    pub calls_a_level: usize,
    pub least_calls: usize,
    /// However narrow its levels, it is at any of these.
    pub calls: usize,
    pub plans: usize,
    pub result_wires: usize,
    pub input_wires: usize,
}

impl Bounds {
    /// For a protocol that pays nothing for depth: levels wide enough to fill the lanes, and then
    /// no wider, so that the labels stay in the cache.
    pub const GARBLING: Self = Self {
        calls_a_level: 128,
        least_calls: 1 << 10,
        calls: 1 << 16,
        plans: 1 << 12,
        result_wires: 1 << 20,
        input_wires: 1 << 16,
    };
}

/// Up to 128 wires. The number is used again once the value is released and its window closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(pub u32);

impl Value {
    /// In place of an operand. It has an entry like any other, which spares tests for it.
    pub const NONE: Self = Self(0);
}

/// A plan, with its number in the window that last called it. It serves one [`Window`] only.
pub struct Callee {
    plan: Arc<Plan>,
    width: u8,
    window: Cell<u64>,
    number: Cell<u16>,
}

impl Callee {
    pub fn new(plan: impl Into<Arc<Plan>>) -> Self {
        let plan = plan.into();
        let width = plan.outputs.len() as u8;
        Self { plan, width, window: Cell::new(0), number: Cell::new(0) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Home {
    Nowhere,
    /// Bits of this input, which no call has named yet.
    Outside(u8),
    /// The same, once a call of this window has.
    Wanted(u8),
    Store,
}

#[derive(Clone, Copy)]
struct Entry {
    home: Home,
    width: u8,
    /// Whether a later call may read it.
    is_held: bool,
    /// Its first wire in the store, or its first bit in its input.
    at: u32,
    /// Of the call in this window that makes it, or 0.
    level: u32,
    /// The level of the last call in this window that reads it, or 0.
    last_read: u32,
}

#[derive(Clone, Copy)]
struct Call {
    operands: [Value; MAX_OPERANDS],
    result: Value,
    level: u32,
    plan: u16,
    line: u16,
}

/// The store's size, and its free spans by width.
struct Allocator {
    size: usize,
    free: Vec<Vec<u32>>,
}

impl Allocator {
    #[inline]
    fn place(&mut self, entry: &mut Entry) -> Span {
        let width = usize::from(entry.width);
        entry.at = self.free[width].pop().unwrap_or_else(|| {
            self.size += width;
            (self.size - width) as u32
        });
        entry.home = Home::Store;
        entry.span()
    }

    #[inline]
    fn vacate(&mut self, entry: &mut Entry) {
        if std::mem::replace(&mut entry.home, Home::Nowhere) == Home::Store {
            self.free[usize::from(entry.width)].push(entry.at);
        }
    }

    /// Gives an input its wires, unless it has them or is no input.
    fn take_in(&mut self, entry: &mut Entry) -> Option<Port> {
        let (Home::Outside(input) | Home::Wanted(input)) = entry.home else { return None };
        let first_bit = entry.at as usize;
        Some(Port { value: input.into(), first_bit, span: self.place(entry) })
    }
}

impl Entry {
    #[inline]
    fn span(&self) -> Span {
        assert!(self.home == Home::Store, "a value is made before it is read");
        Span { at: self.at, len: self.width.into() }
    }
}

/// The numbers that no value has. They are given out in order, so that the entries of neighbouring
/// calls lie together; taken as they came back, they would soon be scattered past any cache.
#[derive(Default)]
struct Unused {
    bits: Vec<u64>,
    /// The words of `bits` that are not zero, the lowest last.
    words: Vec<u32>,
}

impl Unused {
    fn add(&mut self, values: &[Value]) {
        for &Value(number) in values {
            let word = number as usize / 64;
            if word >= self.bits.len() {
                self.bits.resize(word + 1, 0);
            }
            if self.bits[word] == 0 {
                self.words.push(word as u32);
            }
            self.bits[word] |= 1 << (number % 64);
        }
        self.words.sort_by_key(|&word| std::cmp::Reverse(word));
    }

    #[inline(always)]
    fn take(&mut self) -> Option<Value> {
        let word = *self.words.last()?;
        let bits = &mut self.bits[word as usize];
        let value = Value(64 * word + bits.trailing_zeros());
        *bits &= *bits - 1;
        if *bits == 0 {
            self.words.pop();
        }
        Some(value)
    }
}

pub struct Window {
    /// The line of source that the next calls are put down to.
    pub line: u16,
    bounds: Bounds,
    /// Counts the windows, from 1.
    number: u64,
    entries: Vec<Entry>,
    /// For each value that is an input as it came: which, and its first bit.
    origins: Vec<Option<(u8, u32)>>,
    unused: Unused,
    store: Allocator,
    calls: Vec<Call>,
    /// It is full at this many calls, as things stand.
    capacity: usize,
    wanted_inputs: Vec<Value>,
    constants: Vec<(Value, u128)>,
    /// The plans of the calls, in the order of their first use.
    plans: Vec<Arc<Plan>>,
    levels: u32,
    result_wires: usize,
    input_wires: usize,
}

impl Window {
    pub fn new(bounds: Bounds) -> Self {
        let none =
            Entry { home: Home::Nowhere, width: 0, is_held: true, at: 0, level: 0, last_read: 0 };
        Self {
            line: 0,
            bounds,
            number: 1,
            entries: vec![none],
            origins: Vec::new(),
            unused: Unused::default(),
            store: Allocator { size: 0, free: vec![Vec::new(); MAX_WIDTH + 1] },
            calls: Vec::new(),
            capacity: bounds.calls,
            wanted_inputs: Vec::new(),
            constants: Vec::new(),
            plans: Vec::new(),
            levels: 0,
            result_wires: 0,
            input_wires: 0,
        }
    }

    /// Every value's number is less than this.
    pub fn values(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    fn add(&mut self, home: Home, at: u32, width: u8, level: u32) -> Value {
        let entry = Entry { home, width, is_held: true, at, level, last_read: 0 };
        let Some(value) = self.unused.take() else {
            self.entries.push(entry);
            return Value(self.entries.len() as u32 - 1);
        };
        self.entries[value.0 as usize] = entry;
        value
    }

    /// Some bits of one of the program's inputs. No bit may be named twice.
    pub fn input(&mut self, input: u8, first_bit: u32, width: u8) -> Value {
        let value = self.add(Home::Outside(input), first_bit, width, 0);
        let number = value.0 as usize;
        self.origins.resize(self.origins.len().max(number + 1), None);
        self.origins[number] = Some((input, first_bit));
        value
    }

    /// If a value is some bits of an input: which input, the first bit, and the width.
    #[inline]
    pub fn origin(&self, Value(number): Value) -> Option<(u8, u32, u8)> {
        let (input, first_bit) = (*self.origins.get(number as usize)?)?;
        Some((input, first_bit, self.entries[number as usize].width))
    }

    pub fn constant(&mut self, bits: u128, width: u8) -> Value {
        let value = self.add(Home::Nowhere, 0, width, 0);
        self.constants.push((value, bits));
        self.result_wires += usize::from(width);
        value
    }

    /// The plan's inputs are the operands' wires in turn, and its outputs are the result's. All
    /// calls of one callee have as many operands.
    #[inline(always)]
    pub fn call(&mut self, callee: &Callee, operands: [Value; MAX_OPERANDS]) -> Value {
        let mut level = 0;
        for operand in operands {
            let entry = &mut self.entries[operand.0 as usize];
            level = level.max(entry.level);
            if let Home::Outside(input) = entry.home {
                entry.home = Home::Wanted(input);
                self.input_wires += usize::from(entry.width);
                self.wanted_inputs.push(operand);
            }
        }
        level += 1;
        if callee.window.get() != self.number || level > self.levels {
            self.widen(callee, level);
        }
        let result = self.add(Home::Nowhere, 0, callee.width, level);
        self.result_wires += usize::from(callee.width);
        let plan = callee.number.get();
        self.calls.push(Call { operands, result, level, plan, line: self.line });
        result
    }

    /// Makes room for a new plan or a new level.
    #[inline(never)]
    fn widen(&mut self, callee: &Callee, level: u32) {
        if callee.window.replace(self.number) != self.number {
            callee.number.set(self.plans.len() as u16);
            self.plans.push(callee.plan.clone());
        }
        self.levels = self.levels.max(level);
        let Bounds { calls_a_level, least_calls, calls, plans, .. } = self.bounds;
        let wide_enough = least_calls.max(calls_a_level * self.levels as usize);
        self.capacity = if self.plans.len() < plans { wide_enough.min(calls) } else { 0 };
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.calls.len() >= self.capacity
            || self.result_wires >= self.bounds.result_wires
            || self.input_wires >= self.bounds.input_wires
    }

    /// Makes a stage of the calls so far. `released` are the values, new or old, that no later call
    /// will name.
    pub fn close(&mut self, released: &[Value]) -> Stage {
        let mut stage = Stage::default();
        for value in released {
            self.entries[value.0 as usize].is_held = false;
            if let Some(origin) = self.origins.get_mut(value.0 as usize) {
                *origin = None;
            }
        }
        let live = self.live_calls();
        for value in released {
            let entry = &mut self.entries[value.0 as usize];
            if entry.last_read == 0 {
                self.store.vacate(entry);
            }
        }
        self.place_inputs_and_constants(&mut stage);
        // By level, then by plan, then as they came.
        let by_plan = counting_sort(&live, self.plans.len(), |call| self.calls[call].plan.into());
        let order =
            counting_sort(&by_plan, self.levels as usize + 1, |call| self.calls[call].level);
        self.place_calls(&order, &mut stage);
        stage.store = self.store.size;

        self.unused.add(released);
        self.number += 1;
        self.calls.clear();
        self.capacity = self.bounds.calls;
        self.plans.clear();
        self.levels = 0;
        self.result_wires = 0;
        self.input_wires = 0;
        stage
    }

    /// The same, with the wires of some `results` that are still held. Even an input that no call
    /// has named gets its wires.
    pub fn close_with(&mut self, released: &[Value], results: &[Value]) -> (Stage, Vec<Span>) {
        let passed_through: Vec<Port> = results
            .iter()
            .filter_map(|value| self.store.take_in(&mut self.entries[value.0 as usize]))
            .collect();
        let mut stage = self.close(released);
        stage.inputs.extend(passed_through);
        (stage, results.iter().map(|value| self.entries[value.0 as usize].span()).collect())
    }

    /// Closes the last window. The program's outputs are the `results`, cut into values of the
    /// given widths.
    pub fn finish(mut self, released: &[Value], results: &[Value], widths: &[usize]) -> Stage {
        let (mut stage, spans) = self.close_with(released, results);
        let mut spans = spans.into_iter();
        for (value, &width) in widths.iter().enumerate() {
            let mut first_bit = 0;
            while first_bit < width
                && let Some(span) = spans.next()
            {
                stage.outputs.push(Port { value, first_bit, span });
                first_bit += span.len as usize;
            }
        }
        Stage { is_last: true, ..stage }
    }

    /// The places of the calls whose results are needed. It also notes the last read of each value.
    fn live_calls(&mut self) -> Vec<u32> {
        let mut live = Vec::with_capacity(self.calls.len());
        for (place, call) in self.calls.iter().enumerate().rev() {
            let result = &self.entries[call.result.0 as usize];
            if result.is_held || result.last_read > 0 {
                live.push(place as u32);
                for operand in call.operands {
                    let last_read = &mut self.entries[operand.0 as usize].last_read;
                    *last_read = call.level.max(*last_read);
                }
            }
        }
        live.reverse();
        live
    }

    fn place_inputs_and_constants(&mut self, stage: &mut Stage) {
        for value in self.wanted_inputs.drain(..) {
            let entry = &mut self.entries[value.0 as usize];
            match entry.home {
                Home::Wanted(input) if entry.last_read == 0 => entry.home = Home::Outside(input),
                _ => stage.inputs.extend(self.store.take_in(entry)),
            }
        }
        for (value, bits) in self.constants.drain(..) {
            let entry = &mut self.entries[value.0 as usize];
            if entry.is_held || entry.last_read > 0 {
                stage.constants.push(Constant { span: self.store.place(entry), bits });
            }
        }
    }

    fn place_calls(&mut self, order: &[u32], stage: &mut Stage) {
        let Self { calls, entries, store, plans, .. } = self;
        let call = |&place: &u32| &calls[place as usize];
        stage.spans.reserve(3 * order.len());
        stage.notes.reserve(order.len());
        // Wires that a level reads for the last time are free only once it is over.
        let mut spent: Vec<Value> = Vec::new();
        let mut level = 0;
        for group in
            order.chunk_by(|a, b| (call(a).level, call(a).plan) == (call(b).level, call(b).plan))
        {
            let first = call(&group[0]);
            if std::mem::replace(&mut level, first.level) != first.level {
                spent.drain(..).for_each(|value| store.vacate(&mut entries[value.0 as usize]));
            }
            let reads = first.operands.iter().filter(|&&operand| operand != Value::NONE).count();
            let plan = plans[usize::from(first.plan)].clone();
            stage.push_group(Group { plan, calls: group.len(), reads, writes: 1 });
            for call in group.iter().map(call) {
                for &operand in call.operands.iter().filter(|&&operand| operand != Value::NONE) {
                    let entry = &mut entries[operand.0 as usize];
                    stage.spans.push(entry.span());
                    if entry.last_read == level {
                        entry.last_read = 0;
                        spent.extend(Some(operand).filter(|_| !entry.is_held));
                    }
                }
                let result = &mut entries[call.result.0 as usize];
                result.level = 0;
                stage.notes.push(CallNote { line: call.line, outlasts_stage: result.is_held });
                stage.spans.push(store.place(result));
            }
        }
        spent.drain(..).for_each(|value| store.vacate(&mut entries[value.0 as usize]));
    }
}

/// Sorts places stably, by a key that is less than `keys`.
fn counting_sort(places: &[u32], keys: usize, key: impl Fn(usize) -> u32) -> Vec<u32> {
    let mut starts = vec![0u32; keys + 1];
    for &place in places {
        starts[key(place as usize) as usize + 1] += 1;
    }
    for key in 0..keys {
        starts[key + 1] += starts[key];
    }
    let mut sorted = vec![0; places.len()];
    for &place in places {
        let start = &mut starts[key(place as usize) as usize];
        sorted[*start as usize] = place;
        *start += 1;
    }
    sorted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Bit, Graph, OutputUse, Program};
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    type Native = fn(u8, u8) -> u8;

    fn plan(gadget: fn(&Graph, &[Bit], &[Bit]) -> Vec<Bit>) -> Callee {
        let graph = Graph::new(16);
        let inputs = graph.inputs();
        let outputs = gadget(&graph, &inputs[..8], &inputs[8..]);
        Callee::new(Plan::compile(graph.finish(outputs), OutputUse::Reused))
    }

    /// The output bytes for an input of bytes.
    fn run(stages: Vec<Stage>, input: &[u8]) -> Vec<u8> {
        let script: Vec<_> = stages.into_iter().map(Arc::new).collect();
        let program = Program::new(script, [0; 32], 0, None);
        let mut output = Vec::new();
        let feed = |port: &Port, wires: &mut [u8]| {
            for (bit, wire) in wires.iter_mut().enumerate() {
                *wire = input[port.first_bit / 8] >> bit & 1;
            }
        };
        let byte = |wires: &[u8]| wires.iter().rev().fold(0, |byte, wire| byte << 1 | wire & 1);
        program.simulate(feed, |wires| output.push(byte(wires))).unwrap();
        output
    }

    #[test]
    fn random_calls_give_native_results_wherever_the_windows_are_cut() {
        let mut random = StdRng::seed_from_u64(1);
        for most_calls in [1, 2, 7, 50, 400, 5000] {
            let operations: [(_, Native); 3] = [
                (plan(Graph::add), u8::wrapping_add),
                (plan(Graph::subtract), u8::wrapping_sub),
                (plan(Graph::multiply), u8::wrapping_mul),
            ];
            let mut window = Window::new(Bounds { calls: most_calls, ..Bounds::GARBLING });
            let input: Vec<u8> = (0..60).map(|_| random.random()).collect();
            let mut held: Vec<(Value, u8)> =
                (0..).zip(&input).map(|(at, &byte)| (window.input(0, 8 * at, 8), byte)).collect();
            let mut stages = Vec::new();
            let mut released = Vec::new();
            for _ in 0..300 {
                let [a, b, replaced] = [(); 3].map(|()| random.random_range(0..held.len()));
                let new = match operations.get(random.random_range(0..4)) {
                    Some((plan, native)) => (
                        window.call(plan, [held[a].0, held[b].0, Value::NONE]),
                        native(held[a].1, held[b].1),
                    ),
                    None => (window.constant(a as u128, 8), a as u8),
                };
                released.push(std::mem::replace(&mut held[replaced], new).0);
                if window.is_full() {
                    stages.push(window.close(&std::mem::take(&mut released)));
                }
            }
            let (results, expected): (Vec<Value>, Vec<u8>) = held.into_iter().unzip();
            stages.push(window.finish(&released, &results, &[8 * results.len()]));
            assert_eq!(run(stages, &input), expected, "{most_calls} calls to a window");
        }
    }

    #[test]
    fn interleaved_chains_make_wide_levels_and_unread_results_make_nothing() {
        let add = plan(Graph::add);
        let multiply = plan(Graph::multiply);
        let mut window = Window::new(Bounds::GARBLING);
        let never_needed = window.input(1, 0, 8);
        let mut released = vec![never_needed];
        let mut results = Vec::new();
        for chain in 0..100 {
            let mut value = window.input(0, 8 * chain, 8);
            for _ in 0..5 {
                released
                    .extend([value, window.call(&multiply, [value, never_needed, Value::NONE])]);
                value = window.call(&add, [value, Value::NONE, value]);
            }
            results.push(value);
        }
        let stage = window.finish(&released, &results, &[800]);
        let sizes: Vec<usize> = stage.groups.iter().map(|group| group.calls).collect();
        assert_eq!(sizes, [100; 5]);
        assert_eq!(stage.cost.ands, 500 * add.plan.cost.ands);
        assert!(stage.inputs.iter().all(|port| port.value == 0));
        // Two levels' wires are all that are ever alive.
        assert_eq!(stage.store, 2 * 800);
    }
}
