"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

// Strings among the children become text nodes, never markup.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const pageName = (id) => data.pages.find((page) => page.id === id)?.name ?? id;
const title = ({ id, name }) => (name && name !== `${id}` ? `${id} ${name}` : `${id}`);

function label({ kind, variable, goes_to }) {
  if (variable) return `${variable} (${kind})`;
  return goes_to === null ? kind : `to ${pageName(goes_to)} (${kind})`;
}

function inspect(control, area) {
  const lines = control.settings.map(([key, value]) => `${key} = ${value}`);
  const remarks = [control.variable, control.is_drawn === false && "draws nothing with these values", control.problem];
  const head = remarks.filter(Boolean).map((remark) => `# ${remark}`);
  byId("inspector").textContent = [`kind = "${control.kind}"`, ...head, ...lines].join("\n");
  document.querySelector(".picked")?.classList.remove("picked");
  area?.classList.add("picked");
}

function marker(page, control, className) {
  const [x1, y1, x2, y2] = control.area;
  const area = make("button", { className, ariaLabel: label(control), title: label(control) });
  const share = (pixels, side) => `${(100 * pixels) / side}%`;
  Object.assign(area.style, {
    left: share(x1, page.width),
    top: share(y1, page.height),
    width: share(Math.max(x2 - x1, 0), page.width),
    height: share(Math.max(y2 - y1, 0), page.height),
    });
  area.onmouseenter = area.onfocus = () => inspect(control, area);
  return area;
}

function touchArea(page, control, order) {
  const area = marker(page, control, "area");
  // The earlier control wins, except that a swipe never takes a tap.
  area.style.zIndex = control.kind === "page_slide" ? 0 : page.touch.length - order;
  area.onclick = () => {
    inspect(control, area);
    if (byId("follow").checked && data.pages.some(({ id }) => id === control.goes_to)) {
      location.hash = `page-${control.goes_to}`;
      showPage();
    }
  };
  return area;
}

function showPage() {
  const page = data.pages.find(({ id }) => location.hash === `#page-${id}`) ?? data.pages[0];
  if (!page) return;
  const areas = page.touch.map((control, order) => control.area && touchArea(page, control, order));
  const shown = page.display.map((control) => control.area && marker(page, control, control.is_drawn ? "shown" : "shown blank"));
  const chip = (control, area) => make("button", { onclick: () => inspect(control, area) }, label(control));
  const picture = make("img", { src: page.file, width: page.width, alt: "" });
  byId("page-title").textContent = `Page ${title(page)}`;
  byId("screen").replaceChildren(picture, ...[...shown, ...areas].filter(Boolean));
  const proof = ({ tag, file }) => make("figure", {}, make("img", { src: file, alt: "" }), make("figcaption", {}, tag));
  byId("proofs").hidden = page.languages.length === 0;
  byId("languages").replaceChildren(...page.languages.map(proof));
  byId("touch-list").replaceChildren(...page.touch.map((control, order) => chip(control, areas[order])));
  byId("display-list").replaceChildren(...page.display.map((control, order) => chip(control, shown[order])));
}

const thumbnail = ({ id, name, file }) =>
  make("figure", {}, make("img", { src: file, loading: "lazy", alt: "" }), make("figcaption", {}, title({ id, name })));

function showFindings() {
  const line = ({ severity, file, message, help }) =>
    make("p", { className: severity }, file ? `${file}: ${message}` : message, make("span", { className: "help" }, help));
  for (const severity of ["error", "warning", "note"]) {
    const found = data.findings.filter((finding) => finding.severity === severity);
    for (const code of new Set(found.map((finding) => finding.code))) {
      const group = found.filter((finding) => finding.code === code);
      const summary = make("summary", {}, `${severity}: ${code} (${group.length})`);
      byId("findings").append(make("details", { open: severity === "error" }, summary, ...group.map(line)));
    }
  }
  if (data.findings.length === 0) byId("findings").append("None.");
}

function showFlash() {
  const files = data.flash.files;
  const color = (file) => `hsl(${(files.indexOf(file) * 67 + 200) % 320 + 20} 45% 35%)`;
  for (let slot = 0; slot < data.flash.slots; slot++) {
    const here = files.filter((file) => file.space === "slots" && file.first <= slot && slot <= file.last);
    const className = here.length > 1 ? "clash" : data.free.includes(slot) ? "free" : "";
    const cell = make("div", { className, title: here.map(({ file }) => file).join(", ") }, `${slot}`);
    if (here.length === 1) cell.style.background = color(here[0]);
    byId("slots").append(cell);
  }
  for (const file of files) {
    const ids = file.first === file.last ? `${file.first}` : `${file.first}-${file.last}`;
    const cells = ["■", ids, file.file, `${file.bytes} bytes`].map((text) => make("td", {}, text));
    cells[0].style.color = color(file);
    byId("files").append(make("tr", {}, ...cells));
  }
}

byId("panel").textContent = data.panel;
byId("show-areas").onchange = (event) => document.body.classList.toggle("show-areas", event.target.checked);
byId("show-blank").onchange = (event) => document.body.classList.toggle("hide-blank", !event.target.checked);
byId("pages").append(
  ...data.pages.map((page) => make("a", { href: `#page-${page.id}`, onclick: () => scrollTo(0, 0) }, thumbnail(page))),
);
for (const { name, icons } of data.libraries) {
  const gallery = make("div", { className: "gallery" }, ...icons.map(thumbnail));
  byId("libraries").append(make("details", {}, make("summary", {}, `${name} (${icons.length})`), gallery));
}
addEventListener("hashchange", showPage);
showPage();
showFindings();
showFlash();
