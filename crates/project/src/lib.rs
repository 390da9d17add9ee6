//! Builds, imports and compares whole DWIN panel projects
