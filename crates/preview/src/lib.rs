//! Draws the pages of a DWIN set as PNG and HTML
