//! The core's devices, driven by programs in C.

use dwin_program::{Event, Uart};

use crate::support::{Board, compiled};

const TIMERS: &str = "
volatile uint16_t counts[3];
void zero(void) __interrupt(1) { counts[0]++; }
void one(void) __interrupt(3) { counts[1]++; }
void two(void) __interrupt(5) { IRCON &= ~0x40; counts[2]++; }
void main(void) {
  TMOD = 0x21; TCON = 0x50;
  TRL2H = 0xBC; TRL2L = 0xCD; T2CON = 0x71;
  IEN0 = 0xAA;
  for (;;) {
    MUX_SEL = 3;
    for (uint8_t timer = 0; timer < 3; timer++) write_vp(0x1000 + timer, counts[timer]);
  }
}";

#[test]
#[ignore = "needs SDCC"]
fn the_timers_count_a_twelfth_of_the_clock() {
    let mut board = Board::running(TIMERS);
    let [sixteen_bits, eight_bits, milliseconds] = board.run_ms(500).words();
    // Half a second has 8,601,600 counts. Timer 2 first counts up from 0, which takes 3.8 ms.
    assert_eq!(sixteen_bits, 131);
    assert!((33_590..=33_600).contains(&eight_bits), "{eight_bits}");
    assert_eq!(milliseconds, 497);
    assert_eq!(board.findings(), [""; 0]);
}

const ECHOES: &str = "
void main(void) {
  ADCON = 0x80; SREL0H = 0x03; SREL0L = 0xE4; SCON0 = 0x50;
  SREL1H = 0x03; SREL1L = 0x90; SCON1 = 0x90;
  BODE2_DIV_H = 0x0A; BODE2_DIV_L = 0x80; SCON2T = 0x80; SCON2R = 0x80;
  BODE3_DIV_H = 0x05; BODE3_DIV_L = 0x40; SCON3T = 0x80; SCON3R = 0x80;
  uint16_t counts[4] = {0};
  for (;;) {
    if (SCON0 & 1) { SCON0 &= ~1; write_vp(0x1000, ++counts[0]); }
    if (SCON1 & 1) { SCON1 &= ~1; write_vp(0x1001, ++counts[1]); }
    if (SCON2R & 1) { SCON2R &= ~1; write_vp(0x1002, ++counts[2]); }
    if (SCON3R & 1) { SCON3R &= ~1; write_vp(0x1003, ++counts[3]); }
    if (counts[3] == 200) {
      SBUF0 = SBUF0 + 2; SBUF1 = SBUF1 + 3; SBUF2_TX = SBUF2_RX + 4; SBUF3_TX = SBUF3_RX + 5;
      counts[3]++;
    }
  }
}";

fn uarts() -> [Uart; 4] {
    [2, 3, 4, 5].map(|number| Uart::new(number).unwrap())
}

#[test]
#[ignore = "needs SDCC"]
fn each_uart_receives_at_its_own_rate_and_sends() {
    let mut board = Board::running(ECHOES);
    board.run_ms(1);
    let rates = uarts().map(|uart| board.core.baud(uart).unwrap());
    assert_eq!(rates, [115_200, 57_600, 9600, 19_200]);
    for uart in uarts() {
        board.core.receive(uart, &[0x10; 200]);
    }
    assert_eq!(board.run_ms(10).words(), [115, 57, 9, 19]);
    board.run_ms(120);
    assert_eq!(
        uarts().map(|uart| board.sent(uart)),
        [[0x12], [0x13], [0x14], [0x15]]
    );
}

#[test]
#[ignore = "needs SDCC"]
fn only_a_higher_level_interrupts_a_handler() {
    for (levels, is_nested) in [(0x00, 0), (0x08, 1), (0x02, 0)] {
        let source = format!(
            "volatile uint8_t has_run;
             void one(void) __interrupt(3) {{ has_run = 1; }}
             void zero(void) __interrupt(1) {{
               TCON |= 0x80;
               for (volatile uint8_t turn = 0; turn < 20; turn++) {{}}
               write_vp(0x1000, has_run);
             }}
             void main(void) {{
               IP0 = {levels}; IEN0 = 0x8A; TCON |= 0x20;
               while (!has_run) {{}}
               for (;;) write_vp(0x1001, 7);
             }}"
        );
        assert_eq!(Board::running(&source).run_ms(1).words(), [is_nested, 7]);
    }
}

