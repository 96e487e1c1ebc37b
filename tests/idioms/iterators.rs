use std::cmp::Reverse;
use std::iter;

struct Countdown(u8);

impl Iterator for Countdown {
    type Item = u8;
    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(self.0)
    }
}

fn above(row: &[u8], floor: u8) -> impl Iterator<Item = u8> + '_ {
    row.iter().copied().filter(move |&x| x > floor)
}

fn total(items: impl IntoIterator<Item = u8>) -> u32 {
    items.into_iter().map(u32::from).sum()
}

pub fn sums(a: Row, b: Row) -> (u8, u32, u64, usize) {
    let dot = a.iter().zip(&b).map(|(&x, &y)| x as u32 * y as u32).sum();
    (
        a.iter().sum(),
        dot,
        b.iter().map(|&x| x as u64 + 1).product(),
        a.iter().filter(|x| b.contains(x)).count(),
    )
}

pub fn searches(
    a: Row,
    b: Row,
) -> (bool, bool, Option<u8>, Option<usize>, Option<usize>, Option<u8>) {
    (
        a.iter().any(|&x| x == b[0]),
        a.iter().zip(b).all(|(&x, y)| x <= y + 3),
        a.into_iter().find(|&x| x > b[1]),
        a.iter().position(|x| *x == b[2]),
        a.iter().rposition(|x| *x < b[3]),
        a.iter().find_map(|x| x.checked_sub(b[4])),
    )
}

pub fn extremes(
    a: Row,
    b: Row,
) -> (Option<u8>, u8, Option<(usize, u8)>, Option<(usize, u8)>, Option<usize>) {
    (
        a.iter().filter(|&&x| x < b[0]).max().copied(),
        *a.iter().min().unwrap(),
        a.into_iter().enumerate().max_by_key(|&(_, x)| x % 3),
        b.into_iter().enumerate().min_by(|x, y| (x.1 % 3).cmp(&(y.1 % 3))),
        (0..6).max_by_key(|&i| (a[i] % 2, Reverse(b[i]))),
    )
}

pub fn float_extremes(a: Row, b: Row) -> (f64, f32, Option<usize>) {
    let scores = a.map(|x| x as f32 / (b[0] as f32 + 1.0) - 2.0);
    (
        a.iter().map(|&x| f64::from(x)).fold(f64::NEG_INFINITY, f64::max),
        scores.iter().sum(),
        scores.iter().enumerate().min_by(|x, y| x.1.partial_cmp(y.1).unwrap()).map(|(i, _)| i),
    )
}

pub fn after_a_filter(
    a: Row,
    b: Row,
) -> (Vec<(usize, u8)>, Vec<u8>, Option<u8>, Option<u8>, Vec<(u8, u8)>) {
    (
        above(&a, b[0]).enumerate().collect(),
        above(&a, b[1]).skip(1).step_by(2).take(2).collect(),
        above(&a, 2).nth(1),
        above(&b, 3).last(),
        above(&a, 2).zip(above(&b, 2)).collect(),
    )
}

pub fn prefixes(a: Row, b: Row) -> (usize, Vec<u8>, Vec<u8>, Vec<u8>) {
    (
        a.iter().zip(&b).take_while(|(x, y)| x <= y).count(),
        a.into_iter().skip_while(|&x| x < b[0]).collect(),
        a.iter().map_while(|x| x.checked_sub(2)).collect(),
        a.iter()
            .scan(0u8, |sum, &x| {
                *sum = sum.checked_add(x)?;
                Some(*sum)
            })
            .collect(),
    )
}

pub fn nested(a: Row, b: Row) -> (usize, u32, Vec<u8>, Option<(u8, u8)>) {
    let pairs = || a.iter().flat_map(|&x| b.iter().map(move |&y| (x, y)));
    (
        pairs().filter(|(x, y)| x < y).count(),
        total(a.into_iter().chain(above(&b, 4))),
        [a, b].iter().flatten().rev().filter_map(|x| x.checked_sub(5)).take(3).collect(),
        pairs().find(|&(x, y)| x + 1 == y),
    )
}

pub fn side_effects(a: Row, b: Row) -> (u8, u8, u8, Vec<u8>) {
    let (mut mapped, mut tested, mut skipped, mut log) = (0, 0, 0, Vec::new());
    a.iter()
        .map(|x| {
            mapped += 1;
            x
        })
        .any(|&x| x > b[0]);
    a.iter().filter(|&&x| x > 2).take(2).for_each(|_| tested += 1);
    let _ = a.iter().inspect(|_| skipped += 1).skip(2).take_while(|&&x| x > b[1]).count();
    a.iter().inspect(|&&x| log.push(x)).position(|&x| x == b[2]);
    (mapped, tested, skipped, log)
}

