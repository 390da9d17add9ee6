//! The frames of an animated PNG with 16 bits a sample, which `image` does not compose.

use std::io::Cursor;

use image::error::DecodingError;
use image::imageops::{overlay, replace};
use image::{
    Delay, DynamicImage, Frame, Frames, GrayAlphaImage, ImageError, ImageFormat, ImageResult,
    RgbaImage,
};
use png::{BlendOp, ColorType, DisposeOp, FrameControl, Reader, Transformations};

/// A delay whose denominator is 0 counts in hundredths of a second.
const USUAL_DENOMINATOR: u32 = 100;

fn failed(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> ImageError {
    ImageError::Decoding(DecodingError::new(ImageFormat::Png.into(), cause))
}

fn delay_of(control: &FrameControl) -> Delay {
    let denominator = match control.delay_den {
        0 => USUAL_DENOMINATOR,
        stated => stated.into(),
    };
    Delay::from_numer_denom_ms(1000 * u32::from(control.delay_num), denominator)
}

struct Composer<'a> {
    reader: Reader<Cursor<&'a [u8]>>,
    /// What the next frame is drawn on. It is made with the first frame, after the size is judged.
    canvas: Option<RgbaImage>,
}

impl Composer<'_> {
    /// The next picture in the file, at 8 bits a sample.
    fn next_picture(&mut self) -> ImageResult<RgbaImage> {
        let bytes = self.reader.output_buffer_size();
        let mut samples = vec![0; bytes.ok_or_else(|| failed("it is too large"))?];
        let found = self.reader.next_frame(&mut samples).map_err(failed)?;
        samples.truncate(found.buffer_size());
        let picture = if found.color_type == ColorType::GrayscaleAlpha {
            GrayAlphaImage::from_raw(found.width, found.height, samples)
                .map(|gray| DynamicImage::from(gray).into_rgba8())
        } else {
            RgbaImage::from_raw(found.width, found.height, samples)
        };
        picture.ok_or_else(|| failed("a frame is cut short"))
    }

    fn next_frame(&mut self) -> ImageResult<Frame> {
        // The picture for viewers without animation need not be one of the frames.
        if self.reader.info().frame_control.is_none() {
            self.next_picture()?;
        }
        let picture = self.next_picture()?;
        let info = self.reader.info();
        let control = info
            .frame_control
            .ok_or_else(|| failed("a frame has no place"))?;
        let (left, top) = (control.x_offset.into(), control.y_offset.into());
        let canvas = self
            .canvas
            .get_or_insert_with(|| RgbaImage::new(info.width, info.height));

        let mut shown = canvas.clone();
        match control.blend_op {
            BlendOp::Source => replace(&mut shown, &picture, left, top),
            BlendOp::Over => overlay(&mut shown, &picture, left, top),
        }
        match control.dispose_op {
            DisposeOp::None => canvas.clone_from(&shown),
            DisposeOp::Background => {
                let clear = RgbaImage::new(picture.width(), picture.height());
                replace(canvas, &clear, left, top);
            }
            DisposeOp::Previous => {}
        }
        Ok(Frame::from_parts(shown, 0, 0, delay_of(&control)))
    }
}

pub(super) fn frames(file: &[u8]) -> ImageResult<Frames<'_>> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::STRIP_16 | Transformations::ALPHA);
    let reader = decoder.read_info().map_err(failed)?;
    let count = reader
        .info()
        .animation_control
        .map_or(0, |control| control.num_frames);
    let mut composer = Composer {
        reader,
        canvas: None,
    };
    Ok(Frames::new(Box::new(
        (0..count).map(move |_| composer.next_frame()),
    )))
}
