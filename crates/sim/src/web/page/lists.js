// The variables, the log and the build's findings.
export const byId = (id) => document.getElementById(id);

// Strings among the children become text nodes.
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function showFindings(findings) {
  const lines = ({ severity, code, message, location, excerpt, help }) =>
    make("p", {}, [`${severity}[${code}]: ${message}`, location, excerpt, `help: ${help}`].filter(Boolean).join("\n    "));
  const group = (severity) => {
    const found = findings.filter((finding) => finding.severity === severity);
    const summary = make("summary", {}, `The build has ${found.length} ${severity}${found.length === 1 ? "" : "s"}`);
    return found.length ? [make("details", { className: severity, open: severity === "error" }, summary, ...found.map(lines))] : [];
  };
  byId("findings").replaceChildren(...group("error"), ...group("warning"));
}

export class Variables {
  rows = [];
  near = null;

  constructor(send, screen) {
    Object.assign(this, { send, screen });
    byId("search").oninput = () => this.filter();
  }

  declare(variables) {
    this.near = null;
    this.rows = variables.map(({ name, vp, type, decimals, values }) => {
      const input = make("input", { name, spellcheck: false, autocomplete: "off" });
      const element = make("label", { className: "variable" }, make("span", {}, name, make("small", {}, name === vp ? type : `${vp} ${type}`)), input);
      if (values.length > 0) {
        const list = make("datalist", { id: `values-${vp}` }, ...values.map((value) => make("option", { value })));
        element.append(list);
        input.setAttribute("list", list.id);
      }
      const row = { name, vp, input, element, value: "", isEdited: false };
      const set = (value) => {
        row.isEdited = false;
        this.send({ set: { name, value } });
      };
      input.oninput = () => (row.isEdited = true);
      input.onchange = () => set(input.value);
      input.onblur = () => Object.assign(row, { isEdited: false }).input.value = row.value;
      input.onkeydown = (event) => {
        const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
        const next = step && type !== "text" ? stepped(input.value, step, decimals, values) : null;
        if (next !== null) set((input.value = next));
        if (event.key === "Escape") Object.assign(input, { value: row.value }).blur();
      };
      element.onmouseenter = () => this.screen.mark(this.screen.controls.filter(({ variable }) => variable === name).map(({ area }) => area));
      element.onmouseleave = () => this.screen.mark([]);
      return row;
    });
    this.filter();
  }

  update(values) {
    for (const [index, value] of values) {
      const row = this.rows[index];
      if (row.value !== "") row.input.animate({ borderColor: ["#58a6ff", "#262e3a"] }, 900);
      row.value = value;
      if (!row.isEdited) row.input.value = value;
    }
  }

  // Rows move only when the page's variables change, so that typing is not disturbed.
  bringForward(controls) {
    const names = new Set(controls.map(({ variable }) => variable));
    const near = JSON.stringify([...names].sort());
    if (near === this.near) return;
    this.near = near;
    for (const [id, isNear] of [["near", true], ["far", false]]) {
      byId(id).replaceChildren(...this.rows.filter(({ name }) => names.has(name) === isNear).map(({ element }) => element));
    }
  }

  markUnwritten(names) {
    for (const { name, element } of this.rows) element.classList.toggle("unwritten", names.includes(name));
  }

  filter() {
    const wanted = byId("search").value.toLowerCase();
    for (const { name, vp, element } of this.rows) element.hidden = !`${name} ${vp}`.toLowerCase().includes(wanted);
  }
}

// The pins and the analogue inputs of an 8051 program.
export class Inputs {
  // The first analogue input is this system variable.
  static FIRST_ADC = 0x32;

  constructor(send) {
    this.send = send;
  }

  declare({ pins, adc }) {
    for (const name of Object.keys(pins)) {
      const button = make("button", { name }, name);
      button.onclick = () => this.send({ pin: { name, high: button.ariaPressed !== "true" } });
      byId("pins").append(button);
    }
    for (const channel of adc.keys()) {
      const input = make("input", { type: "number", min: 0, max: 65535, title: `ADC ${channel}`, ariaLabel: `ADC ${channel}` });
      input.onchange = () => this.send({ set: { name: `${Inputs.FIRST_ADC + channel}`, value: input.value } });
      byId("adc").append(input);
    }
  }

  update(program) {
    byId("program").hidden = program === null;
    if (program === null) return;
    if (byId("pins").childElementCount === 0) this.declare(program);
    for (const button of byId("pins").children) {
      const { output, high } = program.pins[button.name];
      Object.assign(button, { ariaPressed: high, disabled: output, title: `${output ? "An output" : "An input"}, now ${high ? "high" : "low"}` });
    }
    for (const [channel, value] of program.adc.entries()) {
      const input = byId("adc").children[channel];
      if (input !== document.activeElement) input.value = value;
    }
  }
}

