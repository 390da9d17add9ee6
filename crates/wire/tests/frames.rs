//! Frames from the guides and from public reports, damaged input, and another author's crate.

use dwin_core::Vp;
use dwin_wire::dgus::{FromHost, FromPanel, Reply, Request, frame};
use dwin_wire::drawing::{Family, Framing, T5uic1, Ta};
use dwin_wire::{Crc, Fault, Parser, Protocol};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn hex(text: &str) -> Vec<u8> {
    dwin_core::text::parse_hex(text).expect("hex")
}

/// Everything in `bytes`, which arrive `piece` at a time and are followed by silence.
fn parsed<P: Protocol>(protocol: P, bytes: &[u8], piece: usize) -> Vec<Result<P::Frame, Fault>> {
    let mut parser = Parser::new(protocol);
    let mut frames = Vec::new();
    for piece in bytes.chunks(piece) {
        parser.push(piece);
        frames.extend(parser.by_ref().map(|parsed| parsed.frame));
    }
    parser.fall_silent();
    frames
        .into_iter()
        .chain(parser.map(|parsed| parsed.frame))
        .collect()
}

#[test]
fn requests_are_those_of_the_guides() {
    for (request, plain, check) in [
        (Request::Read(Vp(0x0F), 1), "83 00 0F 01", "ED 90"),
        (
            Request::Write(Vp(0x1000), hex("3132")),
            "82 10 00 31 32",
            "CC 9B",
        ),
        (Request::Write(Vp(0x82), vec![10]), "82 00 82 0A", "C8 FB"),
        (Request::Read(Vp(0x10), 4), "83 00 10 04", "25 A3"),
        (Request::Read(Vp(0x15), 1), "83 00 15 01", "E6 F0"),
        (Request::Read(Vp(0x2000), 1), "83 20 00 01", "E9 AA"),
        (
            Request::Write(Vp(0x84), hex("5A010001")),
            "82 00 84 5A 01 00 01",
            "CB CE",
        ),
        (
            Request::Write(Vp(4), hex("55AA5AA5")),
            "82 00 04 55 AA 5A A5",
            "83 FF",
        ),
    ] {
        for (crc, rest) in [
            (Crc::Off, hex(plain)),
            (Crc::On, hex(&format!("{plain} {check}"))),
        ] {
            let bytes = [&[0x5A, 0xA5, rest.len() as u8], &rest[..]].concat();
            assert_eq!(frame(&request.body(), crc).as_ref(), Some(&bytes));
            assert_eq!(parsed(FromHost(crc), &bytes, 1), [Ok(request.clone())]);
        }
    }
}

#[test]
fn replies_are_those_of_the_guides_and_of_real_panels() {
    for (reply, crc, bytes) in [
        (Reply::Ack(0x82), Crc::Off, "5A A5 03 82 4F 4B"),
        (Reply::Ack(0x82), Crc::On, "5A A5 05 82 4F 4B A5 EF"),
        (
            Reply::Data(Vp(0x0F), hex("6322")),
            Crc::On,
            "5A A5 08 83 00 0F 01 63 22 E5 D5",
        ),
        (
            Reply::Data(Vp(0x1001), hex("005A")),
            Crc::On,
            "5A A5 08 83 10 01 01 00 5A 0E 2C",
        ),
        (
            Reply::Data(Vp(0xAAAA), hex("BB09")),
            Crc::Off,
            "5A A5 06 83 AA AA 01 BB 09",
        ),
        (
            Reply::Data(Vp(0x16), hex("5A02025500E5")),
            Crc::Off,
            "5A A5 0A 83 00 16 03 5A 02 02 55 00 E5",
        ),
        (
            Reply::Data(Vp(0x1008), hex("0001")),
            Crc::On,
            "5A A5 08 83 10 08 01 00 01 4C 4B",
        ),
    ] {
        assert_eq!(frame(&reply.body(), crc), Some(hex(bytes)));
        assert_eq!(parsed(FromPanel(crc), &hex(bytes), 1), [Ok(reply)]);
    }
}

#[test]
fn the_frame_after_damaged_input_is_found() {
    for (damaged, fault) in [
        ("29 2D 3D 3E 77 F9 1F 1D 1B 01 00 FF", Fault::Noise),
        ("A9 CB F9 FB 7F 65 33", Fault::Noise),
        ("5A 69 D0 AA B5 00 F0 FF FF", Fault::Noise),
        ("5A A5 06 83 10 08 01 00 02 28 45", Fault::Crc),
        ("5A A5 F0 83 10 00 01", Fault::Length),
        ("5A A5 08 83 10", Fault::Length),
        ("5A A5 F0 83 10 00 76", Fault::Unfinished),
        ("5A A5 40 12", Fault::Command(0x12)),
    ] {
        let found = parsed(
            FromPanel(Crc::On),
            &hex(&format!("{damaged} 5A A5 05 82 4F 4B A5 EF")),
            99,
        );
        assert_eq!(found.first(), Some(&Err(fault)), "{damaged}");
        assert_eq!(found.last(), Some(&Ok(Reply::Ack(0x82))), "{damaged}");
    }
    assert_eq!(
        parsed(FromHost(Crc::Off), &hex("5A A5 06 83 00 0F 01 ED 90"), 9),
        [Err(Fault::UnwantedCrc)]
    );
}

