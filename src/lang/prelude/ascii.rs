//! Text: the ASCII methods of bytes and of `char`, and as much of `str` as its bytes can give.

use crate::adaptors::Copied;
use crate::intrinsics::identity;
use crate::slice::Iter;

#[lacking("is neither a byte nor a `char`")]
trait Letter {}

impl Letter for u8 {}
impl Letter for char {}

impl<T: Letter> T {
    fn is_within(&self, first: u8, last: u8) -> bool {
        (first as u32 <= *self as u32) & (*self as u32 <= last as u32)
    }

    fn with_case_flipped(&self, flips: bool) -> T {
        (*self as u32 ^ (flips as u32) << 5) as T
    }

    pub fn is_ascii(&self) -> bool {
        self.is_within(0, 0x7f)
    }

    pub fn is_ascii_digit(&self) -> bool {
        self.is_within(b'0', b'9')
    }

    pub fn is_ascii_uppercase(&self) -> bool {
        self.is_within(b'A', b'Z')
    }

    pub fn is_ascii_lowercase(&self) -> bool {
        self.is_within(b'a', b'z')
    }

    pub fn is_ascii_alphabetic(&self) -> bool {
        ((*self as u32 | 0x20) as T).is_ascii_lowercase()
    }

    pub fn is_ascii_alphanumeric(&self) -> bool {
        self.is_ascii_alphabetic() | self.is_ascii_digit()
    }

    pub fn is_ascii_hexdigit(&self) -> bool {
        self.is_ascii_digit() | ((*self as u32 | 0x20) as T).is_within(b'a', b'f')
    }

    pub fn is_ascii_graphic(&self) -> bool {
        self.is_within(b'!', b'~')
    }

    pub fn is_ascii_punctuation(&self) -> bool {
        self.is_ascii_graphic() & !self.is_ascii_alphanumeric()
    }

    pub fn is_ascii_whitespace(&self) -> bool {
        matches!(*self as u32, 0x20 | 0x09 | 0x0a | 0x0c | 0x0d)
    }

    pub fn is_ascii_control(&self) -> bool {
        matches!(*self as u32, 0..0x20 | 0x7f)
    }

    pub fn to_ascii_uppercase(&self) -> T {
        self.with_case_flipped(self.is_ascii_lowercase())
    }

    pub fn to_ascii_lowercase(&self) -> T {
        self.with_case_flipped(self.is_ascii_uppercase())
    }

    pub fn make_ascii_uppercase(&mut self) {
        *self = self.to_ascii_uppercase()
    }

    pub fn make_ascii_lowercase(&mut self) {
        *self = self.to_ascii_lowercase()
    }

    pub fn eq_ignore_ascii_case(&self, other: &T) -> bool {
        self.to_ascii_lowercase() == other.to_ascii_lowercase()
    }
}

impl char {
    pub fn to_digit(self, radix: u32) -> Option<u32> {
        let digit =
            if self.is_ascii_digit() { self as u32 & 0xf } else { (self as u32 & 0x1f) + 9 };
        (self.is_ascii_alphanumeric() & (digit < radix)).then_some(digit)
    }

    pub fn is_digit(self, radix: u32) -> bool {
        self.to_digit(radix).is_some()
    }
}

impl [u8] {
    pub fn is_ascii(&self) -> bool {
        self.iter().all(|byte| byte.is_ascii())
    }

    pub fn eq_ignore_ascii_case(&self, other: &[u8]) -> bool {
        let mut is_same = self.len() == other.len();
        for (a, b) in self.iter().zip(other) {
            is_same &= a.eq_ignore_ascii_case(b);
        }
        is_same
    }

    pub fn make_ascii_uppercase(&mut self) {
        for byte in self {
            byte.make_ascii_uppercase();
        }
    }

    pub fn make_ascii_lowercase(&mut self) {
        for byte in self {
            byte.make_ascii_lowercase();
        }
    }

    pub fn to_ascii_uppercase(&self) -> Vec<u8> {
        let mut copy = self.to_vec();
        copy.make_ascii_uppercase();
        copy
    }

    pub fn to_ascii_lowercase(&self) -> Vec<u8> {
        let mut copy = self.to_vec();
        copy.make_ascii_lowercase();
        copy
    }

    pub fn trim_ascii_start(&self) -> &[u8] {
        &self[self.iter().take_while(|byte| byte.is_ascii_whitespace()).count()..]
    }

    pub fn trim_ascii_end(&self) -> &[u8] {
        &self
            [..self.iter().rposition(|byte| !byte.is_ascii_whitespace()).map_or(0, |last| last + 1)]
    }

    pub fn trim_ascii(&self) -> &[u8] {
        self.trim_ascii_end().trim_ascii_start()
    }
}

impl str {
    pub fn as_bytes(&self) -> &[u8] {
        identity(self)
    }

    pub fn len(&self) -> usize {
        self.as_bytes().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn bytes(&self) -> Copied<Iter<u8>, u8> {
        self.as_bytes().iter().copied()
    }
}

impl PartialEq for str {
    fn eq(&self, other: &str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}
