//! Bytes to a panel and from it.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

/// A cable with a clock.
pub trait Line {
    /// Hands a frame over in one piece.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// What has arrived, after waiting at most this long for a first byte.
    fn receive(&mut self, wait: Duration) -> io::Result<Vec<u8>>;
    /// Changes the rate. False if this end has none, as over TCP.
    fn set_baud(&mut self, baud: u32) -> io::Result<bool>;
    /// The time since any fixed moment.
    fn now(&self) -> Duration;
}

/// How long so many bytes take at 8N1.
pub(crate) fn wire_time(bytes: usize, baud: u32) -> Duration {
    Duration::from_secs_f64(10.0 * bytes as f64 / f64::from(baud.max(1)))
}

/// Removes the host's own frames, which some RS-485 adapters hand back.
#[derive(Debug, Default)]
pub(crate) struct EchoFilter {
    awaited: VecDeque<Vec<u8>>,
    /// Bytes that may be the start of an echo.
    held: Vec<u8>,
    pub(crate) has_seen_one: bool,
}

impl EchoFilter {
    /// Frames whose echo was lost are forgotten beyond this many.
    const MOST_AWAITED: usize = 512;

    pub(crate) fn expect(&mut self, frame: &[u8]) {
        if self.awaited.len() == Self::MOST_AWAITED {
            self.awaited.pop_front();
        }
        self.awaited.push_back(frame.into());
    }

    /// The bytes that are certainly the panel's.
    pub(crate) fn pass(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.held.extend(bytes);
        let mut passed = Vec::new();
        let mut at = 0;
        while let rest @ [first, ..] = &self.held[at..] {
            if let Some(index) = self
                .awaited
                .iter()
                .position(|frame| rest.starts_with(frame))
            {
                at += self.awaited[index].len();
                // The echoes of earlier frames were lost.
                self.awaited.drain(..=index);
                self.has_seen_one = true;
            } else if self.awaited.iter().any(|frame| frame.starts_with(rest)) {
                break;
            } else {
                passed.push(*first);
                at += 1;
            }
        }
        self.held.drain(..at);
        passed
    }

    /// The line is silent, so what was held is no echo.
    pub(crate) fn release(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held)
    }
}
