//! Maps, sets and queues. A secret key cannot be hashed to a place, so each is a `Vec`, and finding
//! a key looks at every entry.

use crate::adaptors::Copied;
use crate::cmp::is_less;
use crate::intrinsics::padded;
use crate::iter::{drive, refuse_hint};
use crate::marker::Plain;
use crate::ops::{Deref, DerefMut, Index};
use crate::slice::{Iter, IterMut};
use crate::sources::{Indexed, Source};

pub type HashMap<K, V> = Map<K, V, false>;
pub type BTreeMap<K, V> = Map<K, V, true>;
pub type HashSet<T> = Set<T, false>;
pub type BTreeSet<T> = Set<T, true>;

/// Its entries are in the order of their keys, or else in the order in which they came.
#[derive(Clone, Default)]
pub struct Map<K, V, const IS_SORTED: bool> {
    entries: Vec<(K, V)>,
}

pub struct Entry<K, V, const IS_SORTED: bool> {
    map: &mut Map<K, V, IS_SORTED>,
    key: K,
    place: Option<usize>,
}

impl<K, V, const IS_SORTED: bool> Map<K, V, IS_SORTED> {
    fn place_of(&self, wanted: &K) -> Option<usize> {
        let is_wanted = |key: &K| {
            if IS_SORTED {
                if implements!(K: Plain) { key == wanted } else { K::cmp(key, wanted).is_eq() }
            } else {
                key == wanted
            }
        };
        self.keys().position(is_wanted)
    }

    fn value_at(&mut self, place: usize) -> &mut V {
        &mut padded(self.entries.as_mut_slice())[place].1
    }

    /// Gives the place of a key that is new.
    fn add(&mut self, key: K, value: V) -> usize {
        let place = if IS_SORTED {
            self.keys().filter(|old| is_less(*old, &key)).count()
        } else {
            self.entries.len()
        };
        if IS_SORTED {
            self.entries.make_way(place, (key, value))
        } else {
            self.entries.push((key, value))
        }
        place
    }

    pub fn new() -> Self {
        Map { entries: Vec::new() }
    }

    pub fn with_capacity(_: usize) -> Self {
        Map::new()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn clear(&mut self) {
        self.entries.clear()
    }

    pub fn contains_key(&self, key: &K) -> bool {
        self.place_of(key).is_some()
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.place_of(key).map(|place| &padded(self.entries.as_slice())[place].1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.place_of(key).map(|place| self.value_at(place))
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let Some(old) = self.get_mut(&key) else {
            self.add(key, value);
            return None;
        };
        Some(crate::mem::replace(old, value))
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.place_of(key).map(|place| self.entries.remove(place).1)
    }

    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, mut keep: F) {
        self.entries.retain_mut(|(key, value)| keep(key, value))
    }

    pub fn entry(&mut self, key: K) -> Entry<K, V, IS_SORTED> {
        Entry { map: self, key, place: self.place_of(&key) }
    }

    pub fn iter(&self) -> Indexed<Pairs<Iter<(K, V)>>> {
        viewed(Pairs(self.entries.iter()), self.len())
    }

    pub fn iter_mut(&mut self) -> Indexed<Pairs<IterMut<(K, V)>>> {
        viewed(Pairs(self.entries.iter_mut()), self.len())
    }

    pub fn keys(&self) -> Indexed<Keys<K, V>> {
        viewed(Keys(self.entries.iter()), self.len())
    }

    pub fn values(&self) -> Indexed<Values<Iter<(K, V)>>> {
        viewed(Values(self.entries.iter()), self.len())
    }

    pub fn values_mut(&mut self) -> Indexed<Values<IterMut<(K, V)>>> {
        viewed(Values(self.entries.iter_mut()), self.len())
    }

    pub fn into_keys(self) -> Copied<Indexed<Keys<K, V>>, K> {
        self.keys().copied()
    }

    pub fn into_values(self) -> Copied<Indexed<Values<Iter<(K, V)>>>, V> {
        self.values().copied()
    }

    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        self.iter().next()
    }

    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        self.iter().next_back()
    }
}

impl<K, V, const IS_SORTED: bool> Entry<K, V, IS_SORTED> {
    pub fn or_insert_with<F: FnOnce() -> V>(self, value: F) -> &mut V {
        self.map.value_at(self.place.unwrap_or_else(|| self.map.add(self.key, value())))
    }

