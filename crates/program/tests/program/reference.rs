//! The instructions, compared with `s51`, the simulator of SDCC.

use std::ops::Range;
use std::process::Command;

use crate::support::{Board, Dice, compiled, hex_of, run_tool};

const CASES: u16 = 32;
/// After each case, so many bytes of internal RAM are copied to MOVX RAM.
const COPIED: u16 = 0x60;
/// The bytes that MOVX works on, and after them the copies.
const RESULTS: Range<u16> = 0x8020..0x8040 + CASES * COPIED;
/// Where the routine that copies lies, and the loop in which a program ends.
const COPY: u16 = 0x0400;
const END: u16 = 0x0480;
/// The 2 KiB that AJMP and ACALL reach. The cases are in one half, and their targets in the other.
const BLOCK: u16 = 0x0800;
/// INC 0x3F. A jump that is taken skips this, or runs it at its target.
const MARK: [u8; 2] = [0x05, 0x3F];
const LJMP: u8 = 0x02;
const LCALL: u8 = 0x12;
const MOV_DIRECT: u8 = 0x75;
const MOV_A: u8 = 0x74;
const MOV_R0: u8 = 0x78;
const MOV_DPTR: u8 = 0x90;
const SP: u8 = 0x81;
const DPL: u8 = 0x82;
const DPH: u8 = 0x83;
const P2: u8 = 0xA0;
const PSW: u8 = 0xD0;
const ACC: u8 = 0xE0;
const B: u8 = 0xF0;

/// What `s51` has in MOVX RAM when the program reaches `end`.
fn reference(image: &[u8], end: u16, results: Range<u16>) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let last = results.end - 1;
    let commands = format!(
        "break {end}\nrun\ndump /b xram {} {last} >results\nquit\n",
        results.start
    );
    std::fs::write(path("commands"), commands).unwrap();
    std::fs::write(path("main.ihx"), hex_of(image)).unwrap();
    let commands = std::fs::File::open(path("commands")).unwrap();
    run_tool(
        folder.path(),
        Command::new("s51")
            .args(["-t", "8052", "main.ihx"])
            .stdin(commands),
    );
    std::fs::read(path("results")).unwrap()
}

/// The first address at which the two simulators differ.
fn first_difference(image: &[u8], end: u16, results: Range<u16>) -> Option<u16> {
    let expected = reference(image, end, results.clone());
    assert_eq!(expected.len(), results.len());
    let mut board = Board::new(image);
    let own = board.run_ms(50).core.external_ram();
    let mut pairs = results.zip(expected);
    pairs
        .find(|(address, byte)| own[usize::from(*address)] != *byte)
        .map(|(address, _)| address)
}

fn with_address(opcode: u8, address: u16) -> [u8; 3] {
    let [high, low] = address.to_be_bytes();
    [opcode, high, low]
}

/// A value, which is often one at which a flag changes.
fn value(dice: &mut Dice) -> u8 {
    let any = dice.byte();
    dice.one_of(&[0, 1, 0x0F, 0x7F, 0x80, 0x99, 0xFF, any, any, any, any])
}

fn direct(dice: &mut Dice) -> u8 {
    let in_ram = dice.byte() % 0x40;
    dice.one_of(&[in_ram, in_ram, in_ram, in_ram, ACC, B, DPL])
}

fn bit(dice: &mut Dice) -> u8 {
    let any = dice.byte();
    dice.one_of(&[
        any % 0x80,
        any % 0x80,
        ACC + any % 8,
        B + any % 8,
        PSW + 2 + any % 6,
    ])
}

fn operands(opcode: u8, target: u16, dice: &mut Dice) -> Vec<u8> {
    let skip = MARK.len() as u8;
    match opcode {
        LJMP | LCALL => target.to_be_bytes().into(),
        0x10 | 0x20 | 0x30 => vec![bit(dice), skip],
        0x40 | 0x50 | 0x60 | 0x70 | 0x80 | 0xD8..=0xDF => vec![skip],
        0x72 | 0x82 | 0x92 | 0xA0 | 0xA2 | 0xB0 | 0xB2 | 0xC2 | 0xD2 => vec![bit(dice)],
        0x42 | 0x52 | 0x62 | 0xC0 | 0xD0 | 0x86..=0x8F | 0xA6..=0xAF => vec![direct(dice)],
        0x43 | 0x53 | 0x63 | MOV_DIRECT => vec![direct(dice), value(dice)],
        0x85 => vec![direct(dice), direct(dice)],
        MOV_DPTR => dice.bytes(2),
        0xB4 | 0xB6..=0xBF => vec![value(dice), skip],
        0xB5 | 0xD5 => vec![direct(dice), skip],
        0x24 | 0x34 | 0x44 | 0x54 | 0x64 | MOV_A | 0x94 | 0x76..=0x7F => vec![value(dice)],
        _ if opcode & 0x0F == 1 => vec![target as u8],
        _ if opcode & 0x0F == 5 => vec![direct(dice)],
        _ => Vec::new(),
    }
}

