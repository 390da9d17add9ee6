//! The preview in headless Chromium, opened from disk.

use crate::support::*;

/// Acts as a user would, and writes what it sees into the title.
const ACTIONS: &str = r##"<script>
addEventListener("load", () => {
  const text = (id) => document.getElementById(id).textContent;
  const area = (index) => document.querySelectorAll(".area")[index];
  const seen = [text("page-title"), document.querySelector("#screen img").naturalWidth];
  const outlined = () => getComputedStyle(area(0)).boxShadow !== "none";
  seen.push(outlined());
  document.getElementById("show-areas").click();
  seen.push(outlined());
  area(1).click();
  seen.push(text("inspector").includes("vp = 0x1002"), text("page-title"));
  const box = area(0).getBoundingClientRect();
  document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2).click();
  seen.push(text("page-title"), document.querySelectorAll("#slots div").length,
    document.querySelectorAll("#libraries img").length);
  seen.push(text("findings").includes("<img src=x>.bin"),
    document.querySelectorAll("#findings img").length);
  document.title = seen.join("|");
});
</script>"##;

/// Opens a file of the desk in headless Chromium, with more flags.
pub(super) fn chromium(desk: &Desk, more_flags: &str, file: &str) -> Run {
    let sandbox = if desk.tool("id", "-u").out.trim() == "0" {
        "--no-sandbox"
    } else {
        ""
    };
    let flags = "--headless --disable-gpu --disable-quic --no-first-run \
                 --disable-background-networking --disable-component-update --disable-sync \
                 --user-data-dir=profile";
    let path = desk.path(file);
    desk.tool(
        "chromium",
        &format!("{flags} {sandbox} {more_flags} 'file://{}'", path.display()),
    )
}

#[test]
#[ignore = "needs Chromium"]
fn areas_can_be_shown_and_inspected_and_clicks_change_page() {
    let desk = Desk::project();
    desk.copy("build/DWIN_SET", "set")
        .write("set/<img src=x>.bin", "x")
        .ok("preview set -o view");
    assert!(!desk.text("view/index.html").contains("://"));
    desk.append("view/index.html", ACTIONS);
    chromium(&desk, "--dump-dom", "view/index.html")
        .exits(0)
        .prints("<title>Page 0|320|false|true|true|Page 0|Page 1|64|2|true|0</title>");
}
