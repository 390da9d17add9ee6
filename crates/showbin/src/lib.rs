//! Reads and writes DWIN display controls (14.bin) and initial values (22.bin)
