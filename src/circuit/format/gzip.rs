//! Unpacks a gzipped circuit as it is read.

use crate::text::MAX_UNPACKED_BYTES;
use flate2::bufread::MultiGzDecoder;
use std::io::{self, BufRead, ErrorKind, Read};

pub struct Unpacker<R>(io::Take<MultiGzDecoder<R>>);

impl<R: BufRead> Unpacker<R> {
    pub fn new(packed: R) -> Self {
        Self(MultiGzDecoder::new(packed).take(MAX_UNPACKED_BYTES + 1))
    }
}

impl<R: BufRead> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let cause = match self.0.read(buffer) {
            Ok(_) if self.0.limit() == 0 => {
                format!("it unpacks to more than {} GiB", MAX_UNPACKED_BYTES >> 30)
            }
            Err(error) if error.kind() != ErrorKind::Interrupted => {
                format!("it is a damaged gzip file: {error}")
            }
            other => return other,
        };
        Err(io::Error::new(ErrorKind::InvalidData, cause))
    }
}