const MOST_LINES = 1000;
const SPEAKERS = { received: "host →", answered: "← panel", uploaded: "← panel", program: "program", touch: "touch" };
const isTraffic = ({ event }) => event === "received" || event === "answered";

// What a frame is compared with: the last one with the same command and address. A panel on which
// the host draws has no addresses, so there the whole frame counts.
const subjectOf = ({ event, hex }) => `${event} ${hex.startsWith("5A A5") ? hex.slice(9, 17) : hex}`;

export class Log {
  element = byId("log");
  // The newest line for each subject, with its frame and its count.
  latest = new Map();

  constructor(screen) {
    this.screen = screen;
    byId("clear").onclick = () => this.clear();
    byId("chatter").onchange = (event) => this.element.classList.toggle("all", event.target.checked);
    byId("fold").onchange = () => this.latest.clear();
    byId("sieve").oninput = () => {
      for (const line of this.element.children) this.sift(line);
      this.element.scrollTop = this.element.scrollHeight;
    };
    this.element.onmouseleave = () => screen.mark([]);

    // Lines wrap anew when a phone is turned, which must not count as scrolling back.
    this.wasAtEnd = true;
    this.element.onscroll = () => (this.wasAtEnd = this.isAtEnd());
    new ResizeObserver(() => {
      if (this.wasAtEnd) this.element.scrollTop = this.element.scrollHeight;
    }).observe(this.element);
  }

  isAtEnd() {
    const { scrollHeight, scrollTop, clientHeight } = this.element;
    return scrollHeight - scrollTop - clientHeight < 30;
  }

  clear() {
    this.element.replaceChildren();
    this.latest.clear();
  }

  sift(line) {
    line.hidden = !line.dataset.text.includes(byId("sieve").value.toLowerCase());
  }

  line({ event, time, words, hex, area, diagnostic }) {
    const isChatter = words === "ok" || words.startsWith("beep of");
    const isAside = !hex && !diagnostic && event !== "touch";
    const className = [event, diagnostic?.severity, isAside && "aside", isChatter && "chatter"].filter(Boolean).join(" ");
    const cells = [time?.toFixed(2) ?? "", SPEAKERS[event] ?? diagnostic?.severity ?? "", diagnostic ? `${words}; ${diagnostic.help}` : words];
    const line = make("div", { className, title: hex ?? diagnostic?.code ?? "" }, ...[...cells, ...(hex ? [hex] : [])].map((text) => make("span", {}, text)));
    line.dataset.text = `${cells[1]} ${cells[2]} ${line.title}`.toLowerCase();
    line.onmouseenter = () => this.screen.mark(area ? [area] : []);
    this.sift(line);
    return line;
  }

  // Adds a line, or counts a frame on the line of the one that it repeats.
  enter(entry) {
    if (!isTraffic(entry) || !byId("fold").checked) return this.element.append(this.line(entry));
    const last = this.latest.get(subjectOf(entry));
    if (last?.hex === entry.hex && last.line.isConnected) {
      last.line.children[2].dataset.count = ++last.count;
      return;
    }
    const line = this.line(entry);
    this.latest.set(subjectOf(entry), { hex: entry.hex, line, count: 1 });
    this.element.append(line);
  }

  // The oldest traffic goes first, so that touches and findings stay.
  trim() {
    const surplus = this.element.childElementCount - MOST_LINES;
    if (surplus <= 0) return;
    const traffic = [...this.element.querySelectorAll(".received, .answered, .program, .gap")];
    const oldest = traffic.length > MOST_LINES / 2 ? traffic : [...this.element.children];
    for (const line of oldest.slice(0, surplus)) line.remove();
    for (const [subject, { line }] of this.latest) if (!line.isConnected) this.latest.delete(subject);
  }

  // One line counts what the server has left out since the last line that was shown.
  skip(count) {
    const last = this.element.lastElementChild;
    const before = Number(last?.dataset.skipped ?? 0);
    if (before) last.remove();
    const line = this.line({ event: "gap", words: `${before + count} lines of traffic are left out` });
    line.dataset.skipped = before + count;
    this.element.append(line);
  }

  // It follows the newest line, unless the reader has scrolled back.
  add(entries, skipped) {
    const { element } = this;
    const isAtEnd = this.isAtEnd();
    if (skipped) this.skip(skipped);
    for (const entry of entries) this.enter(entry);
    this.trim();
    if (isAtEnd) element.scrollTop = element.scrollHeight;
  }
}

/** The value after or before a shown one: the next name, or the next number in its last digit. */
function stepped(shown, step, decimals, names) {
  if (names.includes(shown)) return names[names.indexOf(shown) + step] ?? null;
  if (decimals > 0 && /^-?\d+(\.\d+)?$/.test(shown)) return (Number(shown) + step / 10 ** decimals).toFixed(decimals);
  return /^-?\d+$/.test(shown) ? `${BigInt(shown) + BigInt(step)}` : null;
}
