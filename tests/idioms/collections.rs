use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bid {
    price: u8,
    owner: u8,
}

const WORDS: [&[u8]; 3] = [b"\x01\x02", b"", b"\x03"];
const STEPS: &[(u8, Option<u8>)] = &[(2, Some(9)), (5, None), (255, Some(1))];

fn bids(a: Row, b: Row) -> [Bid; 6] {
    std::array::from_fn(|i| Bid { price: a[i] % 4, owner: b[i] })
}

fn merge_sort(items: &[u8]) -> Vec<u8> {
    if items.len() < 2 {
        return items.to_vec();
    }
    let (left, right) = items.split_at(items.len() / 2);
    let (left, right) = (merge_sort(left), merge_sort(right));
    let (mut all, mut i, mut j) = (Vec::new(), 0, 0);
    for _ in 0..items.len() {
        if j == right.len() || (i < left.len() && left[i] <= right[j]) {
            all.push(left[i]);
            i += 1;
        } else {
            all.push(right[j]);
            j += 1;
        }
    }
    all
}

fn sum(items: &[u8]) -> u8 {
    match items {
        [] => 0,
        [first, rest @ ..] => first ^ sum(rest),
    }
}

pub fn sorted(a: Row, b: Row) -> (Vec<u8>, [Bid; 6], [Bid; 6], [Bid; 6], [Bid; 6]) {
    let mut all = [&a[..], &b[1..]].concat();
    all.sort_unstable();
    let [mut whole, mut by_key, mut by, mut reversed] = [bids(a, b); 4];
    whole.sort();
    by_key.sort_by_key(|bid| bid.price);
    by.sort_by(|x, y| y.price.cmp(&x.price).then((x.owner % 2).cmp(&(y.owner % 2))));
    reversed.sort_by_key(|bid| Reverse(bid.price));
    (all, whole, by_key, by, reversed)
}

pub fn sorted_indirectly(a: Row, b: Row) -> (Vec<usize>, Vec<u8>, Vec<f32>, Vec<u8>, Vec<Vec<u8>>) {
    let mut order: Vec<usize> = (0..6).collect();
    order.sort_by_key(|&i| a[i] % 3);
    let mut chosen: Vec<&u8> = a.iter().filter(|&&x| x > b[0]).collect();
    chosen.sort();
    let mut floats: Vec<f32> = b.iter().map(|&x| 3.0 - x as f32).collect();
    floats.sort_by(f32::total_cmp);
    let mut rows = vec![a[..2].to_vec(), b[..3].to_vec(), vec![a[0]]];
    rows.sort();
    (order, chosen.into_iter().cloned().collect(), floats, merge_sort(&a), rows)
}

pub fn slices(mut a: Row, b: Row) -> (Row, bool, bool, Option<u8>, Option<u8>, usize, Vec<u8>, u8) {
    let counts =
        (a.windows(2).filter(|pair| pair[0] < pair[1]).count(), a.chunks(4).map(sum).collect());
    let (first, second) = a.split_at_mut(2);
    first.copy_from_slice(&b[4..]);
    second.reverse();
    a[4..].fill(b[0]);
    a.rotate_left(b[1] as usize % 7);
    a.chunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
    (
        a,
        a.starts_with(&b[..1]),
        a.ends_with(&[b[0]]),
        a.get(b[2] as usize).copied(),
        a[..3].last().copied(),
        counts.0,
        counts.1,
        a.get(1..b[3] as usize).map_or(99, sum),
    )
}

pub fn slices_compared(a: Row, b: Row) -> (bool, bool, bool, bool, std::cmp::Ordering, bool) {
    let (a, b) = (a.map(|x| x % 2), b.map(|x| x % 2));
    (
        a[..2] < b[..3],
        a[1..3] == b[..2],
        a.to_vec() >= b[..1].to_vec(),
        a[..2] == [0, 1],
        a.cmp(&b),
        WORDS.contains(&&a[..2]),
    )
}

