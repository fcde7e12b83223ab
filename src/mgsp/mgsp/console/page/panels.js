// Fills the panels beside the map. Every text goes in as text.

const asPercent = (fraction) => `${(Math.floor(1000 * fraction + 1e-6) / 10).toFixed(1)}%`;
const asClock = (time) => `${Math.floor(time / 60)}:${String(Math.floor(time % 60)).padStart(2, "0")}`;
const asPlace = (x, y) => `x ${x.toFixed(1)}, y ${y.toFixed(1)}`;
const isCleared = () => parts.search?.cleared_probability >= 0.001;
const isUnderway = () => Boolean(parts.search && !parts.search.outcome);

// Fills the list of a section, which shows only while that has something in it.
function fillSection(id, template, items, fill, keyOf) {
  byId(id).hidden = !items?.length;
  list(byId(id).querySelector("ul, ol"), template, items, fill, keyOf);
}

// Returns a word for how things stand, the tone of that, and a sentence.
function standing() {
  const { search, setup, planner } = parts;
  if (search?.outcome === "found") {
    const objects = search.candidates.filter((it) => it.verdict === "confirmed");
    const finds = objects.map((it) => `${it.finder || "A robot"} found it at ${asPlace(it.x, it.y)}.`);
    return ["Found", "good", finds.join(" ") || "A detector has reported the object."];
  }
  if (search?.outcome === "exhausted") {
    const rest = leftOut().length ? " That does not count what is left out, as listed below." : "";
    const done = isCleared()
      ? "The robots have seen only a part. The rest is cleared on the operator's word."
      : "The robots have seen as much as was asked for.";
    return ["Exhausted", "doubtful", done + rest];
  }
  if (search?.outcome) {
    return ["Incomplete", "doubtful", `The object may still be here. The search ended as ${search.reason}.`];
  }
  if (search?.phase === "searching") return ["Searching", "active", ""];
  if (search?.phase === "going home") return ["Going home", "active", "Resume to search on."];
  if (search) return ["Paused", "doubtful", "The robots stand until you resume."];
  if (setup?.failure) return ["Failed", "bad", asSentence(setup.failure)];
  if (setup?.stage === "editing") return ["Editing", "", "Place the robots, mark what you know, and plan."];
  if (setup?.stage === "planned") return ["Planned", "good", "Hide the object if you like, and start the simulator."];
  if (setup) {
    const word = setup.stage === "planning" ? "Planning" : "Starting";
    return [word, "active", "The first time takes longer, since it compiles the planner."];
  }
  if (!planner) return ["No planner", "doubtful", "The console has not heard a planner yet."];
  if (planner.is_error) return ["Failed", "bad", asSentence(planner.message)];
  if (planner.message === "Ready") return ["Ready", "", "Start plans a search from where the robots are."];
  return [planner.message, "active", ""];
}

function leftOut() {
  const places = unseenPlaces().map(([x, y, chance], index) => {
    const percent = (100 * chance).toPrecision(2);
    return `◇ ${letterOf(index)} at ${asPlace(x, y)} is unseen, with a chance of ${percent}%.`;
  });
  return parts.search ? [...parts.search.left_out, ...places] : (parts.plan?.left_out ?? []);
}

function showSummary() {
  const { search, plan, planner } = parts;
  const figures = search
    ? [
        ["Chance of seeing it", asPercent(search.probability_of_detection)],
        ["Time", asClock(search.time)],
        ["Coverage", asPercent(search.coverage)],
      ]
    : (plan?.figures ?? []);
  if (isCleared()) figures.push(["Cleared, not seen", asPercent(search.cleared_probability)]);
  if (search?.chance_present < 1) figures.push(["Still on the map", asPercent(search.chance_present)]);
  list(byId("figures"), ".figure", figures, (figure, texts) =>
    texts.forEach((text, index) => setText(figure.children[index], text)),
  );
  setText(byId("headline"), standing()[2]);
  setText(byId("clock"), search ? `${asPercent(search.probability_of_detection)} seen, ${asClock(search.time)}` : "");
  const failures = search && planner?.is_error ? [planner.message] : [];
  const warnings = [...failures, ...(search?.warnings ?? [])].map(asSentence);
  fillSection("warnings", ".sentence", [...warnings, ...(parts.notices ?? [])], setText);
  fillSection("left-out", ".sentence", leftOut(), setText);
}