#[test]
#[ignore = "needs SDCC"]
fn the_arithmetic_unit_gives_the_result_of_the_guide_and_divides() {
    let source = "
        void put(uint8_t place, long number) {
          EXADR = place;
          for (int8_t shift = 56; shift >= 0; shift -= 8)
            EXDATA = number >> (shift > 31 ? 31 : shift);
        }
        void show(uint16_t vp, uint8_t place) {
          EXADR = place;
          uint8_t high = EXDATA;
          write_vp(vp, high << 8 | EXDATA);
        }
        void main(void) {
          put(0, 0x1234); put(8, 0x5678); put(16, -0x2000); MAC_CN = 0xC8;
          show(0x1000, 20); show(0x1001, 22);
          put(0, 7); put(16, 100); DIV_CN = 0x80;
          show(0x1002, 6); show(0x1003, 14);
          for (;;) {}
        }";
    assert_eq!(
        Board::running(source).run_ms(1).words(),
        [0x0625, 0xE060, 14, 2]
    );
}

#[test]
#[ignore = "needs SDCC"]
fn an_output_follows_an_input_and_an_edge_interrupts() {
    let source = "
        void fallen(void) __interrupt(0) { write_vp(0x1000, read_vp(0x1000) + 1); }
        void main(void) { P0MDOUT = 1; TCON = 1; IEN0 = 0x81; for (;;) P0 = P1 >> 4; }";
    let mut board = Board::running(source);
    assert!(board.run_ms(1).core.pins()[0].is_high);
    for name in ["P1.4", "P3.0"] {
        board.core.set_pin(name.parse().unwrap(), false);
    }
    let output = board.run_ms(1).core.pins()[0];
    assert!(output.is_output && !output.is_high);
    assert_eq!(board.words(), [1]);
}

const CLOCK: &str = "
void scl(uint8_t level) { if (level) P3 |= 4; else P3 &= ~4; }
void sda(uint8_t level) { P3 &= ~8; P3MDOUT = level ? 4 : 12; }
uint8_t pulse(uint8_t level) { sda(level); scl(1); level = P3 >> 3 & 1; scl(0); return level; }
uint8_t swap(uint8_t byte) {
  for (uint8_t bit = 0; bit < 8; bit++) byte = byte << 1 | pulse(byte >> 7);
  pulse(1);
  return byte;
}
void start(uint8_t address) { sda(1); scl(1); sda(0); scl(0); swap(address); }
void stop(void) { sda(0); scl(1); sda(1); }
uint8_t get(uint8_t place) {
  start(0x64); swap(place); start(0x65);
  place = swap(0xFF);
  stop();
  return place;
}
void main(void) {
  start(0x64); swap(0x10); swap(0x59); swap(0x30); stop();
  TRL2H = 0; TRL2L = 0; T2CON = 0xF1;
  for (;;) {
    write_vp(0x1000, get(0x11)); write_vp(0x1001, get(0x10)); write_vp(0x1002, get(0x01));
    IRCON = 0;
    while (!IRCON) {}
  }
}";

#[test]
#[ignore = "needs SDCC"]
fn the_clock_chip_is_set_and_runs() {
    let mut board = Board::running(CLOCK);
    assert_eq!(board.run_ms(100).words(), [0x30, 0x59, 0x30]);
    assert_eq!(board.run_ms(2000).words(), [0x31, 0x01, 0x31]);
}

#[test]
#[ignore = "needs SDCC"]
fn a_can_frame_is_told_and_counts_as_sent() {
    let source = "
        void cell(uint8_t first, uint8_t second) {
          DATA3 = first; DATA2 = second; DATA1 = 0; DATA0 = 0; RAMMODE |= RAM_START;
        }
        void main(void) {
          ADR_H = 0xFF; ADR_M = 0; ADR_L = 0x64; ADR_INC = 1; RAMMODE = 0x8F;
          cell(2, 0); cell(0x24, 0x60); cell(0xAB, 0xCD);
          RAMMODE = 0;
          CAN_CR = 0x84;
          for (;;) write_vp(0x1000, CAN_IR);
        }";
    let mut board = Board::running(source);
    assert_eq!(board.run_ms(1).words(), [0x20]);
    assert!(matches!(&board.events[..], [Event::Can { id: 0x123, data }] if data == &[0xAB, 0xCD]));
}

#[test]
#[ignore = "needs SDCC"]
fn skipping_idle_loops_gives_exactly_the_state_of_a_full_run() {
    let waits = TIMERS.replace("TCON = 0x50", "TCON = 0x10");
    for source in [TIMERS, &waits, ECHOES, CLOCK] {
        let image = compiled(source);
        let [mut skipping, mut full] = [Board::new(&image), Board::new(&image)];
        full.core.never_skip();
        for milliseconds in [1, 7, 20, 3, 50] {
            for board in [&mut skipping, &mut full] {
                board.run_ms(milliseconds).core.receive(Uart::USUAL, b"abc");
            }
            assert!(skipping.core.state() == full.core.state());
            assert!(skipping.variables == full.variables);
        }
    }
}