pub fn searched(mut a: Row, b: Row) -> (Result<usize, usize>, usize, Option<u8>, Vec<u8>) {
    a.sort();
    let mut distinct = a.to_vec();
    distinct.dedup();
    (
        a.binary_search(&b[0]),
        distinct.partition_point(|&x| x < b[1]),
        STEPS.iter().find(|step| step.0 >= b[2]).and_then(|step| step.1),
        distinct,
    )
}

pub fn vectors(a: Row, b: Row) -> (Vec<u8>, Option<u8>, Vec<u8>, Vec<u8>) {
    let mut stack = Vec::new();
    for (&x, &y) in a.iter().zip(&b) {
        if x > y {
            stack.push(x);
        } else if x == y {
            stack.pop();
        }
    }
    let copy = stack.clone();
    stack.insert(0, 77);
    stack.extend_from_slice(&b[..2]);
    stack.retain(|&x| x != 3);
    let removed = stack.remove(b[0] as usize % stack.len());
    stack.truncate(4);
    stack.resize(stack.len() + 1, removed);
    let mut other = vec![1, 2];
    other.extend(stack.drain(..1));
    other.extend(&a[..1]);
    let mut drained = Vec::new();
    while let Some(x) = stack.pop() {
        drained.push(x);
    }
    (drained, copy.last().copied(), copy, other)
}

pub fn tables(a: Row, b: Row) -> (u8, Vec<Vec<u8>>, [u8; 3], Vec<u8>) {
    let mut common = vec![vec![0u8; b.len() + 1]; a.len() + 1];
    for i in 0..a.len() {
        for j in 0..b.len() {
            common[i + 1][j + 1] = if a[i] == b[j] {
                common[i][j] + 1
            } else {
                common[i][j + 1].max(common[i + 1][j])
            };
        }
    }
    let mut groups: Vec<Vec<u8>> = vec![vec![]; 2];
    for x in a {
        groups[x as usize % 2].push(x);
    }
    let mut picked = if a[0] > b[0] { a[..2].to_vec() } else { b[..3].to_vec() };
    picked[1] += 1;
    picked.push(9);
    (
        common[6][6],
        groups,
        a.iter().take(3).copied().collect::<Vec<_>>().try_into().unwrap(),
        picked,
    )
}

pub fn insertion_sort(mut a: Row, _: Row) -> Row {
    for i in 1..a.len() {
        let mut j = i;
        while j > 0 && a[j - 1] > a[j] {
            a.swap(j - 1, j);
            j -= 1;
        }
    }
    a
}

pub fn text(a: Row, b: Row) -> (Vec<u8>, usize, bool, u8, Option<u32>, Vec<u8>, bool) {
    let word = a.map(|x| b"aZ9 _f\tQ"[x as usize % 8]);
    let kind = match &word[..2] {
        b"aZ" => 1,
        [b'a'..=b'z', ..] => 2,
        [.., last] if last.is_ascii_punctuation() => 3,
        _ => 4,
    };
    (
        word.to_ascii_uppercase(),
        word.iter().filter(|c| c.is_ascii_alphanumeric()).count(),
        word[..1].eq_ignore_ascii_case("z".as_bytes()),
        kind,
        (word[0] as char).to_digit(16),
        word.trim_ascii().to_vec(),
        ["no", "yes"][b[0] as usize % 2] == "yes",
    )
}

pub fn picked_references(mut a: Row, mut b: Row) -> (Row, Row, u8, Bid, u8) {
    let all = bids(a, b);
    let larger = if a[0] > b[0] { &mut a } else { &mut b };
    larger[larger[1] as usize % 6] = 200;
    let part: &[u8] = if a[2] > 3 { &a[1..] } else { &b[..2] };
    let mut best = &all[0];
    for bid in &all {
        if bid.price > best.price {
            best = bid;
        }
    }
    (a, b, sum(&part[..2]) ^ part.len() as u8, *best, *a.get(b[3] as usize).unwrap_or(&0))
}

