//! The special function registers (T5L ASIC guide), and what reading or writing one does.

use super::faults::Fault;
use super::{Core, WATCHDOG_ON};

/// Declares the addresses of some registers.
macro_rules! registers {
    ($($name:ident $address:literal)*) => {
        $(pub(super) const $name: usize = $address;)*
        const KNOWN: &[usize] = &[$($name),*];
    };
}

registers! {
    // The core
    SP 0x81  DPL 0x82  DPH 0x83  PCON 0x87  PSW 0xD0  ACC 0xE0  B 0xF0
    CKCON 0x8E  DPC 0x93  PAGESEL 0x94  D_PAGESEL 0x95  MUX_SEL 0xC9
    // Pins
    P0 0x80  P1 0x90  P2 0xA0  P3 0xB0  P0MDOUT 0xB7  P1MDOUT 0xBC  P2MDOUT 0xBD  P3MDOUT 0xBE
    PORTDRV 0xF9
    // Timers
    TCON 0x88  TMOD 0x89  TL0 0x8A  TL1 0x8B  TH0 0x8C  TH1 0x8D
    T2CON 0xC8  TRL2L 0xCA  TRL2H 0xCB  TL2 0xCC  TH2 0xCD
    // Interrupts
    IEN0 0xA8  IEN1 0xB8  IEN2 0x9A  IP0 0xA9  IP1 0xB9  IRCON 0xC0
    // UART2 and UART3
    SCON0 0x98  SBUF0 0x99  SREL0L 0xAA  SREL0H 0xBA  ADCON 0xD8
    SCON1 0x9B  SBUF1 0x9C  SREL1L 0x9D  SREL1H 0xBB
    // UART4. The guide gives D7 for the low byte of its divisor, and the vendor's header E7.
    SCON2T 0x96  SCON2R 0x97  SBUF2_TX 0x9E  SBUF2_RX 0x9F  BODE2_DIV_H 0xD9  BODE2_DIV_L 0xE7
    BODE2_DIV_L_OF_GUIDE 0xD7
    // UART5
    SCON3T 0xA7  SCON3R 0xAB  SBUF3_TX 0xAC  SBUF3_RX 0xAD  BODE3_DIV_H 0xAE  BODE3_DIV_L 0xAF
    // Variable memory
    ADR_H 0xF1  ADR_M 0xF2  ADR_L 0xF3  ADR_INC 0xF4  RAMMODE 0xF8
    DATA3 0xFA  DATA2 0xFB  DATA1 0xFC  DATA0 0xFD
    // The arithmetic unit and CAN
    MAC_CN 0xE5  DIV_CN 0xE6  EXADR 0xFE  EXDATA 0xFF  CAN_CR 0x8F  CAN_IR 0x91  CAN_ET 0xE8
}

/// The direct addresses below this are internal RAM.
const FIRST_REGISTER: u8 = 0x80;
const FEED_WATCHDOG: u8 = 1 << 0;

/// The registers that are only bytes to their readers.
const IS_PLAIN_TO_READ: [bool; 256] = {
    let mut is_plain = [false; 256];
    let mut index = 0;
    while index < KNOWN.len() {
        let address = KNOWN[index];
        is_plain[address] = !matches!(
            address,
            PSW | P0 | P1 | P2 | P3 | TL0 | TL1 | TH0 | TH1 | TL2 | TH2 | EXDATA
        );
        index += 1;
    }
    is_plain
};

/// Whether a write to a register does nothing but store the byte.
#[inline(always)]
fn is_plain_to_write(address: usize) -> bool {
    matches!(address, ACC | B | PSW | SP | DPL | DPH | ADR_H..=ADR_INC | DATA3..=EXADR)
}

impl Core {
    #[inline(always)]
    pub(super) fn read_direct(&mut self, address: u8) -> u8 {
        let index = usize::from(address);
        if address < FIRST_REGISTER {
            self.internal[index]
        } else if IS_PLAIN_TO_READ[index] {
            self.sfr[index]
        } else {
            self.read_register(index)
        }
    }

    #[inline(always)]
    pub(super) fn write_direct(&mut self, address: u8, value: u8) {
        let index = usize::from(address);
        if address < FIRST_REGISTER {
            self.internal[index] = value;
        } else if is_plain_to_write(index) {
            self.sfr[index] = value;
        } else {
            self.write_register(index, value);
        }
    }

    /// Reads, changes and writes a byte, and gives its old value. Of a port, this reads what was
    /// last written, and not the pins.
    #[inline(always)]
    pub(super) fn change_direct(&mut self, address: u8, change: impl FnOnce(u8) -> u8) -> u8 {
        let is_port = matches!(usize::from(address), P0 | P1 | P2 | P3);
        let old = if is_port {
            self.sfr[usize::from(address)]
        } else {
            self.read_direct(address)
        };
        self.write_direct(address, change(old));
        old
    }

    #[inline(never)]
    fn read_register(&mut self, address: usize) -> u8 {
        match address {
            // Its lowest bit is the parity of the accumulator.
            PSW => (self.sfr[PSW] & !1) | (self.sfr[ACC].count_ones() % 2) as u8,
            P0 | P1 | P2 | P3 => self.levels((address - P0) / 0x10),
            TL0 | TL1 | TH0 | TH1 | TL2 | TH2 => {
                self.watch.disturb();
                self.count_timers();
                self.sfr[address]
            }
            EXDATA => *self.next_multiplier_byte(),
            _ => {
                self.fault(Fault::UnknownRegister(address as u8));
                self.sfr[address]
            }
        }
    }

    #[inline(never)]
    fn write_register(&mut self, address: usize, value: u8) {
        match address {
            RAMMODE => self.write_ram_mode(value),
            P0 | P1 | P2 | P3 | P0MDOUT | P1MDOUT | P2MDOUT | P3MDOUT => {
                self.write_port(address, value);
            }
            MUX_SEL => self.write_watchdog(value),
            IEN0 | IEN1 | IEN2 | IP0 | IP1 => self.write_interrupt_setting(address, value),
            TL0 | TL1 | TH0 | TH1 | TL2 | TH2 => {
                self.count_timers();
                self.sfr[address] = value;
                self.reschedule();
            }
            TCON | TMOD | T2CON | TRL2L | TRL2H | IRCON | SCON0 | SCON1 | SCON2T | SCON2R
            | SCON3T | SCON3R | CAN_IR => {
                if self.sfr[address] != value {
                    self.count_timers();
                    self.sfr[address] = value;
                    self.reschedule();
                }
            }
            SBUF0 | SBUF1 | SBUF2_TX | SBUF3_TX => self.start_sending(address, value),
            BODE2_DIV_L_OF_GUIDE => self.sfr[BODE2_DIV_L] = value,
            EXDATA => *self.next_multiplier_byte() = value,
            MAC_CN | DIV_CN => self.write_multiplier(address, value),
            CAN_CR => self.write_can(value),
            _ => {
                if !IS_PLAIN_TO_READ[address] {
                    self.fault(Fault::UnknownRegister(address as u8));
                }
                self.sfr[address] = value;
            }
        }
    }

    fn write_watchdog(&mut self, value: u8) {
        let is_switched = (self.sfr[MUX_SEL] ^ value) & WATCHDOG_ON != 0;
        if is_switched || value & FEED_WATCHDOG != 0 {
            self.fed_at = self.clock;
        }
        if is_switched {
            self.reschedule();
        }
        self.sfr[MUX_SEL] = value & !FEED_WATCHDOG;
    }
}