pub fn resumed(a: Row, b: Row) -> (bool, Option<u8>, Vec<u8>, u8, usize) {
    let mut rest = a.into_iter();
    let found = rest.any(|x| x > b[0]);
    let next = rest.next();
    let mut others = b.iter().map(|x| x / 2);
    let head: u8 = others.by_ref().take(2).sum();
    others.next_back();
    (found, next, rest.collect(), head, others.len())
}

pub fn merged(a: Row, b: Row) -> [u8; 6] {
    let (mut left, mut right) = (a.into_iter().peekable(), b.into_iter().peekable());
    std::array::from_fn(|_| {
        if left.peek() <= right.peek() { left.next() } else { right.next() }.unwrap_or(0)
    })
}

pub fn loops_over_adaptors(a: Row, b: Row) -> Option<u32> {
    let mut sum = 0;
    'rows: for (i, x) in above(&a, 1).enumerate() {
        for y in b.iter().map(|y| y / 2).chain([7]) {
            if x == y {
                continue 'rows;
            } else if x + 3 == y {
                break 'rows;
            } else if x + 2 == y {
                break;
            } else if x == y + 6 {
                return Some(i as u32);
            }
            sum += x.checked_sub(y / 4)? as u32;
        }
        sum *= 2;
    }
    Some(sum)
}

pub fn sources(a: Row, b: Row) -> (Vec<u8>, u32, Vec<u8>, Vec<u8>, u8) {
    let mut state = a[0];
    (
        a.iter().zip(b[..2].iter().cycle()).map(|(x, k)| x ^ k).collect(),
        total(Countdown(5).map(|i| a[i as usize])),
        iter::successors(Some(b[0]), |x| x.checked_mul(3)).take(4).collect(),
        iter::once(a[1])
            .chain(iter::repeat(b[1]).take(2))
            .chain(
                iter::from_fn(|| {
                    state /= 2;
                    Some(state)
                })
                .take(2),
            )
            .collect(),
        (1..).zip(a).map(|(i, x)| i * (x & 1)).sum(),
    )
}

pub fn backwards(a: Row, b: Row) -> (Vec<(usize, u8)>, Vec<u8>, Vec<(u8, u8)>, Vec<i8>, Vec<u8>) {
    (
        a.iter().map(|x| x ^ 1).enumerate().skip(1).rev().collect(),
        b.iter().map(|x| x ^ 1).step_by(4).rev().collect(),
        a.iter().map(|x| x ^ 1).take(4).zip(b).rev().collect(),
        (-2..=2).rev().map(|i| i * a[0] as i8).collect(),
        (b'a'..b'd').rev().map(|c| c ^ b[0]).collect(),
    )
}

pub fn splits(
    a: Row,
    b: Row,
) -> ((Vec<u8>, Vec<u8>), (Vec<u8>, Vec<bool>), Option<Vec<u8>>, Option<u8>, Option<u8>) {
    (
        a.iter().partition(|&&x| x > b[0]),
        a.iter().map(|&x| (x, x > b[1])).unzip(),
        a.iter().map(|x| x.checked_sub(1)).collect(),
        a.iter().try_fold(0u8, |sum, &x| sum.checked_add(x * 8)),
        above(&a, b[2]).reduce(|x, y| x ^ y),
    )
}

pub fn changed_in_place(mut a: Row, b: Row) -> Row {
    a.iter_mut().zip(b).filter(|(x, y)| **x < *y).for_each(|(x, y)| *x = y);
    if let Some(x) = a.iter_mut().find(|x| **x > 5) {
        *x = 0;
    }
    *a.iter_mut().min_by_key(|x| **x ^ 3).unwrap() += 1;
    a
}

pub fn secret_bounds(a: Row, b: Row) -> (u32, u32, u32, Vec<u8>, u32) {
    let (n, m) = (b[0] as usize % 7, b[1] as usize % 7);
    let (mut x, mut y) = (0, 0);
    for i in 0..n {
        x = x * 3 + a[i] as u32;
    }
    for (i, v) in a[..n].iter().rev().enumerate().skip(m / 2).step_by(2) {
        y = y * 3 + i as u32 + *v as u32;
    }
    (
        x,
        y,
        total(a.into_iter().take(n).skip(m)),
        a[n.min(m)..n.max(m)].to_vec(),
        (m..=n).map(|i| i as u32).sum(),
    )
}

pub fn compared(a: Row, b: Row) -> (bool, bool, bool) {
    (
        a.iter().map(|x| x / 8).eq(b.iter().rev().map(|x| x / 8)),
        a[..3].iter().is_sorted(),
        above(&a, 5).ne(above(&b, 5)),
    )
}

/// It gives more items after a `None`.
fn stuttering(row: &[u8]) -> impl Iterator<Item = u8> + '_ {
    row.iter().map_while(|&x| (x < 4).then_some(x))
}

fn first_five(mut items: impl Iterator<Item = u8>) -> [Option<u8>; 5] {
    std::array::from_fn(|_| items.next())
}

