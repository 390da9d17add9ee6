//! The virtual panel, a modelled cable, and `dwin sim`.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::channel;
use std::time::Duration;

use dwin_core::layout::Record;
use dwin_core::{Report, files};
use dwin_link::Line;
use dwin_panel::{Panel, Setup};
use dwin_sdlayout::Checked;

use crate::building::{clean_build, fill, project};
use crate::measure::{Cost, DWIN, Table, median, once, python, real, timed};
use crate::pages;
use dwin_testing::cable::{Cable, Quirks};
use dwin_testing::set_in;

/// A write of one word, and a read of it.
const WRITE: [u8; 8] = [0x5A, 0xA5, 5, 0x82, 0x20, 0, 0, 1];
const READ: [u8; 7] = [0x5A, 0xA5, 4, 0x83, 0x20, 0, 1];

fn checked(set: &str) -> Checked {
    set_in(&real(&format!("sets/{set}")))
}

pub(crate) fn panel(root: &Path, table: &mut Table) {
    for (set, library) in [("cr6", "23_Screens.icl"), ("factory-demo", "32.icl")] {
        let checked = checked(set);
        let records = checked
            .contents
            .display
            .as_ref()
            .expect("display controls")
            .records();
        let busiest = records.iter().map(Record::page).max_by_key(|page| {
            records
                .iter()
                .filter(|record| record.page() == *page)
                .count()
        });
        let page = busiest.expect("a page");
        std::fs::copy(
            real(&format!("sets/{set}/DWIN_SET/{library}")),
            root.join("32.icl"),
        )
        .expect("the pages are there");
        once(root, DWIN, &format!("icl extract 32.icl -o {set}"));
        let is_page = |path: &std::path::PathBuf| {
            files::name_of(path).trim_end_matches(".jpg").parse() == Ok(page.0)
        };
        let picture = files::list(&root.join(set))
            .expect("a folder")
            .into_iter()
            .find(is_page)
            .expect("the page's picture");
        let decoding = python(&format!(
            "import io, timeit; from PIL import Image; data = open({picture:?}, 'rb').read()\n\
             print(sorted(timeit.repeat(lambda: Image.open(io.BytesIO(data)).load(), number=1, \
             repeat=101))[50])"
        ));
        let mut panel = Panel::new(Setup::of(&checked, &mut Report::default()));
        panel.pose(page);
        let redraw = median(101, |run| {
            timed(|| {
                panel.receive(&[&WRITE[..7], &[run as u8]].concat());
                black_box(panel.screen());
            })
        });
        table.row(
            &format!("Redraw {set}'s page {page}"),
            redraw,
            (decoding.parse().expect("seconds"), "x decoding it"),
            0.5,
        );
        let answer = median(101, |run| {
            timed(|| {
                panel.receive(&[&WRITE[..7], &[run as u8], &READ].concat());
                assert_eq!(panel.take_output().last(), Some(&(run as u8)));
            })
        });
        table.row(
            "A write and a read on that page",
            answer,
            (redraw.0, "x a redraw"),
            0.1,
        );
    }
}

/// Uploads sensoil's 27 pages at one quality, and then two edits of its first page.
fn edits_by_cable(root: &Path, table: &mut Table) {
    let pages = root.join("pages");
    std::fs::create_dir_all(&pages).expect("a folder");
    let original = |page: usize| real(&format!("sets/sensoil/DWIN_SET/{page:02}.bmp"));
    for page in 0..27 {
        std::fs::copy(original(page), pages.join(format!("{page:02}.bmp"))).expect("a page");
    }
    let mut first = image::open(original(0)).expect("a page").into_rgb8();
    let (width, height) = first.dimensions();
    let project = format!(
        "format = 1\n\
         [panel]\n\
         platform = 't5l1'\n\
         size = '{width}x{height}'\n\
         [pages]\n\
         source = 'pages'\n\
         quality = 90\n"
    );
    std::fs::write(root.join("dwin.toml"), project).expect("it is written");

    let set = dwin_testing::build(root).checked;
    let mut cable = Cable::new(&set, Quirks::default());
    let mut record = dwin_link::upload::Record::default();
    cable
        .upload(&set, &mut record, Default::default())
        .succeeds();
    for (edit, top) in [("a first", 20), ("a second", 80)] {
        image::imageops::replace(
            &mut first,
            &dwin_testing::page(120, 36, top),
            20,
            top.into(),
        );
        first.save(pages.join("00.bmp")).expect("it is saved");
        let set = dwin_testing::build(root).checked;
        let start = cable.now();
        cable
            .upload(&set, &mut record, Default::default())
            .succeeds();
        let seconds = (cable.now() - start).as_secs_f64();
        table.row(
            &format!("Upload sensoil after {edit} edit of page 0, modelled"),
            Cost(seconds, 0.0),
            // The ratio is then the number of blocks.
            (seconds / cable.written.len() as f64, "blocks"),
            4.0,
        );
    }
}

