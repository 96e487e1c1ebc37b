//! The socket to the script, and the messages on it: a line of JSON each, and raw bytes after some.

use crate::cli::results::Printed;
use crate::cli::{console, destination};
use crate::{Error, ErrorKind, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use std::ffi::OsStr;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use tokio::sync::mpsc;
use zeroize::Zeroizing;

/// The script's first message.
#[derive(Deserialize)]
pub struct Start {
    /// A command line, in bytes, since a file's name need not be text.
    pub arguments: Vec<Vec<u8>>,
    pub part: Part,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Driver { shards: u64 },
    Shard(Rows),
}

/// The inputs of a shard, which follow: each run's bits, in whole bytes.
#[derive(Deserialize)]
pub struct Rows {
    /// Of the driver that read them.
    pub version: String,
    /// The runs of the shards before this one.
    pub skipped: u64,
    pub runs: u64,
    pub width: usize,
}

/// What the script has a driver do.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// Gives the inputs of so many further runs.
    Rows(u64),
    /// Passes this to the peer's script.
    Note(Json),
    Results(Printed),
    Progress(f64),
    Warn(String),
    /// With the statistics of all shards.
    Finish(Json),
    Fail {
        exit_code: u8,
        message: String,
    },
}

/// What the script is told.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Report<'a> {
    /// This binary knows the script's option.
    Started(()),
    Agreed(Batch<'a>),
    /// So many bytes of inputs follow.
    Rows(u64),
    Note(Json),
    /// The shard has its peer. From here on it must be left to end by itself, or it might not get
    /// to say that the peer cheated.
    Connected(()),
    Results(Printed),
    Finish(Json),
    /// The shard failed in a way that another try may mend.
    Cut(()),
}

/// What the drivers have agreed on, and how a shard is to run.
#[derive(Serialize)]
pub struct Batch<'a> {
    pub version: &'a str,
    pub runs: u64,
    pub width: usize,
    /// A shard's command line, but for its address and code.
    pub arguments: Vec<String>,
    /// The name under which those arguments expect the function, if it is a file.
    pub file_name: Option<&'a str>,
    /// That file follows.
    pub file_bytes: usize,
    pub listens: bool,
    pub is_relayed: bool,
    /// Where the driver listens, or whom it dialled.
    pub host: Option<&'a str>,
}

pub struct Script {
    reader: BufReader<File>,
    writer: Reports,
}

pub struct Reports(BufWriter<File>);

fn broken(cause: impl Display) -> Error {
    Error::new(ErrorKind::Output, format!("cannot talk to cluster.py: {cause}"))
        .hint("use the script and the binary of one release")
}

fn read_message<T: DeserializeOwned>(reader: &mut impl BufRead) -> Result<T> {
    let mut line = Zeroizing::new(Vec::new());
    reader.read_until(b'\n', &mut line).map_err(broken)?;
    // The parser's own message could quote an input.
    serde_json::from_slice(&line).map_err(|_| broken("its message is not understood"))
}

impl Script {
    /// `socket` is the number of an inherited descriptor.
    pub fn open(socket: &OsStr) -> Result<(Self, Start)> {
        let number = socket.to_string_lossy().parse().map_err(broken)?;
        let open = || destination::duplicate(number).map_err(broken);
        let mut reader = BufReader::new(open()?);
        let mut writer = Reports(BufWriter::new(open()?));
        let start = read_message(&mut reader)?;
        writer.send(&Report::Started(()))?;
        Ok((Self { reader, writer }, start))
    }

    pub fn read_bytes(&mut self, count: usize) -> Result<Zeroizing<Vec<u8>>> {
        let mut bytes = Zeroizing::new(vec![0; count]);
        self.reader.read_exact(&mut bytes).map_err(broken)?;
        Ok(bytes)
    }

    /// Takes orders from now on. Once the script is gone, however that came, the process ends.
    pub fn listen(self) -> Result<(mpsc::Receiver<Result<Order>>, Reports)> {
        let Self { mut reader, writer } = self;
        let (sender, orders) = mpsc::channel(16);
        let pass_on = move || {
            while reader.fill_buf().is_ok_and(|bytes| !bytes.is_empty()) {
                // Orders that come too late are dropped.
                let _ = sender.blocking_send(read_message(&mut reader));
            }
            console::interrupt()
        };
        std::thread::Builder::new().spawn(pass_on).map_err(broken)?;
        Ok((orders, writer))
    }
}

impl Reports {
    pub fn send(&mut self, report: &Report) -> Result<()> {
        serde_json::to_writer(&mut self.0, report).map_err(broken)?;
        self.send_bytes([Ok(b"\n")])
    }

    pub fn send_bytes(
        &mut self,
        parts: impl IntoIterator<Item = Result<impl AsRef<[u8]>>>,
    ) -> Result<()> {
        for part in parts {
            self.0.write_all(part?.as_ref()).map_err(broken)?;
        }
        self.0.flush().map_err(broken)
    }
}
