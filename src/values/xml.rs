//! Walks through XML as a stream. Prefixes are dropped, and no message quotes the text.

use crate::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::borrow::Cow;
use std::cell::Cell;
use std::io::BufRead;

/// The deepest that elements may nest.
const MAX_DEPTH: usize = 1000;

pub struct Element<'a> {
    start: &'a BytesStart<'a>,
    /// Attributes are parsed only when they are asked for, and the walk fails afterwards.
    is_malformed: &'a Cell<bool>,
}

impl Element<'_> {
    fn unless_malformed<T, E>(&self, parsed: Result<T, E>) -> Option<T> {
        parsed.inspect_err(|_| self.is_malformed.set(true)).ok()
    }

    /// The values of the attributes of this name, under whatever prefixes.
    pub fn attributes<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
        let mut all = self.start.attributes();
        all.with_checks(false);
        let named = all
            .map_while(|each| self.unless_malformed(each))
            .filter(move |each| each.key.local_name().as_ref() == name);
        named.filter_map(|each| {
            self.unless_malformed(each.normalized_value(XmlVersion::Implicit1_0))
        })
    }

    pub fn attribute<'a>(&'a self, name: &'a str) -> Option<Cow<'a, str>> {
        self.attributes(name).next()
    }
}

pub enum Node<'a> {
    Open(&'a str, Element<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// Shows `visit` each node, with the byte at which it ends, for as long as it gives true.
pub fn walk(source: impl BufRead, mut visit: impl FnMut(Node, u64) -> Result<bool>) -> Result<()> {
    let mut reader = Reader::from_reader(source);
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut depth = 0;
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let position = reader.buffer_position();
        let malformed = || {
            Error::input(format!("its XML is malformed or cut short, near byte {position}"))
                .hint("save or export it again")
        };
        let goes_on = match event {
            Ok(Event::Start(start)) if depth < MAX_DEPTH => {
                depth += 1;
                let is_malformed = Cell::new(false);
                let element = Element { start: &start, is_malformed: &is_malformed };
                let goes_on = visit(Node::Open(start.local_name().as_ref(), element), position);
                if is_malformed.get() {
                    return Err(malformed());
                }
                goes_on?
            }
            Ok(Event::End(end)) => {
                depth -= 1;
                visit(Node::Close(end.local_name().as_ref()), position)?
            }
            Ok(Event::Text(text)) => visit(Node::Text(&text.xml10_content()), position)?,
            Ok(Event::CData(text)) => visit(Node::Text(&text.xml10_content()), position)?,
            Ok(Event::GeneralRef(name)) => {
                let escaped = format!("&{};", name.xml10_content());
                let text = quick_xml::escape::unescape(&escaped).map_err(|_| malformed())?;
                visit(Node::Text(&text), position)?
            }
            Ok(Event::Eof) if depth == 0 => false,
            Err(quick_xml::Error::Io(error)) => {
                return Err(
                    Error::input(format!("it is damaged: {error}")).hint("copy or save it again")
                );
            }
            Ok(Event::Eof | Event::Start(_)) | Err(_) => return Err(malformed()),
            Ok(_) => true,
        };
        if !goes_on {
            return Ok(());
        }
    }
}
