//! The stable codes of all diagnostics.

macro_rules! codes {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        /// What a diagnostic is about. Scripts match on [`Code::name`], so a name never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every code, in the order of the reference page.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// The code as printed, such as `slot-overlap`.
            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            /// One sentence for the reference page.
            pub fn meaning(self) -> &'static str {
                match self { $(Code::$variant => $meaning,)* }
            }
        }
    };
}

// New codes go at the end, so that the others keep their numbers and their order.
codes! {
    Usage "usage"
        "The arguments do not go together. Exit code 2.",
    Io "io"
        "A file could not be read or written. Exit code 2.",
    Limit "limit"
        "The input is past one of the limits of `dwin`.",
    Assumed "assumed"
        "Something was not stated, so `dwin` assumed it.",
    Unverified "unverified"
        "No real file backs these bytes; they rest on a guide or a report.",
    WrongFormat "wrong-format"
        "The file is not of the kind that its name or the command calls for.",
    Scrambled "scrambled"
        "The vendor's editor scrambled this file, so it can be copied but not read.",
    Damaged "damaged"
        "The file is of the right kind, but cut short or inconsistent.",
    Checksum "checksum"
        "The CRC or length in a file's header does not match its content.",
    WouldOverwrite "would-overwrite"
        "The output would replace an input, or files that `dwin` did not write.",
    TextEncoding "text-encoding"
        "A text file is neither UTF-8 nor UTF-16.",
    TomlSyntax "toml-syntax"
        "The file is not valid TOML.",
    UnknownKey "unknown-key"
        "The key does not exist in this table.",
    MissingKey "missing-key"
        "A required key is absent.",
    BadValue "bad-value"
        "The value has the wrong type, is out of range or contradicts another.",
    UnknownName "unknown-name"
        "No page, icon, font, sound or variable has this name.",
    DuplicateName "duplicate-name"
        "Two things have one name.",
    DuplicateId "duplicate-id"
        "Two files have one id.",
    NoId "no-id"
        "A name does not start with a usable id.",
    NoSources "no-sources"
        "There is nothing to build from.",
    BadPicture "bad-picture"
        "A picture could not be decoded, or only in part.",
    PictureTooLarge "picture-too-large"
        "A JPEG has more bytes or pixels than the platform takes.",
    PictureSize "picture-size"
        "A picture's width and height do not suit the screen.",
    QualityLowered "quality-lowered"
        "A picture was given a lower quality so that it fits.",
    Reencoded "reencoded"
        "`--keep-jpeg` could not keep a JPEG as it was.",
    KeyColor "key-color"
        "The transparent colour may not work as meant.",
    JpegProfile "jpeg-profile"
        "A JPEG uses features that panels refuse, or that no real library has.",
    OverBudget "over-budget"
        "The pictures do not fit the given size even at the lowest quality.",
    OldLayout "old-layout"
        "The ICL has the unaligned layout that kernels from V4.0 on do not show.",
    ChipBoundary "chip-boundary"
        "A picture or glyph lies across the 16 MiB boundary between flash chips.",
    OtherDialect "other-dialect"
        "The setting belongs to another kind of panel.",
    Baud "baud"
        "The panel cannot make this baud rate.",
    Destructive "destructive"
        "A setting erases data, locks the panel or replaces factory values.",
    RiskySetting "risky-setting"
        "A setting can make a working panel look dead.",
    TouchChip "touch-chip"
        "The touch chip would ignore this register block.",
    BadControl "bad-control"
        "A control cannot work as written.",
    OddControl "odd-control"
        "A control is legal, but probably not what was meant.",
    OffScreen "off-screen"
        "A control lies outside the screen.",
    AreaOverlap "area-overlap"
        "Two touch areas on a page overlap.",
    VpOverlap "vp-overlap"
        "A variable runs into another.",
    VpConflict "vp-conflict"
        "Two initial values disagree about the same bytes.",
    NotLoaded "not-loaded"
        "The panel will not use this data as it is set up.",
    MissingPage "missing-page"
        "A control names a page that the background library lacks.",
    MissingIcon "missing-icon"
        "A control names an icon that its library lacks.",
    MissingLibrary "missing-library"
        "A control or the CFG names a library that the set lacks.",
    MissingFont "missing-font"
        "A control names a font that the set lacks.",
    MissingGlyph "missing-glyph"
        "The typeface, the font or the encoding lacks a character.",
    ClippedGlyph "clipped-glyph"
        "A glyph does not fit its cell.",
    FontSize "font-size"
        "The panel cannot show a font of this size.",
    PartialFont "partial-font"
        "The font leaves out a part that the factory font has.",
    SlotOverlap "slot-overlap"
        "A file runs into the flash of another.",
    PastFlash "past-flash"
        "A file ends past the end of its flash space.",
    HighSlot "high-slot"
        "A file lies in flash that the usual panel does not have.",
    ReservedSlot "reserved-slot"
        "A file covers a slot that the panel reads for another purpose.",
    FactorySlot "factory-slot"
        "A file replaces part of what the factory loaded.",
    SeveralFiles "several-files"
        "The set has several files where the panel takes one.",
    OtherPlatform "other-platform"
        "A file is meant for another kind of panel.",
    Kernel "kernel"
        "The set holds a kernel, which can brick a panel that it is not meant for.",
    IgnoredFile "ignored-file"
        "The panel will skip this file because of its name.",
    ShortName "short-name"
        "The file's 8.3 alias could have another id than its name.",
    FileTooLarge "file-too-large"
        "The file is larger than its kind may be.",
    EmptySet "empty-set"
        "The folder holds no file that a panel loads.",
    CrcMismatch "crc-mismatch"
        "The CRC file does not match the set.",
    CardTable "card-table"
        "The card has GPT, or no usable partition table.",
    CardFileSystem "card-file-system"
        "The card's file system is not FAT32.",
    CardCluster "card-cluster"
        "The card's clusters are not 4096 bytes, or its sectors not 512.",
    CardSize "card-size"
        "The partition is too large or too small.",
    CardFolder "card-folder"
        "`DWIN_SET` is missing, misspelt or not in the card's root.",
    CardUnchecked "card-unchecked"
        "The card's format could not be checked.",
    LeftOut "left-out"
        "A part of a source is not in the result, or not as a browser shows it.",
    NoConfig "no-config"
        "There is no CFG, so the panel keeps the settings that it has.",
    FontMismatch "font-mismatch"
        "A text, its control and its font disagree on the encoding or the cell.",
    UnshapedText "unshaped-text"
        "The text is in a script whose letters join, stack or run from right to left.",
    BadFrame "bad-frame"
        "Bytes from the host have a wrong length, CRC or command, so a panel drops them.",
    IgnoredCommand "ignored-command"
        "A panel takes the frame, but does not do what it asks.",
    NumberTooLong "number-too-long"
        "A value has more digits than its field.",
    NotDrawn "not-drawn"
        "The virtual panel does not draw or run this, although a real one may.",
    TestFailed "test-failed"
        "A step of a test script could not be done, or did not find what it expects.",
    NoAnswer "no-answer"
        "No panel answers on the port, or it stopped answering.",
    OtherPanel "other-panel"
        "The panel on the port is not the one that the project or the command is for.",
    NotSent "not-sent"
        "A cable cannot carry this file, or it goes only on request.",
    NotVerified "not-verified"
        "The panel offers no way to check what was written.",
    UploadFailed "upload-failed"
        "An upload stopped half-way, or a block stays wrong.",
    TextCut "text-cut"
        "A text has more lines than its box, so its end is not shown.",
    StaleText "stale-text"
        "A shorter text has no terminator, so the end of the longer one before it still shows.",
    WrongAddress "wrong-address"
        "The host writes a control's value beside the words that the control shows.",
    TooSoon "too-soon"
        "A frame comes at a time when a real panel may lose it.",
    WrongBaud "wrong-baud"
        "The host has set its port to another rate than the panel's.",
    NoEffect "no-effect"
        "A flag or a key changes nothing for this input.",
    BadLook "bad-look"
        "An element of a drawing cannot give its look to this control.",
    DoesNotFit "does-not-fit"
        "A value or a translation leaves its shape or the screen, or meets a neighbour.",
    SampleOffset "sample-offset"
        "A curve's range is negative, so the host must add a number to each sample.",
    MissingTranslation "missing-translation"
        "A text has no translation, so the words of the drawing are shown.",
    NoLabel "no-label"
        "A text stands where the panel cannot change its language.",
    HostFailed "host-failed"
        "The firmware of a test has ended, or has not opened its port.",
    ProgramFault "program-fault"
        "An 8051 program does something that real hardware would hide.",
}
