//! `dwin sim` with programs that we did not write: Chromium, and a Python client.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use serde_json::{Value as Json, json};

use crate::sim::{Sim, connect, exchange, request};
use crate::support::*;

/// Chromium under its WebDriver.
struct Browser {
    driver: Child,
    address: String,
    session: String,
}

impl Browser {
    fn open(desk: &Desk, url: &str) -> Self {
        let mut driver = desk
            .command("chromedriver", "--port=0")
            .stdout(Stdio::piped())
            .spawn()
            .expect("chromedriver starts");
        let mut lines = BufReader::new(driver.stdout.take().expect("a pipe"))
            .lines()
            .map_while(Result::ok);
        let port = lines.find_map(|line| {
            Some(
                line.split_once("successfully on port ")?
                    .1
                    .trim_end_matches('.')
                    .to_owned(),
            )
        });
        std::thread::spawn(|| lines.count());
        let mut browser = Browser {
            driver,
            address: format!("127.0.0.1:{}", port.expect("a port")),
            session: String::new(),
        };
        let flags = "--headless --no-sandbox --disable-gpu --disable-background-networking \
                     --disable-component-update --window-size=1280,1000";
        let wanted = json!({
            "goog:chromeOptions": { "args": words(flags) },
            "timeouts": { "script": 60_000 },
        });
        browser.session = format!(
            "/{}",
            browser.post("", &json!({ "capabilities": { "alwaysMatch": wanted } }))["sessionId"]
                .as_str()
                .expect("a session")
        );
        browser.post("/url", &json!({ "url": url }));
        browser
    }

    fn post(&self, route: &str, body: &Json) -> Json {
        let (status, answer) = request(
            &self.address,
            &format!("POST /session{}{route}", self.session),
            "",
            &body.to_string(),
        );
        let mut answer: Json = serde_json::from_slice(&answer).expect("JSON");
        assert_eq!(status, 200, "{body}: {}", answer["value"]["message"]);
        answer["value"].take()
    }

    /// Waits until an expression is true, in which `$` finds an element.
    fn until(&self, expression: &str) -> Json {
        let script = format!(
            "const $ = (s) => document.querySelector(s), look = () => {{ const is = {expression}; \
             is ? arguments[0](is) : requestAnimationFrame(look) }}; look()"
        );
        self.post("/execute/async", &json!({ "script": script, "args": [] }))
    }

    /// Presses at the first of these pixels of the panel, and releases at the last.
    fn stroke(&self, pointer: &str, points: &[[i64; 2]]) {
        let corner = self.until(
            "$('#screen').width && $('#screen').clientWidth === $('#screen').width && \
             $('#screen').getBoundingClientRect()",
        );
        let to = |[x, y]: &[i64; 2]| {
            json!({
                "type": "pointerMove",
                "x": number(&corner["x"]).ceil() as i64 + x,
                "y": number(&corner["y"]).ceil() as i64 + y,
            })
        };
        let mut actions: Vec<Json> = points
            .iter()
            .map(to)
            .chain([json!({ "type": "pointerUp", "button": 0 })])
            .collect();
        actions.insert(1, json!({ "type": "pointerDown", "button": 0 }));
        self.post(
            "/actions",
            &json!({
                "actions": [
                    {
                        "type": "pointer",
                        "id": pointer,
                        "parameters": { "pointerType": pointer },
                        "actions": actions,
                    },
                ],
            }),
        );
    }

    /// Presses and releases each key, wherever the focus is.
    fn press_keys(&self, keys: &str) {
        let mut actions = Vec::new();
        for key in keys.chars() {
            actions.push(json!({ "type": "keyDown", "value": key }));
            actions.push(json!({ "type": "keyUp", "value": key }));
        }
        let keyboard = json!({ "type": "key", "id": "keys", "actions": actions });
        self.post("/actions", &json!({ "actions": [keyboard] }));
    }

    fn enter(&self, selector: &str, keys: &str) {
        let element = self.until(&format!("$('{selector}')"));
        let id = element
            .as_object()
            .and_then(|element| element.values().next()?.as_str())
            .expect("an element");
        self.post(
            &format!("/element/{id}/value"),
            &json!({ "text": format!("\u{E009}a\u{E000}{keys}\u{E007}") }),
        );
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        request(
            &self.address,
            &format!("DELETE /session{}", self.session),
            "",
            "",
        );
        let _ = self.driver.kill().and_then(|()| self.driver.wait());
    }
}

