// The glass: its pixels, the finger on it, and the inspector.
import { byId, make } from "/lists.js";

const BEZEL = 24;
const holds = ({ area }, { x, y }) => area && area[0] <= x && x <= area[2] && area[1] <= y && y <= area[3];
const extent = ({ area }) => (area[2] - area[0]) * (area[3] - area[1]);

export class Screen {
  canvas = byId("screen");
  controls = [];
  picked = [];
  // While the pointer is down: its id, where it started, and whether it measures rather than touches.
  contact = null;

  constructor(send) {
    const touch = (action, at) => send({ touch: { ...at, action } });
    const follow = (action) => (event) => {
      const at = this.place(event);
      if (action === "press" && !this.contact && event.button === 0) {
        this.contact = { id: event.pointerId, start: at, measures: this.inspecting || event.shiftKey };
        this.canvas.setPointerCapture(event.pointerId);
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
      addEventListener(type, ({ key, shiftKey, target }) => key === "Shift" && this.inspect(shiftKey && !target.matches("input:not([readonly])")));
    }
    onblur = () => this.inspect(false);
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
    const most = Math.min((room.clientWidth - BEZEL) / width, (room.clientHeight - BEZEL) / height);
    const scale = most >= 1 ? Math.floor(most) : most;
    Object.assign(byId("glass").style, { width: `${width * scale}px`, height: `${height * scale}px` });
    this.canvas.classList.toggle("sharp", Number.isInteger(scale * devicePixelRatio));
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

  sound(words) {
    byId("sound").textContent = `♪ ${words}`;
    byId("sound").animate({ opacity: [1, 1, 0] }, 1200);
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
    byId("marks").replaceChildren(...outlines, ...picked.map((area) => box(area, "picked")));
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
