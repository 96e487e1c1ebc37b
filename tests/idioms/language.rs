use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Deref, Index, IndexMut, Mul, Neg};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    #[default]
    Dot,
    Line(u8),
    Box {
        width: u8,
        height: Option<u8>,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector<T, const N: usize = 2>(Pair<T>);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pair<T> {
    x: T,
    y: T,
}

impl<T: Add<Output = T>> Add for Pair<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self::Output {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl AddAssign<i16> for Pair<i16> {
    fn add_assign(&mut self, by: i16) {
        self.y += by;
    }
}

impl Mul<Pair<i16>> for i16 {
    type Output = Pair<i16>;
    fn mul(self, p: Pair<i16>) -> Pair<i16> {
        Pair { y: self * p.y, x: self * p.x }
    }
}

impl Neg for Pair<i16> {
    type Output = Self;
    fn neg(self) -> Self {
        -1 * self
    }
}

impl<T: Add<Output = T> + Default> std::iter::Sum for Pair<T> {
    fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
        items.fold(Self::default(), Add::add)
    }
}

impl<T> From<(T, T)> for Pair<T> {
    fn from((x, y): (T, T)) -> Self {
        Self { x, y }
    }
}

impl<T> std::fmt::Display for Pair<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "pair")
    }
}

struct Grid<const W: usize, const H: usize>([[u8; W]; H]);

impl<const W: usize, const H: usize> Grid<W, H> {
    const CELLS: usize = W * H;
    fn turned(&self) -> Grid<H, W> {
        Grid(std::array::from_fn(|x| std::array::from_fn(|y| self[(x, y)])))
    }
}

impl<const W: usize, const H: usize> Index<(usize, usize)> for Grid<W, H> {
    type Output = u8;
    fn index(&self, (x, y): (usize, usize)) -> &u8 {
        &self.0[y][x]
    }
}

impl<const W: usize, const H: usize> IndexMut<(usize, usize)> for Grid<W, H> {
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut u8 {
        &mut self.0[y][x]
    }
}

struct Wrapped(Row);

impl Deref for Wrapped {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

/// Ordered by its key alone, though equal only as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ranked(u8, u8);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.0 % 3).cmp(&(self.0 % 3))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

mod scores {
    pub trait Score {
        const WEIGHT: u32 = 2;
        type Raw: Into<u32>;
        fn raw(&self) -> Self::Raw;
        fn score(&self) -> u32 {
            Self::WEIGHT * self.raw().into()
        }
    }

    pub struct Flat(pub u8);

    impl Flat {
        pub fn score(&self) -> u32 {
            1000
        }
    }

    impl Score for Flat {
        type Raw = u8;
        fn raw(&self) -> u8 {
            self.0
        }
    }

    impl Score for super::Shape {
        const WEIGHT: u32 = inner::THREE;
        type Raw = bool;
        fn raw(&self) -> bool {
            *self != Self::Dot
        }
    }

    mod inner {
        pub(super) const THREE: u32 = 3;
    }

