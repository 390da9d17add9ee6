//! File names, flash map, checks, staging and FAT32 images for DWIN SD cards
