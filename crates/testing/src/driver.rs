//! A virtual panel under arbitrary input, for the property tests and the fuzzer alike.

use std::sync::LazyLock;
use std::time::Duration;

use dwin_core::{Mode, PageId, Platform, Point, Size, Target};
use dwin_panel::{Finger, Panel, Setup};

use crate::{Desk, in_checkout, setup_of};

fn starter(target: Target) -> Setup {
    setup_of(&Desk::starter(target, Size::new(480, 272)).path(""))
}

/// A DGUS II panel with a control of every kind, then the starters for TA mode and T5UIC1.
pub static SETUPS: LazyLock<[Setup; 3]> = LazyLock::new(|| {
    let ta = Target::new(Platform::T5l1, Mode::Ta).expect("T5L has TA mode");
    [
        setup_of(in_checkout("fixtures/kinds").as_ref()),
        starter(ta),
        starter(Platform::T5uic1.into()),
    ]
});

fn send(panel: &mut Panel, body: &[u8]) {
    panel.receive(&panel.frame(body).unwrap_or_default());
}

/// Writes the data after its first two bytes, which have chosen the address.
fn write(panel: &mut Panel, vp: u16, data: &[u8]) {
    let bytes = data.get(2..).unwrap_or_default();
    send(panel, &[&[0x82][..], &vp.to_be_bytes(), bytes].concat());
}

/// Does one action. Writes are aimed at what the panel acts on.
fn act(panel: &mut Panel, setup: &Setup, kind: u8, data: &[u8]) {
    let first = data.first().copied().unwrap_or(0);
    let second = data.get(1).copied().unwrap_or(0);
    let at = Point {
        x: 3 * i32::from(first) - 20,
        y: 2 * i32::from(second) - 20,
    };
    let is_dgus = setup.target().is_dgus();
    // `fixtures/kinds` has a variable and an SP block for each of 26 controls.
    let control = u16::from(first % 26);
    match kind % 12 {
        0 => panel.receive(data),
        1 => panel.touch(Finger::Press(at)),
        2 => panel.touch(Finger::Move(at)),
        3 => panel.touch(Finger::Release(at)),
        4 => panel.advance(Duration::from_millis(4 * u64::from(first))),
        5 => assert_eq!(panel.screen().size().pixels(), setup.screen().pixels()),
        6 if is_dgus => {
            let system_variable = u16::from_be_bytes([second % 4, first]);
            write(panel, system_variable, data);
        }
        7 if is_dgus => {
            let in_sp_block = 0x7000 + 16 * control + u16::from(second % 13);
            write(panel, in_sp_block, data);
        }
        8 if is_dgus => {
            let in_variable = 0x5000 + 0x100 * control + u16::from(second % 4);
            write(panel, in_variable, data);
        }
        9 => {
            panel.show_page(PageId((first % 4).into()));
        }
        _ => send(panel, data),
    }
}

/// Reads bytes as actions, each a kind, a length and so many bytes. The panel must survive them.
pub fn drive(setup: &Setup, mut bytes: &[u8]) {
    let mut panel = Panel::new(setup.clone());
    while let [kind, length, rest @ ..] = bytes {
        let (data, later) = rest.split_at(usize::from(*length % 64).min(rest.len()));
        act(&mut panel, setup, *kind, data);
        bytes = later;
    }
    assert_eq!(panel.screen().size().pixels(), setup.screen().pixels());

    panel.reset();
    panel.take_output();
    panel.fall_silent();
    let read_version = [0x83, 0x00, 0x0F, 0x01];
    let handshake = [0x00];
    send(
        &mut panel,
        if setup.target().is_dgus() {
            &read_version
        } else {
            &handshake
        },
    );
    assert!(!panel.take_output().is_empty(), "no answer after a reset");
}
