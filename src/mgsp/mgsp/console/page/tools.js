// What the mouse, a finger or the keyboard does on the map.

// Pixels: how near a press must be to grab a robot, and how far a click may slip.
const [GRAB, SLIP] = [20, 6];
const at = (name) => ([x, y]) => command(name, { x, y });
// A tool is used `at` a point, or to `paint` an area.
const TOOLS = {
  move: { advice: "Drag to pan. Pinch or scroll to zoom." },
  robot: { advice: "Press where a robot is to start. Drag a robot to move it.", at: at("add_robot") },
  object: { advice: "Press where the object is. The robots are not told.", at: at("hide_object") },
  box: { advice: "Press where a box is to block the way.", at: at("drop_box") },
  likely: {
    advice: "Drag over where the object is likely to be.",
    paint: (area) => command("paint_likely", { ...area, factor: byId("factor").value }),
  },
  keep_out: { advice: "Drag over where robots must not go.", paint: (area) => command("paint_keep_out", area) },
  hint: {
    advice: "Drag over where the object probably is.",
    paint: (area) => command("hint", { ...area, probability: byId("probability").value }),
  },
  cleared: {
    advice: "Drag over what has been searched by other means.",
    paint: async (area) =>
      (await isMeant("Robots will not search the marked area, and it will count as seen.", "It is cleared")) &&
      command("hint", { ...area, is_cleared: true }),
  },
};
let tool = "move";
// What the one pointer that is down has begun: it drags a `robot`, has painted `points`, or pans.
let gesture = null;
const pointers = new Map();

function chooseTool(name) {
  tool = mapElement.dataset.tool = name;
  endGesture();
  for (const button of all("#tools [data-tool]")) button.ariaPressed = button.dataset.tool === name;
  for (const label of all("[data-for]")) label.hidden = !label.dataset.for.split(" ").includes(name);
  const canDrag = name === "move" && isEditing();
  setText(byId("advice"), canDrag ? "Drag a robot to move it, or the map to pan." : TOOLS[name].advice);
}

function endGesture() {
  gesture = null;
  byId("stroke").removeAttribute("d");
}

const brushRadius = () => Number(byId("shape").value);
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

function extendStroke(point) {
  const { points } = gesture;
  const radius = brushRadius();
  if (!radius) points[1] = point;
  else if (distance(point, points.at(-1)) > (radius * view.unit) / 4) points.push(point);
  const [[left, top], [right, bottom]] = [points[0], points.at(-1)];
  const d = radius ? pathThrough([points[0], ...points]) : `M${left},${top}H${right}V${bottom}H${left}Z`;
  setAttributes(byId("stroke"), { d, class: radius ? "brush" : "", style: `stroke-width: ${2 * radius || 2}` });
}

function beginStroke(point) {
  gesture = { points: [point] };
  extendStroke(point);
}

async function finishStroke() {
  const radius = (brushRadius() * view.unit) / parts.map.sheet.scale;
  const area = { points: gesture.points.map(toMetres), ...(radius ? { radius } : {}) };
  gesture = null;
  await TOOLS[tool].paint(area);
  if (!gesture) endGesture();
}

function robotAt(point) {
  if (!isEditing() || !["move", "robot"].includes(tool)) return null;
  const reach = (pose) => distance(toSheet(pose.slice(1)), point) / view.unit;
  // Of robots that share a place, the last is drawn on top.
  const near = parts.poses.filter((pose) => reach(pose) < GRAB).reverse();
  return near.sort((one, other) => reach(one) - reach(other))[0]?.[0] ?? null;
}

function pixelOf(event) {
  const { left, top } = mapElement.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

mapElement.onpointerdown = (event) => {
  if (!parts.map) return;
  const pixel = pixelOf(event);
  mapElement.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, pixel);
  endGesture();
  drawRobots();
  // A second finger or another button pans, whatever the tool.
  if (pointers.size > 1 || event.button) return;
  if (TOOLS[tool].paint) beginStroke(pixelToSheet(pixel));
  else gesture = { from: pixel, robot: robotAt(pixelToSheet(pixel)) };
};

mapElement.onpointermove = (event) => {
  const [before, pixel] = [pointers.get(event.pointerId), pixelOf(event)];
  if (!before) return;
  if (gesture?.from && distance(gesture.from, pixel) < SLIP && !gesture.isDrag) return;
  pointers.set(event.pointerId, pixel);
  if (gesture) gesture.isDrag = true;
  if (gesture?.points) return extendStroke(pixelToSheet(pixel));
  if (gesture?.robot) {
    const symbol = all("#robot-symbols > *").find((it) => it.dataset.key === gesture.robot);
    return symbol?.setAttribute("transform", `translate(${pixelToSheet(pixel).join(" ")})`);
  }
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  pan([0, 1].map((axis) => (pixel[axis] - before[axis]) / pointers.size));
  const between = other?.map((it, axis) => (it + pixel[axis]) / 2);
  if (other) zoom(Math.max(distance(pixel, other), 1) / Math.max(distance(before, other), 1), between);
};

mapElement.onpointerup = async (event) => {
  if (!pointers.delete(event.pointerId) || !gesture) return;
  if (gesture.points) return finishStroke();
  const [{ robot, isDrag }, [x, y]] = [gesture, toMetres(pixelToSheet(pixelOf(event)))];
  gesture = null;
  if (!isDrag) TOOLS[tool].at?.([x, y]);
  else if (robot && !(await command("change_robot", { robot, x, y }))) drawRobots();
};

mapElement.onpointercancel = (event) => {
  pointers.delete(event.pointerId);
  endGesture();
};

mapElement.oncontextmenu = (event) => event.preventDefault();

mapElement.onwheel = (event) => {
  event.preventDefault();
  if (parts.map) zoom(2 ** (-Math.max(Math.min(event.deltaY, 100), -100) / 300), pixelOf(event));
};

// The keyboard moves the map under a cross. Enter begins an area there, and Enter again ends it.
function useToolAtTheCross() {
  const point = pixelToSheet(centre());
  if (gesture?.points) finishStroke();
  else if (TOOLS[tool].paint) beginStroke(point);
  else TOOLS[tool].at?.(toMetres(point));
}

mapElement.onkeydown = (event) => {
  const step = event.shiftKey ? 6 : 30;
  const actions = {
    ArrowLeft: () => pan([step, 0]),
    ArrowRight: () => pan([-step, 0]),
    ArrowUp: () => pan([0, step]),
    ArrowDown: () => pan([0, -step]),
    "+": () => zoom(1.5),
    "=": () => zoom(1.5),
    "-": () => zoom(1 / 1.5),
    0: showAll,
    Enter: useToolAtTheCross,
    " ": useToolAtTheCross,
    Escape: endGesture,
  };
  if (!parts.map || !Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[event.key]();
  if (gesture?.points) extendStroke(pixelToSheet(centre()));
};

for (const button of all("#tools [data-tool]")) button.onclick = () => chooseTool(button.dataset.tool);
