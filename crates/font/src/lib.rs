//! Builds and reads DWIN bitmap fonts