pub fn after_a_none(a: Row, b: Row) -> ([[Option<u8>; 5]; 5], Vec<(u8, u8)>) {
    (
        [
            first_five(stuttering(&a).fuse()),
            first_five(stuttering(&a).chain(b)),
            first_five(iter::once(9).chain(stuttering(&a))),
            first_five([&a, &b].into_iter().flat_map(|row| stuttering(row))),
            first_five(stuttering(&a).take(3)),
        ],
        above(&b, 1).zip(stuttering(&a).chain(b)).collect(),
    )
}

pub fn long_ranges(a: Row, _: Row) -> (Vec<u64>, Vec<u128>, [u8; 2], Vec<u8>, Option<i8>) {
    let mut rounds = [0; 2];
    for _ in (0..(a[0] as u128) << 64).take(3) {
        rounds[0] += 1;
    }
    for _ in (0..=(a[0] as u64).wrapping_sub(1)).take(3) {
        rounds[1] += 1;
    }
    (
        (0..=u64::MAX).rev().take(2).map(|x| x - a[0] as u64).collect(),
        (0..1u128 << 100).rev().step_by(3).take(2).collect(),
        rounds,
        iter::repeat(a[1]).skip(usize::MAX).take(3).collect(),
        (i8::MIN..i8::MAX).rev().last(),
    )
}

pub fn ranges_of_chars(_: Row, _: Row) -> (usize, Vec<u32>, Vec<u32>) {
    let around_surrogates = || '\u{D7FE}'..'\u{E001}';
    (
        around_surrogates().count(),
        around_surrogates().map(u32::from).collect(),
        around_surrogates().rev().map(u32::from).collect(),
    )
}

pub fn cycles(a: Row, b: Row) -> (bool, Vec<u8>, [Option<u8>; 5]) {
    let mut begun = b[..3].iter().copied().cycle();
    begun.next();
    (
        a.iter().zip(a.iter().cycle().skip(1)).all(|(x, y)| x != y),
        a.iter().zip(b[..b[0] as usize % 4].iter().cycle()).map(|(x, k)| x ^ k).collect(),
        first_five(begun.step_by(2)),
    )
}

pub fn peeked(a: Row, b: Row) -> (Option<u8>, Vec<u8>) {
    let mut items = a.into_iter().peekable();
    (items.next_if_eq(&b[0]), items.rev().collect())
}

struct Between(u8, u8);

impl Iterator for Between {
    type Item = u8;
    fn next(&mut self) -> Option<u8> {
        (self.0 < self.1).then(|| {
            self.0 += 1;
            self.0 - 1
        })
    }
}

impl DoubleEndedIterator for Between {
    fn next_back(&mut self) -> Option<u8> {
        (self.0 < self.1).then(|| {
            self.1 -= 1;
            self.1
        })
    }
}

impl ExactSizeIterator for Between {
    fn len(&self) -> usize {
        (self.1 - self.0) as usize
    }
}

pub fn lengths(a: Row, b: Row) -> (Vec<(usize, u8)>, usize, [(usize, Option<usize>); 6]) {
    (
        Between(1, 4).enumerate().rev().collect(),
        Between(1, 4).map(|i| a[i as usize]).len(),
        [
            a[..b[0] as usize % 7].iter().skip(1).step_by(2).size_hint(),
            above(&a, 2).chain(b).size_hint(),
            (0..).zip(stuttering(&a)).size_hint(),
            a.iter().cycle().size_hint(),
            Countdown(3).take(2).size_hint(),
            (0..=u64::MAX).size_hint(),
        ],
    )
}

pub fn gathered(a: Row, b: Row) -> (std::cmp::Ordering, Result<u8, u8>, (Vec<u8>, Vec<bool>)) {
    (
        above(&a, 5).cmp(above(&b, 5)),
        a.iter().zip(b).map(|(x, y)| x.checked_sub(1).ok_or(y)).sum(),
        a.iter().map(|&x| (x, x > b[0])).collect(),
    )
}

pub fn loops_over_the_ends_of_long_ranges(a: Row, _: Row) -> (u64, u128, u64) {
    let end = (a[0] as u64).wrapping_sub(2);
    let mut totals = (0, 0, 0);
    for x in (0..=end).rev().take(3) {
        totals.0 ^= x;
    }
    for x in (5..(a[1] as u128) << 63).rev().take(2) {
        totals.1 += x;
    }
    for x in (0..end).step_by(4).take(3) {
        totals.2 += x;
    }
    totals
}

pub fn skips_after_an_unfused_end(a: Row, _: Row) -> Vec<(Option<u8>, Option<u8>)> {
    let unfused = || a.into_iter().map_while(|x| (x > 2).then_some(x));
    let (mut skipped, mut spaced) = (unfused().skip(2), unfused().step_by(2));
    (0..4).map(|_| (skipped.next(), spaced.next())).collect()
}
