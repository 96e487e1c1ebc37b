pub fn temporaries_outlive_a_branch(a: Row, b: Row) -> [u8; 5] {
    let is_large = a[0] > 3;
    let (vector, mut x) = (a.to_vec(), a[1]);
    let number = if is_large { &(a[1] + 1) } else { &b[1] };
    let slice: &[u8] = if is_large { &a } else { &[b[1], b[2]] };
    let other = if is_large { &vector } else { &b.to_vec() };
    let counter = if is_large { &mut x } else { &mut 0 };
    *counter += 1;
    let pair = { &[a[1], a[2]] };
    [*number, slice[0], other[0], *counter, pair[1]]
}

pub fn constants_are_promoted(a: Row, b: Row) -> (u8, u8) {
    let weights = if a[0] > b[0] { [1, 2].iter() } else { [3, 4, 5].iter() };
    let mut table = &a[1..];
    if b[1] > 3 {
        table = &[7, 8, 9][1..];
    }
    (weights.sum(), table[0])
}

pub fn guarded_indexes_of_references(a: Row, b: Row) -> (bool, u8, u8) {
    let (rows, i) = ([&a, &b], b[0] as usize);
    let vectors = vec![vec![a[0]], vec![a[1]]];
    let mut total = 0;
    if i < vectors.len() {
        total += vectors[i][0];
    }
    (i < 2 && rows[i][0] > 3, if i < 2 { rows[i][1] } else { 99 }, total)
}

pub fn patterns_over_references(a: Row, b: Row) -> [u8; 3] {
    const WORDS: [&[u8]; 3] = [b"ab", b"cde", b"f"];
    let picks = [&a[0], &a[1], &a[2]];
    let mut rest = picks.iter();
    rest.find(|x| ***x > 4);
    [
        if let Some(&word) = WORDS.get(a[0] as usize) { word[0] } else { 99 },
        if let [x, ..] = picks[b[0] as usize % 4..] { *x } else { 99 },
        if let Some(&x) = rest.next() { *x } else { 99 },
    ]
}

pub fn defaults_for_missing_vectors(a: Row, b: Row) -> (usize, Vec<u8>) {
    let mut rows = vec![vec![a[0]], vec![a[1], a[2]]];
    let mut spare = vec![1, 2, 3];
    let length = rows.get(b[0] as usize).unwrap_or(&spare).len();
    rows.get_mut(b[1] as usize).unwrap_or(&mut spare).push(3);
    rows.push(spare);
    (length, rows.concat())
}

pub fn slices_of_references(a: Row, b: Row) -> (u8, u8) {
    let (x, y, z) = ([&a[0], &a[1], &a[5]], [&a[2], &a[3]], [&a[4]]);
    let picked: &[&u8] = match b[0] {
        0..3 => &x,
        3..6 => &y,
        _ => &z,
    };
    (**picked.last().unwrap(), picked.iter().fold(0, |total, x| total + **x))
}

pub fn vectors_sorted_from_a_secret_start(a: Row, b: Row) -> Vec<u8> {
    let mut rows = vec![vec![a[0]], vec![a[1]], vec![a[2]]];
    rows[b[0] as usize % 3..].sort();
    rows.concat()
}

pub fn an_index_comes_before_the_reference(a: Row, b: Row) -> u8 {
    let mut row = &a;
    row[{
        row = &b;
        0
    }]
}

struct View<'a> {
    row: &'a [u8],
    reads: u8,
}

pub fn closures_look_through_references(a: Row, b: Row) -> [u8; 5] {
    let mut row = &a;
    let first = || row[0];
    let total = || {
        let mut total = 0;
        for i in (0..3).map(|i| 2 * i) {
            total += row[i];
        }
        total
    };
    row = &b;
    let mut view = View { row: &a, reads: 0 };
    let mut read = |i: usize| {
        view.reads += 1;
        view.row[i]
    };
    view.row = &b;
    [first(), total(), row[0], read(1), view.reads + view.row[2]]
}

pub fn closures_take_what_they_give_away(a: Row, b: Row) -> (Vec<u8>, Vec<u8>, Vec<u8>, u8) {
    let mut vector = vec![a[0]];
    let extended = || {
        vector.push(b[1]);
        vector
    };
    vector = vec![b[0]];
    let mut makers = Vec::new();
    for x in a {
        let own = vec![x];
        makers.push(|| own);
    }
    let mut count = a[1];
    let mut next = || {
        count += 1;
        count
    };
    next();
    (extended(), vector, makers.into_iter().map(|make| make()[0]).collect(), count)
}

