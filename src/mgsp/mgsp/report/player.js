// Plays the search. Without this script, the page shows its routes as they end.

const PLAYING_SECONDS = 20;
const data = JSON.parse(byId("data").textContent);
const [slider, button, clock, cursor, places] = ["time", "play", "now", "cursor", "places"].map(byId);
const [canvas, sheet] = all("#map > canvas, #map > svg");
const [robots, trails, events] = [".robot", ".trail", "#events button"].map((it) => all(it));
const candidates = all("[data-since]");
let paintFloor = () => {};
let playing = null;

// Returns the rows up to `time`, and one more for that very moment.
function until(rows, time) {
  const next = rows.findIndex((row) => row[0] > time);
  if (next <= 0) return next ? rows : [rows[0]];
  const [before, after] = [rows[next - 1], rows[next]];
  const fraction = (time - before[0]) / (after[0] - before[0]);
  return [...rows.slice(0, next), before.map((value, i) => value + fraction * (after[i] - value))];
}

function show(step) {
  const time = (step / data.steps) * data.duration;
  const isOver = step >= data.steps;
  slider.value = step;
  data.tracks.forEach((track, robot) => {
    const rows = until(track, isOver ? Infinity : time);
    const [, x, y, yaw] = rows.at(-1);
    trails[robot].setAttribute("d", pathThrough(rows.map((row) => row.slice(1))));
    moveSymbol(robots[robot], x, y, yaw);
  });
  const seen = until(data.curve, isOver ? Infinity : time).at(-1)[1];
  clock.value = `${(100 * seen).toFixed(1)}% seen by ${time.toFixed(1)} s`;
  slider.setAttribute("aria-valuetext", clock.value);
  const { left, right, seconds } = data.chart;
  cursor.setAttribute("transform", `translate(${left + ((right - left) * time) / seconds})`);
  cursor.setAttribute("visibility", "visible");
  places.setAttribute("visibility", isOver ? "visible" : "hidden");
  for (const event of events) {
    event.parentNode.classList.toggle("later", !isOver && Number(event.dataset.time) > time);
  }
  for (const candidate of candidates) {
    const isKnown = isOver || Number(candidate.dataset.since) <= time;
    candidate.setAttribute("visibility", isKnown ? "visible" : "hidden");
  }
  paintFloor(step);
}

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  button.textContent = "Play";
}

function play() {
  const first = slider.valueAsNumber % data.steps;
  const pace = data.steps / Math.max(Math.min(PLAYING_SECONDS, data.duration), 1) / 1000;
  const began = performance.now();
  const advance = () => {
    const step = Math.min(first + pace * (performance.now() - began), data.steps);
    show(step);
    if (step < data.steps) playing = requestAnimationFrame(advance);
    else pause();
  };
  button.textContent = "Pause";
  advance();
}

// Returns a colour, or one that the style sheet names, as the four bytes of a pixel.
function pixel(name, opacity) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(name).trim() || name;
  const bytes = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return new Uint32Array(new Uint8Array([...bytes, 255 * opacity]).buffer)[0];
}

async function loadFloor() {
  const packed = Uint8Array.from(atob(data.cells), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const cells = new Uint16Array(await new Response(stream).arrayBuffer());
  const levels = data.heat ? data.heat.length - 1 : 1;
  [canvas.width, canvas.height] = [data.columns, cells.length / levels / data.columns];
  const image = new ImageData(canvas.width, canvas.height);
  const pixels = new Uint32Array(image.data.buffer);
  const [seen, cutOff] = [pixel("--seen", 1), pixel("--cut-off", 1)];
  const never = pixel("--unseen", canvas.dataset.never);
  const paintSeen = (step) => {
    const colours = new Uint32Array(data.steps + 3).fill(seen, 0, Math.floor(step) + 1);
    colours.set([step >= data.steps ? never : 0, cutOff], data.steps + 1);
    for (let cell = 0; cell < cells.length; cell++) pixels[cell] = colours[cells[cell]];
  };
  // With misses, a cell has the step at which it cools to each level.
  const heat = data.heat?.map((colour) => pixel(colour, 1));
  const paintHeat = (step) => {
    for (let cell = 0, first = 0; cell < pixels.length; cell++, first += levels) {
      let level = 0;
      while (level < levels && cells[first + level] <= step) level++;
      pixels[cell] = cells[first] > data.steps + 1 ? cutOff : heat[level];
    }
  };
  paintFloor = (step) => {
    (heat ? paintHeat : paintSeen)(step);
    canvas.getContext("2d").putImageData(image, 0, 0);
  };
  paintFloor(slider.valueAsNumber);
  canvas.hidden = false;
}

button.addEventListener("click", () => (playing === null ? play() : pause()));
slider.addEventListener("input", () => {
  pause();
  show(slider.valueAsNumber);
});
for (const event of events) {
  event.addEventListener("click", () => {
    pause();
    show(Math.min(Math.ceil((event.dataset.time / (data.duration || 1)) * data.steps), data.steps));
    sheet.scrollIntoView({ block: "nearest" });
  });
}
new ResizeObserver(() => {
  sheet.style.setProperty("--unit", sheet.viewBox.baseVal.width / sheet.clientWidth);
}).observe(sheet.parentNode);
byId("controls").hidden = false;
show(data.steps);
loadFloor();
