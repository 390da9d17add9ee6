//! Projects whose looks and labels come from their drawings.

use std::path::Path;

use crate::measure::{Cost, DWIN, Table, median, once};

const WORDS: [&str; 10] = [
    "Nozzle", "Bed", "Level", "Speed", "Fan", "Print", "Pause", "Cool", "Move", "Flow",
];
/// The tags, each with something that makes its words differ from the others.
const LANGUAGES: [(&str, &str); 8] = [
    ("de", "ung"),
    ("fr", "ée"),
    ("es", "ción"),
    ("it", "ezza"),
    ("pt", "ção"),
    ("tr", "ş"),
    ("ru", " да"),
    ("el", " ναι"),
];

fn write(root: &Path, name: &str, text: &str) {
    let path = root.join(name);
    std::fs::create_dir_all(path.parent().expect("a folder")).expect("a folder");
    std::fs::write(path, text).expect("it is written");
}

fn words_of(label: usize) -> String {
    format!("{} {}", WORDS[label % WORDS.len()], label / WORDS.len())
}

/// A page of 480x272 with a number, a button and these labels. The first label is on the button.
fn drawing(seed: usize, labels: std::ops::Range<usize>) -> String {
    let mut content = format!(
        "<rect width='480' height='272' fill='#101826'/><rect x='10' y='10' width='220' \
         height='252' rx='9' fill='#1d2a3d'/><rect id='next' x='250' y='190' width='220' \
         height='70' rx='9' fill='#2f81f7'/><text id='value' x='460' y='{}' font-size='{}' \
         text-anchor='end' fill='#{:06x}'>21.5</text>",
        80 + seed % 50,
        40 + seed % 9,
        0xFF_8000 + 37 * seed
    );
    for (row, label) in labels.enumerate() {
        let [x, y] = if row == 0 { [270, 232] } else { [24, 50 * row] };
        content += &format!(
            "<text x='{x}' y='{y}' font-size='18'>{}</text>",
            words_of(label)
        );
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='480' height='272' font-family='DejaVu \
         Sans' fill='white'>{content}</svg>"
    )
}

fn project(root: &Path, pages: usize, labels: usize, more: &str) {
    let mut display = String::from("[page]\n");
    let mut touch = display.clone();
    for page in 0..pages {
        let own_labels = labels * page / pages..labels * (page + 1) / pages;
        write(
            root,
            &format!("pages/{page}.svg"),
            &drawing(page, own_labels),
        );
        display += &format!("{page} = [{{ vp = 'value', look = '#value' }}]\n");
        touch += &format!(
            "{page} = [{{ kind = 'button', area = '#next', next_page = {} }}]\n",
            (page + 1) % pages
        );
    }
    write(root, "display.toml", &display);
    write(root, "touch.toml", &touch);
    write(
        root,
        "vars.toml",
        "var.value = { decimals = 1, min = -99, max = 99 }",
    );
    let head = "format = 1\n\
                panel = { platform = 't5l1', size = '480x272', flash = '32MiB' }\n\
                pages = { source = 'pages', pressed = 'auto' }\n\
                controls = { vars = 'vars.toml', touch = 'touch.toml', display = 'display.toml' \
                }\n";
    write(root, "dwin.toml", &format!("{head}{more}"));
}

fn clean_build(root: &Path, arguments: &str) -> Cost {
    median(5, |_| {
        // The first run has no folder to remove.
        let _ = std::fs::remove_dir_all(root.join("build"));
        once(root, DWIN, arguments)
    })
}

pub(crate) fn looks(root: &Path, table: &mut Table) {
    let small = root.join("small");
    project(&small, 30, 100, "");
    let clean = clean_build(&small, "build");
    let saved = median(5, |run| {
        write(&small, "pages/0.svg", &drawing(1000 + run, 0..3));
        once(&small, DWIN, "build")
    });
    table.row(
        "30 drawn pages with looks, one saved",
        saved,
        (clean.0, "x a clean build"),
        0.3,
    );

    let large = root.join("large");
    project(&large, 300, 1000, "");
    table.row(
        "300 such pages",
        clean_build(&large, "build"),
        (clean.0, "x 30 pages"),
        11.0,
    );
}

fn translations(first_word: &str) -> String {
    let mut text = format!("en,{}\n", LANGUAGES.map(|(tag, _)| tag).join(","));
    for label in 0..100 {
        let mut cells =
            LANGUAGES.map(|(_, ending)| words_of(label).replace(' ', &format!("{ending} ")));
        if label == 0 {
            cells[0] = first_word.into();
        }
        text += &format!("{},{}\n", words_of(label), cells.join(","));
    }
    text
}

pub(crate) fn languages(root: &Path, table: &mut Table) {
    project(root, 30, 100, "languages.source = 'strings.csv'");
    write(root, "strings.csv", &translations("Düse"));
    let painted = clean_build(root, "build --language de");
    let bytes_of_looks = || {
        let files = dwin_core::files::list(&root.join("build/DWIN_SET")).expect("a set");
        let libraries = files
            .iter()
            .filter(|path| path.to_string_lossy().contains("dwin-looks"));
        libraries
            .map(|path| path.metadata().expect("a file").len())
            .sum::<u64>()
    };
    let without_labels = bytes_of_looks();

    let clean = clean_build(root, "build");
    table.row(
        "30 pages, 100 labels, 9 languages",
        clean,
        (painted.0, "x one painted language"),
        3.0,
    );
    let kib_of_a_label = (bytes_of_looks() - without_labels) as f64 / 900.0 / 1024.0;
    table.row(
        "The size of a label's icon",
        Cost(kib_of_a_label, 0.0),
        (1.0, "KiB"),
        2.5,
    );

    let edited = median(5, |run| {
        write(root, "strings.csv", &translations(&format!("Düse {run}")));
        once(root, DWIN, "build")
    });
    table.row(
        "The same, one translation edited",
        edited,
        (clean.0, "x a clean build"),
        0.3,
    );
}
