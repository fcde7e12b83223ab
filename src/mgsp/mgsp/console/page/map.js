// Draws the parts that lie on the map.

const COLOURS = document.body.dataset.colours.split(" ");
const DASHES = ["none", "9 4", "2 4"];
const EVERYWHERE = "M-1e5,-1e5H1e5V1e5H-1e5Z";

// Gives `parent` a copy of a template for each item. A child stays for as long as its key does, and
// keeps its focus and what was typed into it.
function list(parent, template, items, fill, keyOf = (_, index) => index) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const children = (items ?? []).map((item, index) => {
    const key = String(keyOf(item, index));
    const child = old.get(key) ?? byId("templates").content.querySelector(template).cloneNode(true);
    if (!old.delete(key)) child.dataset.key = key;
    fill(child, item, index);
    return child;
  });
  for (const child of old.values()) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

// These two leave an element alone that would not change, since that saves drawing it again.
function setAttributes(element, values) {
  for (const [name, value] of Object.entries(values)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

function setText(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

const numberOf = (name) => (parts.robots ?? []).findIndex((robot) => robot.name === name);
const colourOf = (number) => COLOURS[number % COLOURS.length];
const isTroubled = (robot) => !["", "working", "ready"].includes(robot.condition);
const isEditing = () => ["editing", "planned"].includes(parts.setup?.stage);

function showImage(id, image) {
  byId(id).style.display = image ? "" : "none";
  if (image) setAttributes(byId(id), image);
}

function drawWalls() {
  const { free, unknown, keep_out: keepOut } = parts.map;
  const corrected = parts.corrected;
  const { x, y, width, height } = corrected ?? {};
  const window = corrected ? `M${x + 1},${y + 1}h${width - 2}v${height - 2}h${2 - width}Z` : "";
  setAttributes(byId("floor"), { d: corrected ? window : free });
  setAttributes(byId("walls"), { d: EVERYWHERE + free });
  setAttributes(byId("unknown"), { d: unknown });
  setAttributes(byId("keep-out"), { d: keepOut });
  setAttributes(byId("surround"), { d: window && EVERYWHERE + window });
  byId("given").style.display = corrected ? "none" : "";
  showImage("corrected", corrected);
  refit();
}

function drawRobots() {
  const poses = parts.poses?.filter(([name]) => numberOf(name) >= 0);
  const fill = (symbol, [name, x, y, yaw, isLive]) => {
    const number = numberOf(name);
    if (name !== gesture?.robot) moveSymbol(symbol, ...toSheet([x, y]), yaw);
    setAttributes(symbol, { color: colourOf(number) });
    symbol.classList.toggle("off", !isLive || isTroubled(parts.robots[number]));
    setText(symbol.querySelector("text"), number + 1);
  };
  list(byId("robot-symbols"), ".robot", poses, fill, ([name]) => name);
  byId("robot-symbols").classList.toggle("moving", Boolean(parts.search));
}

function drawRoutes() {
  list(byId("routes"), ".line", parts.routes, (path, [name, d]) => {
    const number = Math.max(numberOf(name), 0);
    const dashes = DASHES[Math.floor(number / COLOURS.length) % DASHES.length];
    setAttributes(path, { d, color: colourOf(number), "stroke-dasharray": dashes });
  });
}

// Returns the outline of what a robot's sensor covers from its start.
function reachOf(robot) {
  const half = (robot.field_of_view * Math.PI) / 360;
  const arc = Array.from({ length: 49 }, (_, step) => robot.yaw + half * (step / 24 - 1));
  const rim = arc.map((it) => [robot.x + robot.reach * Math.cos(it), robot.y + robot.reach * Math.sin(it)]);
  return pathThrough([...(half < 3.14 ? [[robot.x, robot.y]] : []), ...rim].map(toSheet)) + "Z";
}

function drawSetup() {
  const { likely, keep_out: keepOut, boxes, object, robots, stage } = parts.setup;
  const fillArea = (path, d) => setAttributes(path, { d });
  list(byId("painted-likely"), ".area", stage === "searching" ? [] : likely, fillArea);
  list(byId("painted-keep-out"), ".area", keepOut, fillArea);
  list(byId("objects"), ".object", object && [object], (symbol, it) => moveSymbol(symbol, ...toSheet(it)));
  list(byId("boxes"), ".box", boxes, (circle, box) => {
    const [cx, cy] = toSheet(box);
    setAttributes(circle, { cx, cy, r: box[2] * parts.map.sheet.scale });
  });
  list(byId("reaches"), ".reach", stage === "editing" ? robots : [], (path, robot, number) =>
    setAttributes(path, { d: reachOf(robot), color: colourOf(number) }),
  );
}

// Returns the likeliest places that a search which found nothing has not seen.
const unseenPlaces = () => (parts.search?.outcome === "incomplete" ? parts.search.unseen.slice(0, 8) : []);
const letterOf = (index) => String.fromCharCode(65 + index);

function drawSearch() {
  list(byId("candidate-symbols"), ".candidate", parts.search?.candidates, (symbol, it) => {
    moveSymbol(symbol, ...toSheet([it.x, it.y]));
    setAttributes(symbol, { class: `candidate ${it.verdict}` });
    setText(symbol.querySelector("text"), it.number);
  });
  list(byId("places"), ".place", unseenPlaces(), (symbol, place, index) => {
    moveSymbol(symbol, ...toSheet(place));
    setText(symbol.querySelector("text"), letterOf(index));
  });
}

function drawMap(changed) {
  if (!parts.map) return;
  const needs = (...names) => ["map", ...names].some((name) => changed.has(name));
  byId("no-map").hidden = true;
  if (needs("corrected")) drawWalls();
  if (needs("belief")) showImage("belief", parts.belief);
  if (needs("routes", "robots")) drawRoutes();
  if (needs("poses", "robots")) drawRobots();
  if (needs("setup") && parts.setup) drawSetup();
  if (needs("search")) drawSearch();
}