    pub fn or_insert(self, value: V) -> &mut V {
        self.or_insert_with(|| value)
    }

    pub fn or_default(self) -> &mut V {
        self.or_insert_with(V::default)
    }

    pub fn and_modify<F: FnOnce(&mut V)>(self, change: F) -> Self {
        if let Some(place) = self.place {
            change(self.map.value_at(place));
        }
        self
    }
}

fn viewed<S>(source: S, length: usize) -> Indexed<S> {
    Indexed { source, left: 0..length }
}

#[derive(Clone)]
pub struct Keys<K, V>(Iter<(K, V)>);

#[derive(Clone)]
pub struct Values<I>(I);

#[derive(Clone)]
pub struct Pairs<I>(I);

impl<K, V> Source for Keys<K, V> {
    type Piece = &K;

    fn piece(&self, index: usize) -> &K {
        &self.0.at(index).0
    }
}

impl<K, V> Source for Values<Iter<(K, V)>> {
    type Piece = &V;

    fn piece(&self, index: usize) -> &V {
        &self.0.at(index).1
    }
}

impl<K, V> Source for Values<IterMut<(K, V)>> {
    type Piece = &mut V;

    fn piece(&self, index: usize) -> &mut V {
        &mut self.0.at(index).1
    }
}

impl<K, V> Source for Pairs<Iter<(K, V)>> {
    type Piece = (&K, &V);

    fn piece(&self, index: usize) -> (&K, &V) {
        let (key, value) = self.0.at(index);
        (key, value)
    }
}

impl<K, V> Source for Pairs<IterMut<(K, V)>> {
    type Piece = (&K, &mut V);

    fn piece(&self, index: usize) -> (&K, &mut V) {
        let (key, value) = self.0.at(index);
        (key, value)
    }
}

impl<K, V, const IS_SORTED: bool> Index<&K> for Map<K, V, IS_SORTED> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).unwrap()
    }
}

impl<K, V, const IS_SORTED: bool> Extend<(K, V)> for Map<K, V, IS_SORTED> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K, V, const IS_SORTED: bool> FromIterator<(K, V)> for Map<K, V, IS_SORTED> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::new();
        map.extend(entries);
        map
    }
}

impl<K, V, const IS_SORTED: bool, const N: usize> From<[(K, V); N]> for Map<K, V, IS_SORTED> {
    fn from(entries: [(K, V); N]) -> Self {
        Self::from_iter(entries)
    }
}

impl<K, V, const IS_SORTED: bool> IntoIterator for Map<K, V, IS_SORTED> {
    type Item = (K, V);
    type IntoIter = crate::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

impl<K, V, const IS_SORTED: bool> IntoIterator for &Map<K, V, IS_SORTED> {
    type Item = (&K, &V);
    type IntoIter = Indexed<Pairs<Iter<(K, V)>>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K, V, const IS_SORTED: bool> IntoIterator for &mut Map<K, V, IS_SORTED> {
    type Item = (&K, &mut V);
    type IntoIter = Indexed<Pairs<IterMut<(K, V)>>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

#[derive(Clone, Default)]
pub struct Set<T, const IS_SORTED: bool> {
    members: Map<T, (), IS_SORTED>,
}

impl<T, const IS_SORTED: bool> Set<T, IS_SORTED> {
    pub fn new() -> Self {
        Set { members: Map::new() }
    }

    pub fn with_capacity(_: usize) -> Self {
        Set::new()
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn clear(&mut self) {
        self.members.clear()
    }

    pub fn contains(&self, value: &T) -> bool {
        self.members.contains_key(value)
    }

    pub fn insert(&mut self, value: T) -> bool {
        self.members.insert(value, ()).is_none()
    }

    pub fn remove(&mut self, value: &T) -> bool {
        self.members.remove(value).is_some()
    }

    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
        self.members.retain(|value, _| keep(value))
    }

    pub fn iter(&self) -> Indexed<Keys<T, ()>> {
        self.members.keys()
    }

    pub fn first(&self) -> Option<&T> {
        self.iter().next()
    }

    pub fn last(&self) -> Option<&T> {
        self.iter().next_back()
    }

    pub fn intersection(&self, other: &Self) -> impl Iterator<Item = &T> {
        Combined(self.iter().filter(|value| other.contains(value)))
    }

    pub fn difference(&self, other: &Self) -> impl Iterator<Item = &T> {
        Combined(self.iter().filter(|value| !other.contains(value)))
    }

    pub fn union(&self, other: &Self) -> impl Iterator<Item = &T> {
        Combined(Self::in_order(self.iter().chain(other.difference(self))))
    }

    pub fn symmetric_difference(&self, other: &Self) -> impl Iterator<Item = &T> {
        Combined(Self::in_order(self.difference(other).chain(other.difference(self))))
    }

    fn in_order<I: Iterator<Item = &T>>(values: I) -> impl Iterator<Item = &T> {
        if IS_SORTED {
            let mut sorted: Vec<&T> = values.collect();
            sorted.sort();
            sorted.into_iter()
        } else {
            values
        }
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|value| other.contains(value))
    }

    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        !self.iter().any(|value| other.contains(value))
    }
}

impl<T, const IS_SORTED: bool> PartialEq for Set<T, IS_SORTED> {
    fn eq(&self, other: &Self) -> bool {
        (self.len() == other.len()) & self.is_subset(other)
    }
}

impl<T, const IS_SORTED: bool> Extend<T> for Set<T, IS_SORTED> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        for value in values {
            self.insert(value);
        }
    }
}

