//! Reads and writes DWIN T5LCFG, T5UIC1 and CTPCFG settings files
