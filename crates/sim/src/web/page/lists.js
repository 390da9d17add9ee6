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
    this.rows = variables.map(({ name, vp, type }) => {
      const input = make("input", { name, spellcheck: false, autocomplete: "off" });
      const element = make("label", { className: "variable" }, make("span", {}, name, make("small", {}, name === vp ? type : `${vp} ${type}`)), input);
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
        if (step && type !== "text" && /^-?\d+$/.test(input.value)) set((input.value = `${BigInt(input.value) + BigInt(step)}`));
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

  filter() {
    const wanted = byId("search").value.toLowerCase();
    for (const { name, vp, element } of this.rows) element.hidden = !`${name} ${vp}`.toLowerCase().includes(wanted);
  }
}

const MOST_LINES = 1000;
const SPEAKERS = { received: "host →", answered: "← panel", uploaded: "← panel" };

export class Log {
  element = byId("log");

  constructor(screen) {
    this.screen = screen;
    byId("clear").onclick = () => this.clear();
    byId("chatter").onchange = (event) => this.element.classList.toggle("all", event.target.checked);
    this.element.onmouseleave = () => screen.mark([]);
  }

  clear() {
    this.element.replaceChildren();
  }

  line({ event, time, words, hex, area, diagnostic }) {
    const isChatter = words === "ok" || words.startsWith("beep");
    const className = [event, diagnostic?.severity, !hex && !diagnostic && "aside", isChatter && "chatter"].filter(Boolean).join(" ");
    const cells = [time?.toFixed(2) ?? "", SPEAKERS[event] ?? diagnostic?.severity ?? "", diagnostic ? `${words}; ${diagnostic.help}` : words];
    const line = make("div", { className, title: hex ?? diagnostic?.code ?? "" }, ...[...cells, ...(hex ? [hex] : [])].map((text) => make("span", {}, text)));
    line.onmouseenter = () => this.screen.mark(area ? [area] : []);
    if (event === "sound") this.screen.sound(words);
    return line;
  }

  // It follows the newest line, unless the reader has scrolled back.
  add(entries, skipped) {
    const { element } = this;
    const isAtEnd = element.scrollHeight - element.scrollTop - element.clientHeight < 30;
    const gap = skipped ? [{ event: "gap", words: `${skipped} lines are left out` }] : [];
    element.append(...[...gap, ...entries].map((entry) => this.line(entry)));
    while (element.childElementCount > MOST_LINES) element.firstChild.remove();
    if (isAtEnd) element.scrollTop = element.scrollHeight;
  }
}
