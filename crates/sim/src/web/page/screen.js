// The glass: its pixels, the finger on it, the inspector, the computer's keys and the sounds.
import { byId, make } from "/lists.js";

const BEZEL = 24;
const holds = ({ area }, { x, y }) => area && area[0] <= x && x <= area[2] && area[1] <= y && y <= area[3];
const extent = ({ area }) => (area[2] - area[0]) * (area[3] - area[1]);

export class Screen {
  canvas = byId("screen");
  controls = [];
  picked = [];
  pickedByKeys = null;
  // While the pointer is down: its id, where it started, and whether it measures rather than touches.
  contact = null;
  // Whether a keyboard is open on the panel, so that Shift is for capitals.
  takesText = false;

  constructor(send) {
    const touch = (action, at) => send({ touch: { ...at, action } });
    const follow = (action) => (event) => {
      const at = this.place(event);
      if (action === "press" && !this.contact && event.button === 0) {
        this.contact = { id: event.pointerId, start: at, measures: this.inspecting || event.shiftKey };
        this.canvas.setPointerCapture(event.pointerId);
        this.canvas.focus({ preventScroll: true });
      }
      if (this.contact?.id !== event.pointerId) return this.point(at);
      if (this.contact.measures) this.measure(this.contact.start, at, action === "release");
      else touch(action, at);
      if (action === "release") this.contact = null;
    };
    this.canvas.onpointerdown = follow("press");
    this.canvas.onpointermove = follow("move");
    this.canvas.onpointerup = this.canvas.onpointercancel = follow("release");
    this.canvas.onpointerleave = () => (byId("settings").hidden = true);
    this.canvas.oncontextmenu = (event) => this.contact && event.preventDefault();
    byId("inspect").onclick = () => {
      byId("inspect").ariaPressed = byId("inspect").ariaPressed !== "true";
      this.inspect(false);
    };
    for (const type of ["keydown", "keyup"]) {
      addEventListener(type, ({ key, shiftKey, target }) => key === "Shift" && this.inspect(shiftKey && !this.takesText && !target.matches("input:not([readonly])")));
    }
    onblur = () => this.inspect(false);
    byId("zoom").onchange = () => this.fit();
    new ResizeObserver(() => this.fit()).observe(byId("room"));
  }

  get inspecting() {
    return document.body.classList.contains("inspecting");
  }

  inspect(isShifted) {
    document.body.classList.toggle("inspecting", isShifted || byId("inspect").ariaPressed === "true");
    this.mark([]);
  }

  // Whole steps keep the panel's pixels square.
  fit() {
    const { width, height } = this.canvas;
    const room = byId("room");
    const most = Math.min((room.offsetWidth - BEZEL) / width, (room.offsetHeight - BEZEL) / height);
    const scale = Number(byId("zoom").value) || (most >= 1 ? Math.floor(most) : most);
    Object.assign(byId("glass").style, { width: `${width * scale}px`, height: `${height * scale}px` });
    this.canvas.classList.toggle("sharp", scale > 1 || Number.isInteger(scale * devicePixelRatio));
    room.style.setProperty("--shape", `${width} / ${height}`);
  }

  paint(buffer) {
    const [top, width, height] = [0, 2, 4].map((at) => new DataView(buffer).getUint16(at));
    if (width !== this.canvas.width || height !== this.canvas.height) {
      Object.assign(this.canvas, { width, height });
      this.fit();
    }
    const rgb = new Uint8Array(buffer, 6);
    const rows = new ImageData(width, rgb.length / 3 / width);
    for (let from = 0, to = 0; from < rgb.length; ) {
      rows.data[to++] = rgb[from++];
      rows.data[to++] = rgb[from++];
      rows.data[to++] = rgb[from++];
      rows.data[to++] = 255;
    }
    this.canvas.getContext("2d").putImageData(rows, 0, top);
  }

