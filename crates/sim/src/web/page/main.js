// The connection, and the bar at the top. Whatever comes from the panel is set as text, never as markup.
import { byId, make, Inputs, Log, Variables, showFindings } from "/lists.js";
import { Keyboard, Screen, Speaker } from "/screen.js";

let socket;
let toastTimer;
const send = (command) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(command));
const screen = new Screen(send);
const variables = new Variables(send, screen);
const keyboard = new Keyboard(send, screen);
const inputs = new Inputs(send);
const speaker = new Speaker();
const log = new Log(screen);
// The first entries after connecting are history, whose sounds are over.
let isHistory = true;
// How many pages the server takes, if it has turned this one away.
let mostPages = null;

function setStatus(className, text) {
  Object.assign(byId("status"), { className, textContent: text });
}

function showModel(model) {
  document.title = `${model.title} - dwin sim`;
  document.body.classList.toggle("drawn", !model.has_variables);
  byId("title").textContent = model.title;
  byId("panel").textContent = model.panel;
  byId("frame").placeholder = `A command and its data in hex, such as ${model.has_variables ? "82 1000 0037" : "00"}`;
  const option = ({ id, name }) => make("option", { value: id }, name === `${id}` ? name : `${id} ${name}`);
  byId("page").replaceChildren(...model.pages.map(option));
  const languages = model.variables.find(({ name }) => name === "language")?.values ?? [];
  byId("language").replaceChildren(...languages.map((tag) => make("option", { value: tag }, tag)));
  variables.declare(model.variables);
  showFindings(model.findings);
}

function showState(state) {
  byId("page").value = state.page;
  byId("languages").hidden = state.language === null;
  byId("language").value = state.language;
  byId("pause").ariaPressed = state.paused;
  document.body.classList.toggle("tall", state.height > state.width);
  screen.dim(state.backlight);
  keyboard.follow(state.dialog);
  variables.markUnwritten(state.unwritten);
  inputs.update(state.program);
  if (state.stale) setStatus("stale", "showing the last good build");
  else if (state.program?.slowed) setStatus("paused", "time is slowed: this computer cannot keep up with the program");
  else setStatus(...Array(2).fill(state.paused ? "paused" : "running"));
}

function take({ model, state, controls, values, log: entries, skipped, refusal, limit }) {
  mostPages = limit ?? null;
  if (model) showModel(model);
  if (state) showState(state);
  if (values) variables.update(values);
  if (controls) {
    screen.setControls(controls);
    variables.bringForward(controls);
  }
  if (entries) {
    log.add(entries, skipped);
    if (!isHistory) speaker.play(entries.findLast(({ event }) => event === "sound"));
  }
  isHistory = false;
  if (refusal) {
    Object.assign(byId("toast"), { hidden: false, textContent: refusal });
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (byId("toast").hidden = true), 6000);
  }
}

function connect() {
  socket = Object.assign(new WebSocket(`ws://${location.host}/socket`), { binaryType: "arraybuffer" });
  socket.onopen = () => {
    log.clear();
    isHistory = true;
  };
  socket.onmessage = ({ data }) => (typeof data === "string" ? take(JSON.parse(data)) : screen.paint(data));
  socket.onclose = () => {
    setStatus("", mostPages ? `limit: ${mostPages} pages are open already; close one` : "dwin sim has stopped");
    mostPages = null;
    setTimeout(connect, 1000);
  };
}

byId("page").onchange = (event) => send({ page: Number(event.target.value) });
byId("language").onchange = (event) => send({ set: { name: "language", value: event.target.value } });
byId("pause").onclick = () => send({ pause: byId("pause").ariaPressed !== "true" });
byId("reset").onclick = () => send("reset");
byId("send").onsubmit = (event) => {
  event.preventDefault();
  send({ send: byId("frame").value });
  byId("frame").select();
};
connect();
