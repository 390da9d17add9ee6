//! Compressed sound, and containers other than WAV.

use std::io::{Cursor, ErrorKind};

use dwin_core::{Code, Result, contain};
use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::MetadataOptions;

use crate::Clip;
use crate::convert::{check_length, unusable};

fn failed(error: Error) -> dwin_core::Diagnostic {
    match error {
        Error::Unsupported(_) => unusable(
            "this is no WAV, MP3, FLAC, Ogg Vorbis or AIFF file with a coding that dwin reads",
        ),
        error => damaged(error),
    }
}

fn damaged(cause: impl std::fmt::Display) -> dwin_core::Diagnostic {
    Code::Damaged.error(
        format!("the sound does not decode: {cause}"),
        "get a whole copy, or save it again as a WAV",
    )
}

pub(crate) fn decode(file: Vec<u8>) -> Result<Clip> {
    contain(|| decode_uncontained(file)).map_err(damaged)?
}

fn decode_uncontained(file: Vec<u8>) -> Result<Clip> {
    // An MP3 may state no length, and one is then estimated from its first frames.
    let states_length = !matches!(file[..], [b'I', b'D', b'3', ..] | [0xFF, ..])
        || file
            .windows(4)
            .take(1 << 20)
            .any(|mark| mark == b"Xing" || mark == b"Info");
    let stream = MediaSourceStream::new(Box::new(Cursor::new(file)), Default::default());
    let probe = symphonia::default::get_probe();
    let mut format = probe
        .probe(
            &Hint::new(),
            stream,
            FormatOptions::default(),
            MetadataOptions::default(),
        )
        .map_err(failed)?;
    let track = format
        .default_track(TrackType::Audio)
        .ok_or_else(|| unusable("the file holds no sound"))?;
    let parameters = track
        .codec_params
        .as_ref()
        .and_then(|all| all.audio())
        .ok_or_else(|| failed(Error::Unsupported("")))?;
    let id = track.id;
    let rate = parameters.sample_rate.unwrap_or(0);
    let stated = track.num_frames.filter(|_| states_length);
    check_length(stated.unwrap_or(1), rate)?;
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &AudioDecoderOptions::default())
        .map_err(failed)?;
    let mut mono = Vec::new();
    let mut samples = Vec::<f64>::new();
    loop {
        let packet = match format.next_packet() {
            Ok(Some(packet)) if packet.track_id == id => packet,
            Ok(Some(_)) => continue,
            Ok(None) => break,
            // Whether that is too early shows below.
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(failed(error)),
        };
        let sound = decoder.decode(&packet).map_err(failed)?;
        if sound.spec().rate() != rate {
            return Err(damaged("its rate changes"));
        }
        let channels = sound.spec().channels().count().max(1);
        sound.copy_to_vec_interleaved(&mut samples);
        mono.extend(
            samples
                .chunks_exact(channels)
                .map(|frame| frame.iter().sum::<f64>() * 32768.0 / channels as f64),
        );
        check_length(mono.len() as u64, rate)?;
    }
    // Coders pad, and count their padding differently.
    match stated.filter(|stated| *stated > mono.len() as u64 + 4096) {
        Some(stated) => Err(damaged(format!(
            "it is cut short, at {} of {stated} samples",
            mono.len()
        ))),
        None => Clip::from_mono(mono, rate),
    }
}