  // The eye sees half the light as three quarters.
  dim(percent) {
    this.canvas.style.filter = `brightness(${0.06 + 0.94 * (percent / 100) ** 0.45})`;
    byId("light").textContent = `light ${percent} %`;
  }

  

  place({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    const along = (offset, shown, pixels) => Math.max(0, Math.min(pixels - 1, Math.floor((offset * pixels) / shown)));
    return { x: along(clientX - box.x, box.width, this.canvas.width), y: along(clientY - box.y, box.height, this.canvas.height) };
  }

  setControls(controls) {
    this.controls = controls.filter(({ area }) => area);
    this.mark(this.picked);
  }

  // Highlights these areas, above the outlines of all controls while inspecting.
  mark(picked) {
    const box = ([x1, y1, x2, y2], className) => {
      const [across, down] = [this.canvas.width, this.canvas.height].map((side) => (pixels) => `${(100 * pixels) / side}%`);
      const element = make("div", { className });
      Object.assign(element.style, { left: across(x1), top: down(y1), width: across(x2 - x1), height: down(y2 - y1) });
      return element;
    };
    const outlines = this.inspecting ? this.controls.map(({ area, touch }) => box(area, touch ? "touch" : "display")) : [];
    this.picked = picked;
    const focused = this.controls.filter(({ area, touch }) => touch && `${area}` === `${this.pickedByKeys}`);
    byId("marks").replaceChildren(...outlines, ...picked.map((area) => box(area, "picked")), ...focused.map(({ area }) => box(area, "focused")));
  }

  point(at) {
    const under = this.controls.filter((control) => holds(control, at)).sort((a, b) => extent(a) - extent(b));
    const title = ({ kind, variable, source }) => [kind, variable, source].filter(Boolean).join(" · ");
    const lines = (control) => [`# ${title(control)}`, ...control.settings.map(([key, value]) => `${key} = ${value}`)].join("\n");
    byId("pointer").textContent = `${at.x}, ${at.y}`;
    byId("control").textContent = under.map(title).join("  |  ");
    byId("settings").hidden = !this.inspecting || under.length === 0;
    byId("settings").textContent = under.slice(0, 2).map(lines).join("\n\n");
    byId("settings").classList.toggle("right", at.x < this.canvas.width / 2);
    if (this.inspecting) this.mark(under.slice(0, 1).map(({ area }) => area));
  }

  measure(from, to, isDone) {
    const area = [Math.min(from.x, to.x), Math.min(from.y, to.y), Math.max(from.x, to.x) + 1, Math.max(from.y, to.y) + 1];
    const isPoint = from.x === to.x && from.y === to.y;
    const text = isPoint ? `pos = [${to.x}, ${to.y}]` : `area = [${area.join(", ")}]`;
    Object.assign(byId("area"), { hidden: false, value: text });
    byId("settings").hidden = true;
    this.mark([area]);
    if (!isDone) return;
    byId("area").select();
    // Where the browser refuses, the text is still selected.
    navigator.clipboard?.writeText(text).then(() => (byId("control").textContent = "Copied"), () => {});
  }
}

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PANEL_KEYS = { Enter: "confirm", Escape: "cancel", Backspace: "backspace", Delete: "delete" };
// While a control is held, an arrow key drags the finger this far.
const DRAG_PIXELS = 8;
const middle = ([x1, y1, x2, y2]) => ({ x: Math.floor((x1 + x2) / 2), y: Math.floor((y1 + y2) / 2) });

// The computer's keys, while the screen has the focus.
export class Keyboard {
  // The area of the control that the arrow keys have picked.
  picked = null;
  // Where the finger is while Space or Enter is down.
  finger = null;