pub fn closures_keep_their_writes(a: Row, b: Row) -> (u8, u8, u8) {
    struct Tally {
        total: u8,
        factor: u8,
    }
    let mut tally = Tally { total: 0, factor: b[0] };
    let scaled = |x: &u8| {
        tally.total += x;
        b.iter().map(move |y| y * tally.factor).sum::<u8>()
    };
    let sum = a.iter().map(scaled).sum();
    let mut fork = || {
        tally.total += 1;
        _ = tally;
        Tally { total: 1, ..tally }
    };
    let factor = fork().factor;
    (sum, factor, tally.total)
}

pub fn closures_take_iterators(a: Row, _: Row) -> u8 {
    let mut range = 2..6;
    let rest = || {
        range.next();
        range.sum::<u8>() + a[0]
    };
    range = 0..2;
    rest() + range.end
}

pub fn a_loop_sees_what_into_iter_did(a: Row, _: Row) -> u8 {
    struct Counted<'a>(&'a mut u8);
    impl IntoIterator for Counted<'_> {
        type Item = u8;
        type IntoIter = std::ops::Range<u8>;
        fn into_iter(self) -> Self::IntoIter {
            *self.0 += 1;
            0..3
        }
    }
    let (mut count, mut total) = (a[0], 0);
    for x in Counted(&mut count) {
        total += count + x;
    }
    total
}

pub fn a_bound_comes_before_ord(a: Row, b: Row) -> u8 {
    trait Least {
        fn min(&self, other: Self) -> Self;
    }
    impl Least for u8 {
        fn min(&self, other: u8) -> u8 {
            self ^ other
        }
    }
    fn least<T: Least>(x: T, y: T) -> T {
        x.min(y)
    }
    least(a[0], b[0])
}

pub fn closures_outlive_their_function(a: Row, b: Row) -> (u8, u8) {
    fn later(vector: Vec<u8>) -> impl FnOnce() -> Vec<u8> {
        || vector
    }
    fn head<'a>(view: View<'a>) -> impl Iterator<Item = u8> + 'a {
        (0..2).map(|i| view.row[i])
    }
    (later(a.to_vec())()[1], head(View { row: &b, reads: 0 }).sum())
}

pub fn references_outlive_their_closure(a: Row, b: Row) -> u8 {
    let limit = b[0];
    let pairs: Vec<(&u8, &u8)> = (0..3).map(|i| (&a[i], &limit)).collect();
    pairs.iter().map(|(x, y)| *x ^ *y).sum()
}

pub fn generic_code_knows_only_its_bounds(a: Row, _: Row) -> [u8; 4] {
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Held<T>(T);
    impl Held<u8> {
        fn number(&self) -> u8 {
            1
        }
        fn max(self, _: Self) -> Self {
            Held(99)
        }
    }
    trait Numbered {
        fn number(&self) -> u8 {
            2
        }
    }
    trait Unrelated: Sized {
        fn number(self) -> u8 {
            3
        }
    }
    impl<T> Numbered for Held<T> {}
    impl Numbered for u8 {}
    impl Unrelated for u8 {}
    fn of_items<I: Iterator<Item: Numbered>>(items: I) -> u8 {
        items.map(|item| item.number()).sum()
    }
    fn larger<I: Iterator>(mut items: I) -> I::Item
    where
        I::Item: Ord,
    {
        items.next().unwrap().max(items.next().unwrap())
    }
    fn of_held<T>(held: Held<T>) -> u8 {
        held.number()
    }
    fn of_any<T: Numbered>(value: T) -> u8 {
        value.number()
    }
    let held = || [Held(a[0]), Held(a[1])].into_iter();
    [of_items(held()), larger(held()).0, of_held(Held(a[0])), of_any(a[0])]
}

pub fn a_trait_may_reuse_a_name_of_std(a: Row, _: Row) -> usize {
    struct Countdown(u8);
    impl Iterator for Countdown {
        type Item = u8;
        fn next(&mut self) -> Option<u8> {
            self.0 = self.0.checked_sub(1)?;
            Some(self.0)
        }
    }
    trait Measured {
        fn len(&self) -> usize;
    }
    impl Measured for Countdown {
        fn len(&self) -> usize {
            self.0 as usize + 7
        }
    }
    Countdown(a[0]).len()
}
