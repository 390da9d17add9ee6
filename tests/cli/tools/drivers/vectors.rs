//! One table of calls and replies for the drivers of `fixtures/driver`. Its frames come from
//! `wire`.

use dwin_core::Vp;
use dwin_wire::Crc;
use dwin_wire::dgus::{self, Reply, Request};

use crate::support::hex;

/// The argument of a call.
#[derive(Clone)]
pub(super) enum Argument {
    None,
    /// Written in the same way in each language.
    Plain(&'static str),
    Text(String),
    Bytes(&'static [u8]),
    /// As it is written in C, in Rust and in Python.
    Each([&'static str; 3]),
}

pub(super) enum Action {
    Call(&'static str, Argument),
    Feed(Vec<u8>),
}

/// Something to do, and the lines that a driver's harness must then print: the frames that it
/// sends, and its events as an address and a value.
pub(super) struct Vector {
    pub(super) action: Action,
    pub(super) lines: Vec<String>,
}

const ROOM: u32 = 0x5000;
const NAME: u32 = 0x5004;

struct Table {
    crc: Crc,
    vectors: Vec<Vector>,
}

impl Table {
    fn line(&self, request: &Request) -> String {
        let frame = dgus::frame(&request.body(), self.crc).expect("a frame");
        frame.iter().map(|byte| format!("{byte:02X}")).collect()
    }

    fn write(&self, vp: u32, data: &str) -> String {
        self.line(&Request::Write(Vp(vp), hex(data)))
    }

    fn reply(&self, vp: u32, data: &str) -> Vec<u8> {
        dgus::frame(&Reply::Data(Vp(vp), hex(data)).body(), self.crc).expect("a frame")
    }

    fn call(&mut self, name: &'static str, argument: Argument, writes: &[(u32, &str)]) {
        let lines = writes
            .iter()
            .map(|(vp, data)| self.write(*vp, data))
            .collect();
        self.vectors.push(Vector {
            action: Action::Call(name, argument),
            lines,
        });
    }

    fn read(&mut self, name: &'static str, vp: u32, words: u8) {
        let lines = vec![self.line(&Request::Read(Vp(vp), words))];
        self.vectors.push(Vector {
            action: Action::Call(name, Argument::None),
            lines,
        });
    }

    fn feed(&mut self, bytes: Vec<u8>, lines: &[&str]) {
        let lines = lines.iter().map(|line| (*line).into()).collect();
        self.vectors.push(Vector {
            action: Action::Feed(bytes),
            lines,
        });
    }

    fn numbers(&mut self) {
        use Argument::{Each, Plain};
        self.call("set_room", Plain("-215"), &[(ROOM, "FF29")]);
        self.call(
            "set_status",
            Each(["DWIN_STATUS_HEATING", "Status::Heating", "STATUS_HEATING"]),
            &[(0x5001, "0001")],
        );
        self.call("set_count", Plain("4000000000"), &[(0x500A, "EE6B2800")]);
        self.call(
            "set_energy",
            Plain("-5000000000"),
            &[(0x500C, "FFFFFFFED5FA0E00")],
        );
        self.call("set_ratio", Plain("1.5"), &[(0x5010, "3FC00000")]);
        self.call(
            "set_precise",
            Plain("-2.25"),
            &[(0x5012, "C002000000000000")],
        );
        self.call("set_minute", Plain("30"), &[(0x5800, "071E")]);
        self.call("set_hour", Plain("9"), &[(0x5800, "09")]);
        self.call("set_minute", Plain("5"), &[(0x5800, "0905")]);
        self.call(
            "set_list",
            Each(["LIST, 4", "&[1, 2, 65535, 4]", "[1, 2, 65535, 4]"]),
            &[(0x50BC, "0001 0002 FFFF")],
        );
        self.read("read_energy", 0x500C, 4);
        self.read("read_name", NAME, 4);
    }

    fn texts(&mut self) {
        let text = |text: &str| Argument::Text(text.into());
        self.call("set_name", text(""), &[(NAME, "FFFF")]);
        self.call("set_name", text("5°C`é"), &[(NAME, "35 60 43 3F 3F FFFF")]);
        self.call("set_name", text("123456"), &[(NAME, "313233343536 00")]);
        self.call("set_name", text("123456°89"), &[(NAME, "313233343536 60")]);
        self.call(
            "set_russian",
            text("Жар😀"),
            &[(0x5018, "C6 E0 F0 3F FFFF")],
        );
        self.call("set_wide", text("a温ßz"), &[(0x501C, "0061 6E29 00DF 00")]);
        self.call(
            "set_chinese",
            Argument::Bytes(b"\xCE\xC2\xB6\xC8\xCE\xC2"),
            &[(0x5021, "CEC2 B6C8 00")],
        );
        let first_frame = "E9".repeat(246);
        self.call(
            "set_story",
            text(&"é".repeat(248)),
            &[(0x5025, &first_frame), (0x5025 + 123, "E9E9 FFFF")],
        );
    }

    fn commands(&mut self) {
        use Argument::{Each, Plain};
        self.call(
            "show",
            Each(["DWIN_PAGE_HOME", "PAGE_HOME", "PAGE_HOME"]),
            &[(0x0084, "5A01 0003")],
        );
        self.read("ask_page", 0x0014, 1);
        self.call("backlight", Plain("140"), &[(0x0082, "64")]);
        // This day was a Thursday.
        self.call(
            "clock",
            Plain("2024, 2, 29, 23, 59, 7"),
            &[
                (0x009C, "5AA5 18 02 1D 17 3B 07"),
                (0x0010, "18 02 1D 04 17 3B 07 00"),
            ],
        );
        self.call(
            "play",
            Each(["2", "Sound(2)", "2"]),
            &[(0x00A0, "02 01 40 00")],
        );
        self.call("beep", Plain("1000"), &[(0x00A0, "007D")]);
        self.call("reset", Argument::None, &[(0x0004, "55AA 5AA5")]);
        self.call(
            "plot_chart",
            Plain("-15"),
            &[(0x0310, "5AA5 0100 0001 00B9")],
        );
        self.call(
            "plot_chart",
            Plain("-900"),
            &[(0x0310, "5AA5 0100 0001 0000")],
        );
        self.call("clear_chart", Argument::None, &[(0x0301, "0000")]);
        self.call(
            "hide_name",
            Each(["true", "true", "True"]),
            &[(0x5900, "FF00")],
        );
        self.call(
            "hide_name",
            Each(["false", "false", "False"]),
            &[(0x5900, "5004")],
        );
        self.call("color_name", Plain("0xFF8000"), &[(0x5903, "FC00")]);
        let german = Each(["DWIN_LANGUAGE_DE", "Language::De", "LANGUAGE_DE"]);
        self.call(
            "set_language",
            german,
            &[(0x7000, "0001"), (0x6005, "0002 0003")],
        );
    }

    fn replies(&mut self, fingerprint: &str) {
        let ack = dgus::frame(&Reply::Ack(0x82).body(), self.crc).expect("a frame");
        let noise = hex("00 5A 5A A5 09 83 50 00 01 5A A5");
        self.feed(
            [ack, noise, self.reply(ROOM, "FF29")].concat(),
            &["5000 -215"],
        );
        self.feed(
            self.reply(ROOM, "5AA5 0001 0016 ABCD"),
            &["5000 23205", "5001 1", "5002 22", "5003 43981"],
        );
        self.feed(self.reply(NAME, "3560 FFFF"), &["5004 5°"]);
        self.feed(
            self.reply(NAME, "3132 3334 3536 3738 FFFF"),
            &["5004 1234567"],
        );
        self.feed(self.reply(0x501C, "6E29 0041 0000"), &["501C 温A"]);
        self.feed(
            self.reply(0x500A, "EE6B2800 FFFFFFFED5FA0E00"),
            &["500A 4000000000", "500C -5000000000"],
        );
        self.feed(
            self.reply(0x5010, "3FC00000 C002000000000000 FFFFFFFE"),
            &["5010 1.5", "5012 -2.25", "5016 -2"],
        );
        self.feed(self.reply(0x500A, "0001"), &["500A 1"]);
        self.feed(self.reply(0x5800, "0B2D"), &["5800 11", "5800 45"]);
        self.call("set_minute", Argument::Plain("1"), &[(0x5800, "0B01")]);
        self.feed(self.reply(0x0014, "0003"), &["0014 3"]);

        let follower = self.write(0x6005, "0000 0001");
        self.feed(
            [
                self.reply(0x7000, "0000"),
                self.reply(0x6000, &"0000".repeat(10)),
            ]
            .concat(),
            &[&follower, "7000 0"],
        );
        self.read("ask_fingerprint", 0x7042, 2);
        self.feed(
            [
                self.reply(0x7042, fingerprint),
                self.reply(0x7042, "00000000"),
            ]
            .concat(),
            &["7042 1", "7042 0"],
        );

        let cut_short = self.reply(0x500C, "0000000000000001")[..9].to_vec();
        if self.crc == Crc::On {
            let mut damaged = self.reply(ROOM, "0001");
            damaged[8] ^= 4;
            self.feed(
                [damaged, cut_short, self.reply(ROOM, "0002")].concat(),
                &["5000 2"],
            );
        } else {
            self.feed(cut_short, &[]);
            self.call("give_up", Argument::None, &[]);
            self.feed(self.reply(ROOM, "0002"), &["5000 2"]);
        }
    }

    /// A load from a blank database, in which the panel is busy once.
    fn blank_load(&mut self) {
        let read = |vp: u32, words: u8| self.line(&Request::Read(Vp(vp), words));
        let [poll, mark, target, name, offset] = [
            read(0x0008, 1),
            read(0x7040, 2),
            read(0x5002, 1),
            read(NAME, 4),
            read(0x5016, 2),
        ];
        let lines = vec![self.write(0x0008, "5A 027800 7040 0002"), poll.clone()];
        self.vectors.push(Vector {
            action: Action::Call("load", Argument::None),
            lines,
        });
        self.feed(self.reply(0x0008, "5A02"), &[&poll]);
        self.feed(self.reply(0x0008, "0002"), &[&mark]);
        self.feed(self.reply(0x7040, "FFFFFFFF"), &[&target]);
        self.feed(self.reply(0x5002, "0016"), &[&name, "5002 22"]);
        self.feed(
            self.reply(NAME, "486F 6D65 0000 0000"),
            &[&offset, "5004 Home"],
        );
        self.feed(self.reply(0x5016, "00000000"), &[&poll, "5016 0"]);
        self.feed(self.reply(0x0008, "0002"), &["0008 0"]);
    }
}

/// `fingerprint` is what the set holds, in hex.
pub(super) fn all(crc: Crc, fingerprint: &str) -> Vec<Vector> {
    let mut table = Table {
        crc,
        vectors: Vec::new(),
    };
    table.numbers();
    table.texts();
    table.commands();
    table.replies(fingerprint);
    table.blank_load();
    table.vectors
}