  constructor(send, screen) {
    Object.assign(this, { send, screen });
    screen.canvas.onkeydown = (event) => {
      if (!event.ctrlKey && !event.metaKey && this.press(event)) event.preventDefault();
    };
    screen.canvas.onkeyup = ({ key }) => (key === " " || key === "Enter") && this.lift();
    screen.canvas.onblur = () => {
      this.lift();
      this.pick(null);
    };
    screen.canvas.addEventListener("pointerdown", () => this.pick(null));
  }

  follow(dialog) {
    this.screen.takesText = dialog?.kind === "keyboard";
    const subject = dialog?.variable ? ` for ${dialog.variable}` : "";
    byId("dialog").textContent = dialog ? `${dialog.kind}${subject} is open` : "";
  }

  get areas() {
    return this.screen.controls.filter(({ touch }) => touch).map(({ area }) => area);
  }

  // The picked area, unless its control has left the screen.
  get current() {
    return this.areas.find((area) => `${area}` === `${this.picked}`);
  }

  // Says whether the key was for the panel.
  press({ key, repeat }) {
    const direction = DIRECTIONS[key];
    const isPressKey = key === " " || key === "Enter";
    if (direction && this.finger) this.drag(direction);
    else if (direction) this.step(direction);
    else if (isPressKey && (this.current || this.finger)) repeat || this.touch("press", middle(this.current));
    else if (this.screen.takesText && (key.length === 1 || key in PANEL_KEYS)) this.type(PANEL_KEYS[key] ?? key);
    else return false;
    return true;
  }

  type(key) {
    this.pick(null);
    this.send({ key });
  }

  touch(action, at) {
    this.finger = action === "release" ? null : at;
    this.send({ touch: { ...at, action } });
  }

  drag([across, down]) {
    this.touch("move", { x: this.finger.x + DRAG_PIXELS * across, y: this.finger.y + DRAG_PIXELS * down });
  }

  lift() {
    if (this.finger) this.touch("release", this.finger);
  }

  // Picks the nearest control in a direction. One that lies off to the side counts as further away.
  step([across, down]) {
    if (!this.current) return this.pick(this.areas[0] ?? null);
    const from = middle(this.current);
    const ahead = [];
    for (const area of this.areas) {
      const [x, y] = [middle(area).x - from.x, middle(area).y - from.y];
      const forward = x * across + y * down;
      if (forward > 0) ahead.push({ area, distance: forward + 2 * Math.abs(x * down + y * across) });
    }
    ahead.sort((a, b) => a.distance - b.distance);
    this.pick(ahead[0]?.area ?? this.current);
  }

  pick(area) {
    this.picked = area;
    this.screen.pickedByKeys = area;
    this.screen.mark([]);
    if (area) this.screen.point(middle(area));
  }
}

const BEEP_HERTZ = 2400;
const BEEP_VOLUME = 0.04;

// The panel's clips and its buzzer.
export class Speaker {
  constructor() {
    byId("audible").onclick = () => {
      byId("audible").ariaPressed = !this.isOn;
      this.clip?.pause();
    };
  }

  get isOn() {
    return byId("audible").ariaPressed === "true";
  }

  play(entry) {
    if (!entry) return;
    byId("sound").textContent = `♪ ${entry.words}`;
    byId("sound").animate({ opacity: [1, 1, 0] }, 1200);
    // A browser plays nothing before the user has touched the page.
    if (!this.isOn || navigator.userActivation?.hasBeenActive === false) return;
    if (entry.clip === undefined) return this.beep(entry.beep_ms);
    this.clip?.pause();
    this.clip = new Audio(`/sound/${entry.clip}`);
    // A clip that the set lacks stays silent, as it does on a panel.
    this.clip.play().catch(() => {});
  }

  beep(milliseconds) {
    this.context ??= new AudioContext();
    const tone = new OscillatorNode(this.context, { frequency: BEEP_HERTZ });
    tone.connect(new GainNode(this.context, { gain: BEEP_VOLUME })).connect(this.context.destination);
    tone.start();
    tone.stop(this.context.currentTime + milliseconds / 1000);
  }
}
