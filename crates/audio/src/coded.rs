//! Compressed sound, and containers other than WAV.

use std::io::{Cursor, ErrorKind};

use dwin_core::{Code, Result, contain};
use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::MetadataOptions;

use crate::Clip;
use crate::convert::{check_length, unusable};

/// Coders pad a sound with fewer samples than this, and count their padding differently.
const MOST_PADDING: u64 = 4096;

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

/// An MP3 may state no length, and one is then estimated from its first frames.
fn states_length(file: &[u8]) -> bool {
    let may_be_mp3 = matches!(file, [b'I', b'D', b'3', ..] | [0xFF, ..]);
    let mut marks = file.windows(4).take(1 << 20);
    !may_be_mp3 || marks.any(|mark| mark == b"Xing" || mark == b"Info")
}

/// The samples without their padding, or the error for too few of them.
fn to_stated_length(mut mono: Vec<f64>, stated: u64, is_padded: bool) -> Result<Vec<f64>> {
    let length = mono.len() as u64;
    if stated > length + MOST_PADDING {
        return Err(damaged(format!(
            "it is cut short, at {length} of {stated} samples"
        )));
    }
    // Much more than was stated is no padding, but a further sound.
    if is_padded && length <= stated + MOST_PADDING {
        mono.truncate(stated as usize);
    }
    Ok(mono)
}

fn decode_uncontained(file: Vec<u8>) -> Result<Clip> {
    let states_length = states_length(&file);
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
    let is_mp3 = parameters.codec == CODEC_ID_MP3;
    let rate = parameters.sample_rate.unwrap_or(0);
    let stated = track.num_frames.filter(|_| states_length);
    check_length(stated.unwrap_or(1), rate)?;
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &AudioDecoderOptions::default())
        .map_err(failed)?;
    let mut mono = Vec::new();
    let mut samples = Vec::<f64>::new();
    loop {
        let mut packet = match format.next_packet() {
            Ok(Some(packet)) if packet.track_id == id => packet,
            Ok(Some(_)) => continue,
            Ok(None) => break,
            // Whether that is too early shows below.
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(failed(error)),
        };
        // The reader would drop all that lies past the length that it expects.
        if is_mp3 {
            packet.trim_end = Default::default();
        }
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
    if let Some(stated) = stated {
        mono = to_stated_length(mono, stated, is_mp3)?;
    }
    Clip::from_mono(mono, rate)
}
