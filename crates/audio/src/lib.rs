//! Reads and writes DWIN WAE sound libraries
