//! Finding frames in a stream that may be cut, garbled or joined in the middle.

use std::fmt;

/// Why bytes are no frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// They lie outside any frame.
    Noise,
    /// The line fell silent in the middle of a frame.
    Unfinished,
    /// The frame's length does not suit its command.
    Length,
    /// The CRC is wrong or absent.
    Crc,
    /// The frame ends in a right CRC, although none is expected.
    UnwantedCrc,
    /// No such command is known.
    Command(u8),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Noise => f.write_str("bytes outside any frame"),
            Fault::Unfinished => f.write_str("a frame that stops short of its length or its end"),
            Fault::Length => f.write_str("a frame whose length does not suit its command"),
            Fault::Crc => f.write_str("a frame whose CRC is wrong or absent"),
            Fault::UnwantedCrc => f.write_str("a frame with a CRC, which is switched off"),
            Fault::Command(code) => write!(f, "a frame with the unknown command {code:02X}"),
        }
    }
}

/// What lies at the start of the bytes that have arrived.
#[derive(Debug)]
pub enum Found<T> {
    /// Perhaps a frame, of which more must come.
    TooFew,
    /// No frame starts with this byte.
    Nothing,
    /// A frame of this many bytes, whose end is certain.
    Frame(usize, Result<T, Fault>),
    /// This many bytes that only look like a frame, so that a real one may start among them.
    Doubtful(usize, Fault),
}

/// One direction of one kind of panel.
pub trait Protocol {
    /// What a frame means.
    type Frame;

    /// Looks at `bytes`, which are not empty.
    fn find(&self, bytes: &[u8]) -> Found<Self::Frame>;
}

/// A frame, or bytes that are none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parsed<T> {
    /// The bytes as they came.
    pub bytes: Vec<u8>,
    /// What they mean.
    pub frame: Result<T, Fault>,
}

/// Noise is given out in pieces of at most this.
const MOST_NOISE: usize = 256;

/// A streaming parser. Push bytes, then iterate over it until it has no more. After a fault it
/// looks again from the next byte on, so it holds less than one frame in between.
#[derive(Clone, Debug)]
pub struct Parser<P> {
    /// How frames are read. It may be changed between two of them.
    pub protocol: P,
    bytes: Vec<u8>,
    start: usize,
    /// Bytes before this have been given out as part of a fault.
    blamed: usize,
    is_silent: bool,
}

impl<P: Protocol> Parser<P> {
    /// A parser that has seen nothing.
    pub fn new(protocol: P) -> Self {
        Parser {
            protocol,
            bytes: Vec::new(),
            start: 0,
            blamed: 0,
            is_silent: false,
        }
    }

    /// Adds bytes from the line.
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.start);
        self.blamed = self.blamed.saturating_sub(self.start);
        self.start = 0;
        self.is_silent = false;
        self.bytes.extend(bytes);
    }

    /// Says that the line has been silent, so that a frame which has begun is given up.
    pub fn fall_silent(&mut self) {
        self.is_silent = true;
    }

    /// Whether it holds the start of a frame.
    pub fn is_waiting(&self) -> bool {
        self.start < self.bytes.len()
    }
}

impl<P: Protocol> Iterator for Parser<P> {
    type Item = Parsed<P::Frame>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut noise = Vec::new();
        while self.is_waiting() && noise.len() < MOST_NOISE {
            let rest = &self.bytes[self.start..];
            let is_new = self.start >= self.blamed;
            let (length, fault) = match self.protocol.find(rest) {
                Found::Nothing => {
                    if is_new {
                        noise.push(rest[0]);
                    }
                    self.start += 1;
                    continue;
                }
                _ if !noise.is_empty() => break,
                Found::TooFew if !self.is_silent => break,
                Found::TooFew => (rest.len(), Fault::Unfinished),
                Found::Doubtful(length, fault) => (length, fault),
                Found::Frame(length, frame) => {
                    self.start += length;
                    return Some(Parsed {
                        bytes: rest[..length].into(),
                        frame,
                    });
                }
            };
            self.start += 1;
            if is_new {
                self.blamed = self.start - 1 + length;
                return Some(Parsed {
                    bytes: rest[..length].into(),
                    frame: Err(fault),
                });
            }
        }
        (!noise.is_empty()).then_some(Parsed {
            bytes: noise,
            frame: Err(Fault::Noise),
        })
    }
}