#[test]
fn another_authors_frames_are_read_and_ours_are_read_by_them() {
    use dguscard::command::{Read, Word, Write};
    for crc in [false, true] {
        let mut first = [0; 32];
        let mut second = [0; 32];
        let mut write = dguscard::request::Request::with_slice(
            &mut first,
            Word {
                addr: 0x1234,
                cmd: Write,
            },
        )
        .unwrap();
        write.push(&0x5AA5_0102_u32).unwrap();
        let read: dguscard::request::Request<Read, _> = dguscard::request::Request::with_slice(
            &mut second,
            Word {
                addr: 0x0014,
                cmd: Read { wlen: 3 },
            },
        )
        .unwrap();
        let theirs = [
            &*write.finalize(crc).unwrap(),
            &*read.finalize(crc).unwrap(),
        ]
        .concat();
        let wanted = [
            Ok(Request::Write(Vp(0x1234), hex("5AA50102"))),
            Ok(Request::Read(Vp(0x14), 3)),
        ];
        assert_eq!(parsed(FromHost(crc.into()), &theirs, 3), wanted);

        let ours = frame(&Reply::Data(Vp(0x2000), hex("0102")).body(), crc.into()).unwrap();
        let Ok(dguscard::response::Response::WordData { cmd, mut content }) =
            dguscard::response::Response::from_bytes(&ours, crc)
        else {
            panic!("refused")
        };
        assert_eq!(cmd.addr, 0x2000);
        assert_eq!(content.take::<u16>().unwrap(), 0x0102);
    }
}

#[test]
fn ta_frames_have_the_crc_of_the_guide() {
    let ta = Framing {
        family: Family::Ta,
        crc: Crc::On,
    };
    for (body, check) in [
        ("70 00", "74 20"),
        ("70 01", "B5 E0"),
        ("73 00 C8 00 3B", "DD F7"),
    ] {
        let bytes = hex(&format!("AA {body} {check} CC 33 C3 3C"));
        assert_eq!(ta.frame(&hex(body)), bytes);
        assert_eq!(parsed(ta, &bytes, 1), vec![Ok(hex(body))]);
    }
    assert_eq!(
        Framing {
            family: Family::T5uic1,
            ..ta
        }
        .frame(&[0]),
        hex("AA 00 BF 40 CC 33 C3 3C")
    );
    assert_eq!(
        parsed(ta, &hex("AA 70 01 74 20 CC 33 C3 3C"), 9),
        [Err(Fault::Crc)]
    );
}

#[test]
fn commands_are_put_into_words() {
    let moved = T5uic1::of(&hex("09 82 0035 0841 0000 001F 0110 015D")).unwrap();
    assert_eq!(
        moved.to_string(),
        "move: mode 82, distance 53, color #080808, area [0, 31, 272, 349]"
    );
    assert_eq!(
        ["70 03", "70 0103"].map(|body| Ta::of(&hex(body)).unwrap().to_string()),
        ["show picture: id 3", "show picture: id 259"]
    );
    assert_eq!(
        [T5uic1::of(&hex("28 0001")), T5uic1::of(&hex("77"))],
        [Err(Fault::Length), Err(Fault::Command(0x77))]
    );
}

#[test]
fn a_command_is_written_as_it_is_read() {
    for body in [
        "00",
        "05 01 F800 0001 0002 0003 0004",
        "11 41 FFFF 0000 0010 0020 4869",
        "22 00 03",
        "33 5A A5 09",
    ] {
        assert_eq!(T5uic1::of(&hex(body)).unwrap().body(), hex(body));
    }
    for body in [
        "70 0103",
        "57 03 0010 0020 05",
        "C2 0010 0078",
        "C1 0F 55 AA 5A A5 20 01",
    ] {
        assert_eq!(Ta::of(&hex(body)).unwrap().body(), hex(body));
    }
}

/// One to five pairs of noise and the data of a write. The noise is rich in a frame's first bytes.
fn noisy_writes() -> impl Strategy<Value = Vec<(Vec<u8>, Vec<u8>)>> {
    let noise_byte = prop_oneof![Just(0x5A), Just(0xA5), Just(0x82), any::<u8>()];
    let noise = prop::collection::vec(noise_byte, 0..9);
    let data = prop::collection::vec(any::<u8>(), 1..250);
    prop::collection::vec((noise, data), 1..6)
}

fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn frames_with_a_crc_survive_any_noise_and_any_split(
        writes in noisy_writes(),
        piece in 1..300usize,
    ) {
        let mut wanted = Vec::new();
        let mut stream = Vec::new();
        for (noise, data) in writes {
            let request = Request::Write(Vp(0x1000), data);
            stream.extend(noise);
            stream.extend(frame(&request.body(), Crc::On).unwrap());
            wanted.push(request);
        }
        let results = parsed(FromHost(Crc::On), &stream, piece);
        let found: Vec<Request> = results.into_iter().flatten().collect();
        prop_assert_eq!(found, wanted);
    }
}
