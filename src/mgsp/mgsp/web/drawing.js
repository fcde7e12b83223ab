"use strict";
// What the report and the console both do with the symbols of drawing.html.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);

// Puts a symbol at a place on the sheet. One with a nose is turned to `yaw`.
function moveSymbol(symbol, x, y, yaw = 0) {
  symbol.setAttribute("transform", `translate(${x} ${y})`);
  symbol.querySelector(".nose")?.setAttribute("transform", `rotate(${(-180 * yaw) / Math.PI})`);
}

const pathThrough = (points) => "M" + points.map(([x, y]) => `${x},${y}`).join(" ");