pub(crate) fn wire(root: &Path, table: &mut Table) {
    let set = checked("cr6");
    let mut cable = Cable::new(&set, Quirks::default());
    let uploaded = cable.upload(&set, &mut Default::default(), Default::default());
    let blocks = uploaded.succeeds().blocks.len();
    // The virtual panel is busy for 20 ms with each block.
    let waits = Duration::from_millis(20) * blocks as u32;
    let least = dwin_link::upload::estimate(dwin_link::Protocol::Dgus, blocks, 115_200) + waits;
    table.row(
        "Upload cr6 at 115200 baud, modelled",
        Cost(cable.now().as_secs_f64(), 0.0),
        (least.as_secs_f64(), "x its blocks' frames and waits"),
        1.05,
    );
    edits_by_cable(root, table);

    let recordings = files::list(&real("traffic")).expect("a folder");
    for (set, prefix) in [("ender3v2", "t5uic1-"), ("ta", "ta-creality")] {
        let is_for_set = |name: &str| name.starts_with(prefix) && name.ends_with(".bin");
        let all = recordings
            .iter()
            .filter(|path| is_for_set(&files::name_of(path)))
            .map(|path| files::read(path).expect("a recording"));
        let bytes = all.max_by_key(Vec::len).expect("a recording");
        let setup = Setup::of(&checked(set), &mut Report::default());
        let replay = median(9, |_| {
            timed(|| {
                let mut panel = Panel::new(setup.clone());
                panel.receive(&bytes);
                black_box(panel.screen());
            })
        });
        table.row(
            &format!("Boot {set} and replay its longest recording"),
            replay,
            (bytes.len() as f64 / 11_520.0, "x wire time"),
            0.1,
        );
    }
}

fn screen(address: &str) -> Vec<u8> {
    let mut stream = TcpStream::connect(address).expect("it listens");
    let mut answer = Vec::new();
    write!(
        stream,
        "GET /screen.png HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n"
    )
    .expect("it is sent");
    stream.read_to_end(&mut answer).expect("an answer");
    answer.split_off(
        answer
            .windows(4)
            .position(|bytes| bytes == b"\r\n\r\n")
            .expect("a body"),
    )
}

/// The memory that a process holds now.
fn resident_mib(process: u32) -> f64 {
    let arguments = ["-o", "rss=", "-p", &process.to_string()];
    let output = Command::new("ps")
        .args(arguments)
        .output()
        .expect("ps runs");
    let kib: f64 = String::from_utf8_lossy(&output.stdout)
        .trim()
        .parse()
        .expect("KiB");
    kib / 1024.0
}

pub(crate) fn sim(root: &Path, table: &mut Table) {
    fill(root, 81, pages::write_real);
    project(root, "slots = 12");
    let clean = clean_build(root);
    let mut command = Command::new(DWIN);
    command
        .args("sim --json --http 0 --tcp 0".split(' '))
        .current_dir(root)
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().expect("it starts");
    let mut lines = BufReader::new(child.stdout.take().expect("a pipe"))
        .lines()
        .map_while(Result::ok);
    let ready: serde_json::Value =
        serde_json::from_str(&lines.next().expect("a first line")).expect("JSON");
    let [http, tcp] = ["http", "tcp"].map(|key| {
        ready[key]
            .as_str()
            .expect("an address")
            .trim_start_matches("http://")
            .trim_end_matches('/')
    });
    let (sender, reloads) = channel();
    std::thread::spawn(move || {
        for line in lines {
            if line.contains("\"reloaded\"") && sender.send(line).is_err() {
                break;
            }
        }
    });

    let saved = median(5, |run| {
        let before = screen(http);
        pages::write_real(&root.join("pages"), 0, 27 * (run + 3));
        timed(|| {
            while screen(http) == before {
                reloads
                    .recv_timeout(Duration::from_secs(60))
                    .expect("a reload");
            }
        })
    });
    table.row(
        "`sim`, 81 fitted pages: from a save to its pixels",
        saved,
        (clean.0, "x a clean build"),
        0.5,
    );

    let mut host = TcpStream::connect(tcp).expect("it listens");
    let mut mib_after = |frames: usize| {
        for _ in 0..frames / 500 {
            host.write_all(&WRITE.repeat(500))
                .and_then(|()| host.read_exact(&mut [0; 6 * 500]))
                .expect("answers");
        }
        resident_mib(child.id())
    };
    let early = mib_after(100_000);
    let mut late = 0.0;
    let Cost(seconds, _) = timed(|| late = mib_after(1_000_000));
    let work = format!("`sim`: a million frames more, from {early:.0} MiB");
    table.row_within(
        &work,
        Cost(seconds, late),
        (1e6 * WRITE.len() as f64 / 11_520.0, "x wire time"),
        0.1,
        early + 2.0,
    );
    child.kill().and_then(|()| child.wait()).expect("it ends");
}
