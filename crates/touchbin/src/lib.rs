//! Reads and writes DWIN touch maps (13.bin)