    pub fn both<A: Score, B>(a: &A, b: impl Fn() -> B) -> u32
    where
        B: Score,
    {
        a.score() + b().score()
    }
}

use scores::{Flat, Score as _};

fn shape(x: u8, y: u8) -> Shape {
    match x % 4 {
        0 => Shape::default(),
        1 => Shape::Line(y % 3),
        n => Shape::Box { height: (n == 2).then_some(y % 2), width: y % 2 },
    }
}

fn adder(by: u8) -> impl Fn(u8) -> u8 {
    move |x| x.wrapping_add(by)
}

fn twice(change: fn(u8) -> u8, x: u8) -> u8 {
    change(change(x))
}

fn power(base: u8, exponent: u32) -> u8 {
    if exponent == 0 { 1 } else { base.wrapping_mul(power(base, exponent - 1)) }
}

#[derive(Debug)]
pub enum Fault {
    Empty,
    Large(u8),
}

fn halve(x: u8) -> Result<u8, Fault> {
    match x {
        0 => Err(Fault::Empty),
        7.. => Err(Fault::Large(x)),
        _ => Ok(x / 2),
    }
}

pub fn enums(a: Row, b: Row) -> (Shape, bool, Ordering, u8, Shape, bool) {
    let (x, mut y) = (shape(a[0], a[1]), shape(b[0], b[1]));
    let area = match x {
        Shape::Dot => 0,
        Shape::Line(n) | Shape::Box { width: n, height: None } => n,
        Shape::Box { width, height: Some(height) } => width + height * 10,
    };
    let order = x.cmp(&y);
    if let Shape::Line(ref mut n) = y {
        *n += 1;
    }
    (
        x.max(y),
        x == y,
        order,
        area,
        [x, y, Shape::Line(9)][a[2] as usize % 3],
        matches!(&y, Shape::Box { width, .. } if *width > 0),
    )
}

pub fn options(
    a: Row,
    b: Row,
) -> (Option<u8>, Option<(u8, u8)>, u8, Option<Option<u8>>, Option<u8>, Result<u8, Fault>) {
    let (mut x, y) = (a[0].checked_sub(b[0]), a[1].checked_sub(b[1]).filter(|n| n % 2 == 0));
    let whole = || -> Result<u8, Fault> { Ok(halve(a[2])? + halve(b[2])?) };
    let first = (
        x.xor(y).or(a[3].checked_div(b[3])),
        x.zip(y),
        x.map_or_else(|| b[4], |n| n / 2),
        x.take().map(|n| n.checked_sub(2)),
    );
    *x.get_or_insert(5) += y.unwrap_or_default();
    (first.0, first.1, first.2, first.3, x, whole())
}

pub fn operators(a: Row, b: Row) -> (Pair<i16>, Pair<u8>, Vector<bool>, [[u8; 2]; 3], usize, u8) {
    let mut p: Pair<i16> = (a[0] as i16, b[0] as i16).into();
    p += 3;
    let mut grid = Grid([[a[0], a[1], a[2]], [b[0], b[1], b[2]]]);
    grid[(a[3] as usize % 3, 1)] ^= 64;
    (
        -(2 * p) + p,
        a.iter().zip(b).map(|(&x, y)| Pair::from((x & 7, y & 7))).sum(),
        Default::default(),
        grid.turned().0,
        Grid::<3, 2>::CELLS,
        Wrapped(a).iter().fold(Wrapped(b)[1], |x, y| x ^ y),
    )
}

pub fn traits(a: Row, b: Row) -> (u32, u32, u32, [Ranked; 6], Option<Ranked>, bool) {
    let mut ranked: [Ranked; 6] = std::array::from_fn(|i| Ranked(a[i], b[i]));
    let top = ranked.into_iter().max();
    let is_less = (ranked[0], 1) < (ranked[1], 2);
    ranked.sort();
    (
        Flat(a[0]).score(),
        scores::both(&Flat(a[0]), || Flat(b[0])),
        shape(a[1], 0).score(),
        ranked,
        top,
        is_less,
    )
}

pub fn closures(a: Row, b: Row) -> (u8, u8, u8, u8, u8) {
    let (mut count, mut copied) = (0u8, a[0]);
    let mut bump = |by| {
        count += by;
        count
    };
    let mut own = move || {
        copied ^= 1;
        copied
    };
    if a[1] > b[1] {
        bump(2);
        own();
    }
    bump(1);
    (count, own() ^ copied, adder(a[2])(b[2]), twice(|x| x / 2, a[3]), power(b[3], 5))
}

pub fn jumps(a: Row, b: Row) -> (u8, u8, u8, u8) {
    let mut found = 0;
    'outer: for x in a {
        for y in b {
            if x == y + 1 {
                continue 'outer;
            } else if x == y {
                break 'outer;
            }
            found += 1;
        }
        found += 10;
    }
    let mut i = 0;
    let first = 'search: loop {
        for y in b {
            if i == 6 {
                break 'search 99;
            } else if a[i] == y + 2 {
                break 'search y;
            }
        }
        i += 1;
    };
    let sign = 'sign: {
        if a[0] < b[0] {
            break 'sign 0;
        }
        if a[0] == b[0] {
            break 'sign 1;
        }
        2
    };
    let chained = if let Some(x) = a[1].checked_sub(2)
        && x < 4
        && let [y, .., 0..5] = b
    {
        x ^ y
    } else {
        50
    };
    (found, first, sign, chained)
}

pub fn alternatives(a: Row, b: Row) -> (u8, u8, u8) {
    let mut tries = 0;
    let picked = match (a[0], a[1]) {
        (x, _) | (_, x)
            if {
                tries += 1;
                x > b[0]
            } =>
        {
            x
        }
        (0, y) | (y, 0) => y ^ 128,
        _ => 9,
    };
    let [first, middle @ .., _] = a;
    let Some(gap) = first.checked_sub(middle[3]) else { return (picked, tries, 255) };
    (picked, tries, gap)
}

pub fn panics(a: Row, b: Row) -> u8 {
    assert!(a[0] != 1, "not {}", 1);
    assert_ne!(a[1], b[1]);
    debug_assert!(true);
    let x = match a[2] {
        0 => unreachable!(),
        n => n,
    };
    x ^ b.iter().find(|&&y| y > a[3]).expect("one is larger")
}

pub fn unsigned_arithmetic(
    a: Row,
    b: Row,
) -> ([Option<u8>; 7], [(u8, bool); 4], [u32; 3], [u8; 3]) {
    let (x, y) = (a[0].wrapping_mul(37), b[0].wrapping_mul(11));
    (
        [
            x.checked_add(y),
            x.checked_sub(y),
            a[1].checked_mul(y),
            x.checked_rem(y),
            a[2].checked_pow(b[2] as u32),
            x.checked_shl(b[3] as u32),
            x.checked_add_signed(y as i8),
        ],
        [x.overflowing_add(y), x.overflowing_sub(y), x.overflowing_mul(y), x.overflowing_neg()],
        [(x | 1).ilog2(), (x | 1).ilog10(), (y | 1).ilog(3)],
        [x.div_ceil(y | 1), (x / 2).next_power_of_two(), x.midpoint(y)],
    )
}

pub fn signed_arithmetic(
    a: Row,
    b: Row,
) -> ([Option<i8>; 7], [(i128, bool); 2], i8, bool, [f64; 3], f32) {
    let [x, y] = [a[0], b[0]].map(|n| [-128, -1, 0, 127, 11, -12, 64, 2][n as usize % 8] as i8);
    let wide = (x as i128) << 120;
    let float = a[1] as f64 / 7.0 + 0.1;
    (
        [
            x.checked_add(y),
            x.checked_sub(y),
            x.checked_mul(y),
            x.checked_div(y),
            x.checked_abs(),
            x.checked_pow(b[1] as u32),
            i8::try_from(a[2] as u32 * 30).ok(),
        ],
        [wide.overflowing_mul(y as i128), (y as i128).overflowing_mul(wide)],
        x.midpoint(y),
        (-12..=11).contains(&x),
        [float.powi(2), float.powi(b[1] as i32 % 8 - 3), float.to_radians().fract()],
        (float as f32).to_degrees().rem_euclid(-7.0),
    )
}
