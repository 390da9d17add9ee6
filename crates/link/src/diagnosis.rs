//! What it means when no probe is answered.

use dwin_core::text::hex_bytes;
use dwin_core::{Code, Diagnostic};

use crate::{Identity, Search};

/// What `5A A5` becomes on an inverted line, back to back and with an idle bit.
const INVERTED: [[u8; 2]; 2] = [[0xA9, 0xCB], [0x29, 0x2D]];

/// The error for a line on which `heard` is all that came, at each rate.
pub(crate) fn no_panel(heard: &[Vec<u8>], echoes: bool, search: Search) -> Diagnostic {
    let tried = match search.baud {
        Some(baud) => format!("at {baud} baud"),
        None => "at any rate".into(),
    };
    let is_inverted = heard
        .iter()
        .any(|bytes| INVERTED.iter().any(|start| bytes.starts_with(start)));
    if is_inverted {
        return Code::NoAnswer.error(
            "the answers look inverted, as from an RS-232 output on a TTL input",
            "use an RS-232 adapter, or set the panel's solder bridge to TTL",
        );
    }
    if let Some(bytes) = heard.iter().find(|bytes| !bytes.is_empty()) {
        let start = hex_bytes(&bytes[..bytes.len().min(12)]);
        return Code::NoAnswer.error(
            format!("something answers, but no DWIN panel {tried}: {start}"),
            "check the port and the ground wire; a panel may have an unusual `--baud`, or a \
             program with its own protocol",
        );
    }
    if echoes {
        return Code::NoAnswer.error(
            format!("only an echo of our own bytes comes back {tried}"),
            "TX is joined to RX, or this is an RS-485 adapter with no panel answering: check the \
             power, and A and B",
        );
    }
    Code::NoAnswer.error(
        format!("there is only silence {tried}"),
        "check the panel's power, that TX goes to RX of its UART2 and RX to TX, the ground wire, \
         and TTL against RS-232; close any other program that reads the port; give an unusual \
         rate with `--baud`",
    )
}

/// The error for a panel that sends frames by itself, and answers no request.
pub(crate) fn only_talks(identity: Identity) -> Diagnostic {
    let message = format!(
        "a {} panel is sending frames at {} baud, but is not answering any request",
        identity.protocol, identity.baud
    );
    let help = "check the wire from the adapter's TX to the panel's RX, and that it is on the \
                right UART (UART2); otherwise the kernel or a program on the panel ignores \
                requests. `dwin panel monitor` shows what it sends";
    Code::NoAnswer.error(message, help)
}