pub fn maps(
    a: Row,
    b: Row,
) -> (Vec<(u8, u32)>, Option<u8>, usize, u32, bool, Vec<(bool, Vec<u8>)>) {
    let mut totals = BTreeMap::new();
    for (key, amount) in a.into_iter().zip(b) {
        *totals.entry(key % 4).or_insert(0) += u32::from(amount);
    }
    totals.remove(&(b[0] % 4));
    totals.values_mut().for_each(|total| *total += 1);
    let mut latest: HashMap<u8, u8> = a.into_iter().zip(b).collect();
    latest.entry(b[1]).and_modify(|value| *value ^= 1).or_default();
    let mut groups: BTreeMap<bool, Vec<u8>> = BTreeMap::new();
    for x in a {
        groups.entry(x > b[2]).or_default().push(x);
    }
    let sum = latest.iter().map(|(&key, &value)| u32::from(key ^ value)).sum::<u32>()
        + u32::from(latest[&a[0]]);
    (
        totals.into_iter().collect(),
        latest.get(&b[2]).copied(),
        latest.len(),
        sum,
        latest.contains_key(&3),
        groups.into_iter().collect(),
    )
}

pub fn sets(a: Row, b: Row) -> (usize, usize, Vec<u8>, Vec<u8>, bool, usize) {
    let (ours, theirs) = (HashSet::from(a), b.iter().copied().collect::<HashSet<_>>());
    let (left, right) = (BTreeSet::from(a), BTreeSet::from(b));
    let mut seen = HashSet::new();
    (
        ours.intersection(&theirs).count(),
        ours.union(&theirs).count(),
        left.symmetric_difference(&right).copied().collect(),
        left.into_iter().rev().collect(),
        ours.is_subset(&theirs),
        a.iter().filter(|x| seen.insert(*x)).count(),
    )
}

pub fn queues(a: Row, b: Row) -> (Vec<u8>, Option<u8>, u8) {
    let mut queue = VecDeque::from([b[0]]);
    for x in a {
        if x > b[1] {
            queue.push_back(x)
        } else if x == b[1] {
            queue.push_front(x)
        } else {
            queue.pop_front();
        }
    }
    (
        queue.iter().copied().collect(),
        queue.back().copied(),
        if queue.is_empty() { 0 } else { queue[0] },
    )
}

pub fn runs(a: Row, b: Row) -> (Vec<usize>, Option<Vec<u8>>, Vec<(u8, usize)>) {
    let parts = || a.split(|&x| x < b[0]);
    (
        parts().map(<[u8]>::len).collect(),
        parts().nth(1).map(|part| part.to_vec()),
        a.chunk_by(|x, y| x / 2 == y / 2).map(|run| (run[0], run.len())).collect(),
    )
}

/// How many clones lie between it and the original.
struct Generation(u8);

impl Clone for Generation {
    fn clone(&self) -> Self {
        Self(self.0 + 1)
    }
}

pub fn repeats_move_the_last(a: Row, b: Row) -> (Vec<u8>, Vec<u8>, Vec<u8>, Vec<u8>) {
    let ages = |all: Vec<Generation>| all.iter().map(|one| one.0).collect();
    let mut resized = vec![Generation(9)];
    resized.resize(b[0] as usize % 4, Generation(0));
    let mut filled = vec![Generation(0), Generation(0)];
    filled.fill(Generation(a[1]));
    (
        ages(vec![Generation(a[0]); 3]),
        ages(std::iter::repeat_n(Generation(1), 2).collect()),
        ages(resized),
        ages(filled),
    )
}

pub fn ends_of_slices(a: Row, b: Row) -> (Option<usize>, Vec<u8>, Vec<u8>) {
    let mut doubled = a.to_vec();
    doubled.extend_from_within(1..3);
    (
        a.get(..=(b[0] as usize).wrapping_sub(1)).map(|start| start.len()),
        a[..b[1] as usize % 7].chunks_exact(4).remainder().to_vec(),
        doubled,
    )
}

pub fn picked_slices_sorted(mut a: Row, mut b: Row) -> (Row, Row) {
    if a[0] > 3 { &mut a[1..] } else { &mut b[..3] }.sort();
    let picked = if a[1] > 3 { &mut a[..2] } else { &mut b[2..] };
    picked.sort_by_key(|x| x % 3);
    (a, b)
}
