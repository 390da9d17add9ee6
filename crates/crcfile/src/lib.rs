//! Reads and writes the CRC file of a DWIN SD card
