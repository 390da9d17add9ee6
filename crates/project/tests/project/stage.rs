//! A drawn project on a virtual panel.

use std::time::Duration;

use dwin_core::{Color, Point, Report};
use dwin_panel::{Finger, Glossary, Panel, Setup};
use dwin_picture::{Matte, Picture};
use dwin_project::Build;
use dwin_project::{BuildOptions, Project};
use dwin_testing::{Desk, Findings};
use image::RgbImage;
use image::imageops::crop_imm;

/// A page of 320x240 with this content on dark blue.
pub(crate) fn page(content: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='320' height='240' font-family='DejaVu \
         Sans' fill='white'>\n\
         <rect width='320' height='240' fill='#1d2a3d'/>\n\
         {content}\n\
         </svg>"
    )
}

/// A project with the page `home`, and these variables and controls on it.
pub(crate) fn project(content: &str, variables: &str, display: &str, touch: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "dwin.toml",
        "format = 1\n\
         [panel]\n\
         platform = 't5l1'\n\
         size = '320x240'\n\
         [config]\n\
         [controls]\n\
         vars = 'vars.toml'\n\
         display = 'display.toml'\n\
         touch = 'touch.toml'\n\
         [pages]\n\
         source = 'pages'\n",
    );
    desk.write("pages/0_home.svg", page(content));
    desk.write("vars.toml", format!("[var]\n{variables}\n"));
    desk.write("display.toml", format!("[page]\nhome = [\n{display}\n]\n"));
    desk.write("touch.toml", format!("[page]\nhome = [\n{touch}\n]\n"));
    desk
}

fn image_of(picture: &Picture) -> RgbImage {
    let size = picture.size();
    RgbImage::from_raw(size.width.into(), size.height.into(), picture.rgb().into())
        .expect("a whole picture")
}

/// What the renderer makes of a page with this content.
pub(crate) fn drawn(content: &str) -> RgbImage {
    let picture = Picture::load(
        page(content).as_bytes(),
        Matte::Onto(Color::WHITE),
        &mut Report::default(),
    );
    image_of(&picture.expect("a drawing"))
}

/// The PSNR of two pictures within the box in which `wanted` differs from `blank`.
pub(crate) fn likeness(found: &RgbImage, wanted: &RgbImage, blank: &RgbImage) -> f64 {
    let inked: Vec<(u32, u32)> = wanted
        .enumerate_pixels()
        .filter(|(x, y, pixel)| blank[(*x, *y)] != **pixel)
        .map(|(x, y, _)| (x, y))
        .collect();
    let xs = inked.iter().map(|(x, _)| *x);
    let ys = inked.iter().map(|(_, y)| *y);
    let [left, right, top, bottom] = [xs.clone().min(), xs.max(), ys.clone().min(), ys.max()]
        .map(|edge| edge.expect("something is drawn"));
    let cut = |picture| crop_imm(picture, left, top, right - left + 1, bottom - top + 1).to_image();
    dwin_testing::psnr(&cut(found), &cut(wanted))
}

/// The findings of a build.
pub(crate) fn findings(desk: &Desk) -> Findings {
    let mut report = Report::default();
    desk.attempt(&mut report);
    Findings::of(&report)
}

/// Builds the project with other options, into the folder that they give or the usual one.
pub(crate) fn build_with(
    desk: &Desk,
    change: impl FnOnce(&mut BuildOptions),
) -> (Option<Build>, Findings) {
    let mut options = BuildOptions::default();
    change(&mut options);
    let mut report = Report::default();
    let project = Project::load(&desk.path("dwin.toml"), &mut report);
    let build = project.and_then(|project| project.build(&options, &(), &mut report));
    (build, Findings::of(&report))
}

pub(crate) struct Stage {
    pub(crate) build: Build,
    pub(crate) panel: Panel,
    glossary: Glossary,
}

impl Stage {
    /// Builds the project, which must have no warning, and switches a panel on.
    #[track_caller]
    pub(crate) fn of(desk: &Desk) -> Self {
        let mut report = Report::default();
        let build = desk.attempt(&mut report).and_then(|attempt| attempt.build);
        assert!(
            !report.has_errors() && !report.has_warnings(),
            "{:?}",
            Findings::of(&report)
        );
        Stage::with(build.expect("a build"))
    }

    pub(crate) fn with(build: Build) -> Self {
        let glossary = Glossary::new(
            build.checked.contents.controls(),
            &build.names,
            &build.variables,
        );
        let panel = Panel::new(Setup::of(&build.checked, &mut Report::default()));
        Stage {
            build,
            panel,
            glossary,
        }
    }

    /// Writes a variable, given as `name=value`.
    pub(crate) fn set(&mut self, assignment: &str) -> &mut Self {
        self.panel
            .assign(&self.glossary.assignment(assignment).expect("a value"));
        self
    }

    pub(crate) fn value(&self, name: &str) -> String {
        self.panel
            .value(&self.glossary.term(name).expect("a variable"))
    }

    pub(crate) fn screen(&mut self) -> RgbImage {
        image_of(self.panel.screen())
    }

    pub(crate) fn wait(&mut self, millis: u64) -> &mut Self {
        self.panel.advance(Duration::from_millis(millis));
        self
    }

    pub(crate) fn press(&mut self, [x, y]: [i32; 2]) -> &mut Self {
        self.panel.touch(Finger::Press(Point { x, y }));
        self.wait(50)
    }

    pub(crate) fn tap(&mut self, [x, y]: [i32; 2]) -> &mut Self {
        self.press([x, y])
            .panel
            .touch(Finger::Release(Point { x, y }));
        self.wait(50)
    }

    /// The characters and the other codes that the keys of the open keyboard give without caps
    /// lock.
    pub(crate) fn keys(&self) -> Vec<u8> {
        self.panel.keys().iter().map(|key| key.code as u8).collect()
    }

    /// Taps the key for each code on the open keyboard or menu.
    pub(crate) fn type_keys(&mut self, codes: &[u8]) -> &mut Self {
        for code in codes {
            let keys = self.panel.keys();
            let middle = keys
                .iter()
                .find(|key| key.code as u8 == *code)
                .expect("such a key")
                .area
                .center();
            self.tap([middle.x, middle.y]);
        }
        self
    }

    /// How many pictures the derived library has.
    pub(crate) fn derived_icons(&self) -> usize {
        let derived = self
            .build
            .libraries
            .iter()
            .filter(|(name, _)| name.contains("dwin-looks"));
        derived.map(|(_, library)| library.pictures().len()).sum()
    }
}