#[test]
#[ignore = "needs Chromium and its driver"]
fn a_number_entered_in_the_browser_reaches_the_host() {
    let desk = Desk::new();
    let sim = Sim::of_demo(&desk);
    let mut host = connect(&sim.tcp);
    let browser = Browser::open(&desk, &format!("http://{}/", sim.http));
    for (pointer, at) in [
        ("mouse", [690, 420]),
        ("mouse", [600, 230]),
        ("touch", [300, 150]),
        ("touch", [400, 150]),
        ("mouse", [490, 400]),
    ] {
        browser.stroke(pointer, &[at]);
    }
    exchange(&mut host, "", "5A A5 06 83 5003 01 000C");
    browser.until(
        "$('#near [name=hours]')?.value === '12' && $('#log').textContent.includes('hours = 12')",
    );

    browser.enter("[name=job]", "<img src=x>");
    browser.enter("#frame", "83 5007 0D");
    browser.until("$('#log').textContent.includes('job = \"<img src=x>\"') && !$('img')");
    browser.until("!$('#inspect').click()");
    browser.stroke("mouse", &[[10, 20], [59, 39]]);
    browser.until("$('#area').value === 'area = [10, 20, 60, 40]'");
    browser.stroke("mouse", &[[520, 180]]);
    browser.until("/data_input · hours · touch.toml:\\d+/.test($('#settings').textContent)");

    desk.append("display.toml", "oops = 1");
    browser
        .until("$('#findings').textContent.includes('oops') && $('#status').className === 'stale'");
}

#[test]
#[ignore = "needs Chromium and its driver"]
fn the_page_folds_polling_filters_zooms_and_takes_the_keyboard() {
    let desk = Desk::new();
    let sim = Sim::of_demo(&desk);
    let mut host = connect(&sim.tcp);
    let browser = Browser::open(&desk, &format!("http://{}/", sim.http));
    browser.stroke("mouse", &[[690, 420]]);
    browser.stroke("mouse", &[[600, 230]]);
    browser.until("$('#dialog').textContent === 'keyboard for hours is open'");
    browser.press_keys("12\u{E007}");
    exchange(&mut host, "", "5A A5 06 83 5003 01 000C");
    browser.until("$('#near .unwritten [name=hours]')");

    for _ in 0..100 {
        exchange(&mut host, "5A A5 04 83 5003 01", "5A A5 06 83 5003 01 000C");
    }
    browser.until("$('#log .received [data-count]')?.dataset.count === '100'");
    // The other frame is the one that has left the logo.
    browser.until("document.querySelectorAll('#log .received').length === 2");
    browser.enter("#sieve", "confirm");
    browser.until("document.querySelectorAll('#log div:not([hidden])').length === 1");

    browser.until("!$('#screen').focus()");
    let touches = browser.until("document.querySelectorAll('#log .touch').length");
    browser.press_keys("\u{E014} ");
    browser.until(&format!(
        "document.querySelectorAll('#log .touch').length > {touches}"
    ));

    browser.until(
        "($('#zoom').value = '2', $('#zoom').onchange(), $('#screen').clientWidth === 1600)",
    );
}

const CLIENT: &str = r#"
import queue
from dgus.display.communication import protocol
from dgus.display.communication.communication_interface import SerialCommunication
from dgus.display.communication.request import Request

port, answers = SerialCommunication("port"), queue.Queue()
assert port.start_com_thread()
try:
    for frame in [protocol.build_write_vp(0x1001, b"\x01\x0e"),
      protocol.build_read_vp(0x1001, 1), protocol.build_mask_switch_request(1)]:
        port.queue_request(Request(lambda: frame,
          lambda answer: answers.put(bytes(answer)), "test"))
        print(answers.get(timeout=60).hex())
finally:
    port.stop()
"#;

#[test]
#[ignore = "needs libdgus from PyPI"]
fn another_authors_client_writes_reads_and_changes_page_through_the_pty() {
    let desk = Desk::project();
    let sim = Sim::start(desk.write("client.py", CLIENT), "--pty port");
    desk.tool("python3", "client.py")
        .exits(0)
        .prints("5aa503824f4b\n5aa50683100101010e\n5aa503824f4b");
    assert_eq!(
        [&sim.state()["page"], &sim.state()["variables"]["target"]],
        [1, 270]
    );
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn the_page_sets_the_inputs_of_a_program_which_a_new_hex_restarts() {
    let desk = Desk::project();
    desk.write("main.hex", crate::programs::intel_hex());
    desk.append("dwin.toml", "\n[program]\nsource = 'main.hex'\n");
    let sim = Sim::start(&desk, "--tcp 0");
    let browser = Browser::open(&desk, &format!("http://{}/", sim.http));
    browser.until("$('#pins [name=\"P0.0\"]')?.disabled");
    browser.until("$('#log .program')?.textContent.includes('UART4')");
    browser.until("!$('#pins [name=\"P1.0\"]').click()");
    browser.until("$('#pins [name=\"P1.0\"]').ariaPressed === 'false'");
    assert_eq!(sim.state()["program"]["pins"]["P1.0"]["high"], false);

    // The new program only waits, so it leaves P0.0 an input.
    let waiting = ":0200000080FE80\n:0800F800FFFF4457494E543547\n:00000001FF\n";
    desk.write("main.hex", waiting);
    browser.until("!$('#pins [name=\"P0.0\"]').disabled");
}
