//! `jpeg build`.

use std::path::PathBuf;

use clap::Subcommand;
use dwin_core::{Platform, Rotation, Size};
use dwin_project::assets;
use dwin_sdlayout::Asked;

use super::library::{EncodingArgs, picture_json};
use super::shown;
use crate::args::word;
use crate::job::{Job, Output};

#[derive(Debug, Subcommand)]
pub(crate) enum Jpeg {
    /// Make one full-screen picture, at the best quality that the platform takes [default platform:
    /// t5uic1]
    #[command(after_help = "Example:\n  dwin jpeg build logo.png -o 0_start.jpg --rotation 90")]
    Build {
        /// The picture as the viewer sees it
        source: PathBuf,
        /// The JPEG. The number that starts its name is its bank; 0 is shown at power-on
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The CFG's rotation, which the picture is turned for
        #[arg(long, default_value = "0", value_name = "DEGREES", value_parser = word::<Rotation>())]
        rotation: Rotation,
        /// The screen's physical size, before rotation [default: that of any T5UIC1; with --fit,
        /// 480x272]
        #[arg(long, value_name = "WxH")]
        size: Option<Size>,
        #[command(flatten)]
        encoding: EncodingArgs,
    },
}

impl Jpeg {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let Jpeg::Build {
            source,
            output,
            rotation,
            size,
            encoding,
        } = self;
        let platform = job
            .asked()
            .or(Asked {
                platform: Some(Platform::T5uic1),
                mode: None,
            })
            .target();
        let platform = job.take(platform)?.platform();

        let mut options = encoding.options(platform, None, job)?;
        let seen = size.unwrap_or(Platform::T5UIC1_SCREENS[0]).turned(rotation);
        options.resize = encoding.fit.map(|scaling| dwin_picture::Resize {
            size: seen,
            scaling,
        });
        let mut picture = assets::SourceFile::lone(&source);
        picture.studio = assets::SvgResources::open(&encoding.fonts, &[], None, &mut job.report)?;
        encoding.judge(std::slice::from_ref(&picture), job);
        let encoded =
            assets::screen_picture_of(&picture, &options, rotation, size, &mut job.report)?;
        // A fit ends a little below the limit that holds a picture back.
        if job.asked().platform.is_none()
            && encoded.jpeg.len() > platform.limits().safe_jpeg / 10 * 9
        {
            let message = "assuming t5uic1, the only platform that loads single JPEGs from a card";
            job.report.push(
                dwin_core::Code::Assumed.note(message, "pass `--platform` for another size limit"),
            );
        }
        super::write_placed(&output, &encoded.jpeg, platform.into(), &[&source], job)?;
        let psnr = match encoded.outcome.psnr() {
            Some(db) => format!(", {db:.2} dB"),
            None => String::new(),
        };
        let text = format!(
            "Wrote {}: {}, {} bytes of {}{psnr}\n",
            output.display(),
            encoded.outcome.size,
            encoded.jpeg.len(),
            platform.limits().safe_jpeg
        );
        let mut json = picture_json(&encoded);
        json["output"] = shown(&output);
        Some(Output::summary(text, json))
    }
}
