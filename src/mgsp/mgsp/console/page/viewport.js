// Pans and zooms the layers of the map, and converts between pixels, the sheet and metres.

// Pixels below a fitted map, for the ruler and the buttons.
const FOOT = 44;
const mapElement = byId("map");
const layers = all("svg", mapElement);
// The point of the sheet at the top left, and the sheet's units in a pixel.
const view = { x: 0, y: 0, unit: 1 };
let drawnView = null;
let redrawing = null;
// Until the user pans or zooms, the view follows the size of the window and of the map.
let showsAll = true;

function toSheet([x, y]) {
  const { corner, scale, border } = parts.map.sheet;
  return [(x - corner[0]) * scale + border, (corner[1] - y) * scale + border];
}

const pixelToSheet = ([x, y]) => [view.x + x * view.unit, view.y + y * view.unit];

function toMetres([x, y]) {
  const { corner, scale, border } = parts.map.sheet;
  const exact = [corner[0] + (x - border) / scale, corner[1] - (y - border) / scale];
  return exact.map((it) => Number(it.toFixed(3)));
}

const centre = () => [mapElement.clientWidth / 2, mapElement.clientHeight / 2];
const mapBounds = () => parts.corrected ?? parts.map.bounds;

function redraw() {
  const size = centre().map((half) => 2 * half * view.unit);
  for (const layer of layers) {
    layer.setAttribute("viewBox", [view.x, view.y, ...size].join(" "));
    layer.style.transform = "";
  }
  mapElement.style.setProperty("--unit", view.unit);
  byId("hatch").setAttribute("patternTransform", `rotate(45) scale(${0.7 * view.unit})`);
  drawnView = { ...view };
  const metresAPixel = view.unit / parts.map.sheet.scale;
  const power = 10 ** Math.floor(Math.log10(110 * metresAPixel));
  const metres = power * [5, 2, 1].find((it) => it * power <= 110 * metresAPixel);
  Object.assign(byId("ruler"), { hidden: false, textContent: `${+metres.toPrecision(1)} m` });
  byId("ruler").style.width = `${metres / metresAPixel}px`;
}

// Moves what is drawn as a picture, which is quick on any map, and draws it anew after a pause.
function moveView() {
  const [x, y] = [drawnView.x - view.x, drawnView.y - view.y].map((it) => it / view.unit);
  const transform = `translate(${x}px, ${y}px) scale(${drawnView.unit / view.unit})`;
  for (const layer of layers) layer.style.transform = transform;
  showsAll = false;
  clearTimeout(redrawing);
  redrawing = setTimeout(redraw, 120);
}

function pan([x, y]) {
  view.x -= x * view.unit;
  view.y -= y * view.unit;
  moveView();
}

function fittingUnit() {
  const [{ width, height }, [x, y]] = [mapBounds(), centre()];
  return Math.max(width / Math.max(2 * x - 28, 1), height / Math.max(2 * y - 28 - FOOT, 1));
}

function zoom(factor, [x, y] = centre()) {
  const finest = Math.min(parts.map.sheet.scale / 400, fittingUnit());
  const unit = Math.min(Math.max(view.unit / factor, finest), 4 * fittingUnit());
  Object.assign(view, { x: view.x + x * (view.unit - unit), y: view.y + y * (view.unit - unit), unit });
  moveView();
}

function showAll() {
  const [{ x, y, width, height }, middle, unit] = [mapBounds(), centre(), fittingUnit()];
  const fitted = { x: x + width / 2 - middle[0] * unit, y: y + height / 2 - (middle[1] - FOOT / 2) * unit, unit };
  Object.assign(view, fitted);
  showsAll = true;
  redraw();
}

const refit = () => parts.map && (showsAll ? showAll() : redraw());

new ResizeObserver(refit).observe(mapElement);
byId("zoom-in").onclick = () => parts.map && zoom(1.5);
byId("zoom-out").onclick = () => parts.map && zoom(1 / 1.5);
byId("zoom-fit").onclick = () => parts.map && showAll();