impl<T, const IS_SORTED: bool> FromIterator<T> for Set<T, IS_SORTED> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut set = Self::new();
        set.extend(values);
        set
    }
}

impl<T, const IS_SORTED: bool, const N: usize> From<[T; N]> for Set<T, IS_SORTED> {
    fn from(values: [T; N]) -> Self {
        Self::from_iter(values)
    }
}

impl<T, const IS_SORTED: bool> IntoIterator for Set<T, IS_SORTED> {
    type Item = T;
    type IntoIter = Copied<Indexed<Keys<T, ()>>, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.members.into_keys()
    }
}

impl<T, const IS_SORTED: bool> IntoIterator for &Set<T, IS_SORTED> {
    type Item = &T;
    type IntoIter = Indexed<Keys<T, ()>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct VecDeque<T> {
    items: Vec<T>,
}

impl<T> VecDeque<T> {
    pub fn new() -> Self {
        VecDeque { items: Vec::new() }
    }

    pub fn with_capacity(_: usize) -> Self {
        VecDeque::new()
    }

    pub fn front(&self) -> Option<&T> {
        self.items.first()
    }

    pub fn back(&self) -> Option<&T> {
        self.items.last()
    }

    pub fn push_front(&mut self, value: T) {
        self.items.insert(0, value)
    }

    pub fn push_back(&mut self, value: T) {
        self.items.push(value)
    }

    pub fn pop_front(&mut self) -> Option<T> {
        let first = self.items.first().copied();
        self.items.close_gap(0);
        first
    }

    pub fn pop_back(&mut self) -> Option<T> {
        self.items.pop()
    }

    pub fn remove(&mut self, index: usize) -> Option<T> {
        (index < self.items.len()).then(|| self.items.remove(index))
    }
}

impl<T> Deref for VecDeque<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for VecDeque<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.items
    }
}

impl<T> FromIterator<T> for VecDeque<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        VecDeque { items: Vec::from_iter(items) }
    }
}

impl<T, const N: usize> From<[T; N]> for VecDeque<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T> From<Vec<T>> for VecDeque<T> {
    fn from(items: Vec<T>) -> Self {
        VecDeque { items }
    }
}

impl<T> IntoIterator for VecDeque<T> {
    type Item = T;
    type IntoIter = crate::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.into_iter()
    }
}

impl<T> IntoIterator for &VecDeque<T> {
    type Item = &T;
    type IntoIter = Iter<T>;

    fn into_iter(self) -> Iter<T> {
        self.items.iter()
    }
}

/// The members that an operation on two sets gives.
#[derive(Clone)]
struct Combined<I>(I);

impl<I> Iterator for Combined<I> {
    type Item = I::Item;
    const IS_INDEXED: bool = I::IS_INDEXED;
    const IS_FUSED: bool = true;

    fn size_hint(&self) -> (usize, Option<usize>) {
        refuse_hint()
    }

    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    fn at(&self, index: usize) -> I::Item {
        self.0.at(index)
    }

    fn visit<F: FnMut(I::Item) -> bool>(&mut self, keeps_place: bool, take: F) -> bool {
        drive(&mut self.0, keeps_place, take)
    }
}
