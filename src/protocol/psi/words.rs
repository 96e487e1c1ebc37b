//! Sends and receives a long run of words, in messages of a fixed size.

use crate::Result;
use crate::net::Link;
use crate::net::frame::Kind;

pub const WORDS_A_MESSAGE: usize = 1 << 14;

pub async fn receive_words(link: &mut Link, kind: Kind, words: &mut [u64]) -> Result<()> {
    for words in words.chunks_mut(WORDS_A_MESSAGE) {
        let message = link.receive_exactly(kind, size_of_val(words)).await?;
        bytemuck::cast_slice_mut(words).copy_from_slice(message);
    }
    Ok(())
}

pub async fn send_words(link: &mut Link, kind: Kind, words: &[u64]) -> Result<()> {
    for words in words.chunks(WORDS_A_MESSAGE) {
        link.send(kind, bytemuck::cast_slice(words));
        link.flush().await?;
    }
    Ok(())
}