/// Code that sets the registers, runs one instruction, and marks that it has gone on.
fn case(opcode: u8, target: u16, dice: &mut Dice) -> Vec<u8> {
    let accumulator = value(dice);
    let pointer = 0x20 + dice.byte() % 0x20;
    let data_pointer = match opcode {
        // JMP @A+DPTR and MOVC A, @A+DPTR
        0x73 | 0x93 => target - u16::from(accumulator),
        _ => 0x8000 + u16::from(pointer),
    };
    // A division by zero has no defined result.
    let second = value(dice).max(u8::from(opcode == 0x84));
    let mut code = vec![
        MOV_DIRECT,
        SP,
        0x50,
        MOV_DIRECT,
        PSW,
        dice.byte(),
        MOV_DIRECT,
        B,
        second,
    ];
    code.extend(with_address(MOV_DPTR, data_pointer));
    if opcode & 0x08 == 0 {
        code.extend([MOV_R0 + opcode % 2, pointer]);
    } else {
        code.extend([MOV_R0 + opcode % 8, value(dice)]);
    }
    // RET and RETI
    if matches!(opcode, 0x22 | 0x32) {
        let [high, low] = target.to_be_bytes();
        code.extend([MOV_DIRECT, 0x50, high, MOV_DIRECT, 0x4F, low]);
    }
    code.extend([MOV_A, accumulator, opcode]);
    code.extend(operands(opcode, target, dice));
    code.extend(MARK);
    code
}

/// Code that fills the memories. The bytes at 0x60 say where the next copy goes.
fn preparation(dice: &mut Dice) -> Vec<u8> {
    let mut code = vec![
        MOV_DIRECT, P2, 0x80, MOV_DIRECT, 0x60, 0x40, MOV_DIRECT, 0x61, 0x80,
    ];
    for address in 0..COPIED as u8 {
        code.extend([MOV_DIRECT, address, value(dice)]);
    }
    for address in 0x8020..0x8040 {
        code.extend(with_address(MOV_DPTR, address));
        code.extend([MOV_A, value(dice), 0xF0]); // MOVX @DPTR, A
    }
    code
}

/// A routine that saves the registers in internal RAM, and copies that to MOVX RAM.
fn copying() -> Vec<u8> {
    let moved = |from: u8, to: u8| [0x85, from, to];
    let mut code = Vec::new();
    for (place, register) in (0x40..).zip([ACC, PSW, B, DPL, DPH, SP, 0]) {
        code.extend(moved(register, place));
    }
    code.extend([moved(0x60, DPL), moved(0x61, DPH)].concat());
    code.extend([MOV_DIRECT, PSW, 0, MOV_R0, 0]);
    // MOV A, @R0; MOVX @DPTR, A; INC DPTR; INC R0; CJNE R0, #COPIED, again
    code.extend([0xE6, 0xF0, 0xA3, 0x08, 0xB8, COPIED as u8, 0xF9]);
    code.extend([moved(DPL, 0x60), moved(DPH, 0x61)].concat());
    code.push(0x22); // RET
    code
}

fn program_for(opcode: u8) -> Vec<u8> {
    let mut dice = Dice(opcode.into());
    let mut image = dice.bytes(0x1100);
    let mut place = |address: u16, code: &[u8]| {
        image[usize::from(address)..][..code.len()].copy_from_slice(code);
        address + code.len() as u16
    };
    let page = u16::from(opcode >> 5);
    let mut next = if page < 4 { BLOCK + 0x400 } else { BLOCK };
    let prepared = place(0, &preparation(&mut dice));
    place(prepared, &with_address(LJMP, next));
    place(COPY, &copying());
    place(END, &with_address(LJMP, END));
    for index in 0..CASES {
        let target = BLOCK + 0x100 * page + 8 * index;
        next = place(next, &case(opcode, target, &mut dice));
        place(
            target,
            &[&MARK[..], &MARK, &with_address(LJMP, next)].concat(),
        );
        next = place(next, &with_address(LCALL, COPY));
    }
    place(next, &with_address(LJMP, END));
    image
}

#[test]
#[ignore = "needs s51"]
fn every_opcode_does_what_it_does_in_s51() {
    let mut differences = Vec::new();
    for opcode in (0..=255).filter(|opcode| *opcode != 0xA5) {
        if let Some(address) = first_difference(&program_for(opcode), END, RESULTS) {
            differences.push(format!("{opcode:02X} at {address:04X}"));
        }
    }
    assert!(differences.is_empty(), "{differences:?}");
}

const CALCULATIONS: &str = r#"
#include <math.h>
#include <stdio.h>
__xdata __at(0xF000) char text[40][32];
/* SJMP to itself */
__code __at(0x7000) const uint8_t end[] = {0x80, 0xFE};
__idata uint8_t upper[100];
long fibonacci(uint8_t n) __reentrant { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
void main(void) {
  uint32_t seed = 1;
  for (uint8_t row = 0; row < 40; row++) {
    seed = seed * 1664525 + 1013904223;
    upper[99 - row] = seed >> 9;
    long root = 100 * sqrtf(seed >> 12);
    sprintf(text[row], "%8lx %7ld %6ld %3ld %3d", seed, (long)seed / -9973, root,
            fibonacci(row % 9), upper[99 - row / 2]);
  }
  ((void (*)(void))0x7000)();
}
"#;

#[test]
#[ignore = "needs SDCC and s51"]
fn a_compiled_program_computes_what_it_does_in_s51() {
    let image = compiled(CALCULATIONS);
    assert_eq!(
        first_difference(&image, 0x7000, 0xF000..0xF000 + 40 * 32),
        None
    );
    let first_row = &Board::new(&image).run_ms(50).core.external_ram()[0xF000..][..8].to_vec();
    assert_eq!(first_row.to_ascii_lowercase(), b"3c88596c");
}