function showCandidates() {
  const fill = (row, it) => {
    setText(row.querySelector("span"), `△ ${it.number}, ${it.verdict}`);
    const where = `${it.is_bearing ? "Toward" : "At"} ${asPlace(it.x, it.y)}`;
    setText(row.querySelector("small"), `${where}, ${it.finder && `by ${it.finder} `}at ${asClock(it.time)}`);
    for (const button of all("button", row)) {
      button.hidden = parts.search.outcome === "found" || it.verdict.startsWith(button.dataset.verdict);
      button.ariaLabel = `${button.textContent} candidate ${it.number}`;
      button.onclick = () => command(button.dataset.verdict, { candidate: it.number });
    }
  };
  fillSection("candidates", ".find", parts.search?.candidates, fill, (it) => it.number);
}

function fillSettings(fields, robot) {
  for (const input of all("input", fields)) {
    const value = input.type === "number" ? +Number(robot[input.name]).toFixed(3) : robot[input.name];
    if (input.defaultValue !== String(value)) input.value = input.defaultValue = value;
    input.onchange = async () => {
      const text = input.value + (input.name === "field_of_view" ? "deg" : "");
      if (!(await command("change_robot", { robot: robot.name, [input.name]: text }))) input.value = value;
    };
  }
}

function fillRobot(row, robot, number) {
  const { name, condition } = robot;
  const settings = isEditing() && parts.setup.robots.find((it) => it.name === name);
  const isUnheard = parts.poses?.some((pose) => pose[0] === name && !pose[4]) && !isTroubled(robot);
  const [badge, label, state, trouble] = row.firstElementChild.children;
  badge.style.background = colourOf(number);
  setText(badge, number + 1);
  setText(label, name);
  setText(state, isUnheard ? "not heard" : condition);
  state.classList.toggle("troubled", isUnheard || isTroubled(robot));
  setText(trouble, settings ? `${+settings.speed} m/s, sees ${+settings.sensor_range} m` : robot.trouble);
  const shown = {
    take_out: isUnderway() && condition !== "taken out",
    put_back: isUnderway() && condition === "taken out",
    stop_robot: isUnderway() && parts.setup && !isUnheard && condition !== "silent",
    open: settings,
    remove_robot: settings,
  };
  const fields = row.querySelector("fieldset");
  if (settings) fillSettings(fields, settings);
  else fields.hidden = true;
  for (const button of all("button", row)) {
    const { order } = button.dataset;
    button.hidden = !shown[order];
    button.ariaLabel = `${button.textContent} ${name}`;
    if (order === "open") button.ariaExpanded = !fields.hidden;
    button.onclick = () => {
      if (order !== "open") return command(order, { robot: name });
      fields.hidden = !fields.hidden;
      button.ariaExpanded = !fields.hidden;
    };
  }
}

function showCurves() {
  byId("curves").hidden = !parts.ticks;
  const isExploring = parts.corrected && !parts.planned;
  const title = isExploring ? "Coverage of the space known so far" : "Coverage of the searchable space";
  setText(byId("curves").firstElementChild, title);
  for (const name of ["planned", "driven"]) setAttributes(byId(name), { points: parts[name] ?? "" });
  list(byId("ticks"), ".tick", parts.ticks, (tick, [time, x]) => {
    setAttributes(tick, { transform: `translate(${x})` });
    setText(tick.querySelector("text"), +time.toPrecision(4));
  });
}

function showEvents() {
  fillSection("events", ".event", parts.events && [...parts.events].reverse(), (row, [time, text]) => {
    setText(row.children[0], asClock(time));
    setText(row.children[1], text);
  });
}

function showKey() {
  const { map, setup, search } = parts;
  const has = {
    ...parts,
    likely: !search && setup?.likely.length,
    keep_out: map?.keep_out || setup?.keep_out.length,
    unknown: map?.unknown || parts.corrected,
    routes: parts.routes?.length,
    candidates: search?.candidates.length,
    unseen: unseenPlaces().length,
    object: setup?.object,
    boxes: setup?.boxes.length,
  };
  for (const item of all("[data-with]")) item.hidden = !has[item.dataset.with];
}

let unheard = "";

function showPanels(changed) {
  const needs = (...names) => names.some((name) => changed.has(name));
  const wasUnheard = unheard;
  unheard = String(parts.poses?.map((pose) => pose[4]));
  if (needs("robots", "setup", "search") || unheard !== wasUnheard) {
    fillSection("robots", ".member", parts.robots, fillRobot, (robot) => robot.name);
  }
  if (needs("console", "search", "setup", "plan", "planner", "notices")) showSummary();
  if (needs("console", "search")) showCandidates();
  if (needs("console", "ticks", "planned", "driven")) showCurves();
  if (needs("console", "events")) showEvents();
  showKey();
}
