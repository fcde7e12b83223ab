// Offers the tools and the actions that suit how things stand, and watches the link.

function offered() {
  const { search, setup, planner } = parts;
  const isBusy = setup ? ["planning", "preparing"].includes(setup.stage) : planner?.message === "Planning";
  const isIdle = setup ? setup.stage === "planned" : !search && !isBusy;
  return {
    move: true,
    robot: isEditing(),
    likely: isEditing(),
    keep_out: isEditing(),
    hint: isUnderway(),
    cleared: isUnderway(),
    object: setup && (isEditing() || isUnderway()),
    box: setup && (isEditing() || isUnderway()),
    undo: isEditing(),
    plan: setup?.stage === "editing",
    start: isIdle || search?.outcome,
    pause: search && search.phase !== "standing",
    resume: isUnderway() && search.phase !== "searching",
    go_home: search && search.phase !== "going home",
    cancel: isBusy || isUnderway(),
    edit: setup && search?.outcome,
  };
}

function showControls(changed) {
  const [{ setup, progress }, shown, focused] = [parts, offered(), document.activeElement];
  for (const button of all("button[data-tool], [data-action]")) {
    button.hidden = !shown[button.dataset.tool ?? button.dataset.action];
  }
  // Pause gives way to Resume, and the keyboard stays with it.
  if (focused.hidden && focused.matches("#actions *")) all("#actions button").find((it) => !it.hidden)?.focus();
  if (!shown[tool] || (changed.has("setup") && !gesture)) chooseTool(shown[tool] ? tool : "move");
  setText(all("[data-action=start]")[0], parts.search ? "Restart" : "Start");
  byId("progress").hidden = !progress;
  if (progress) {
    setText(byId("progress").firstElementChild, progress.stage);
    byId("progress").lastElementChild.value = progress.done;
  }
  if (!setup) return;
  all("[data-action=undo]")[0].disabled = !setup.can_undo;
  byId("speed").hidden = !["planned", "searching"].includes(setup.stage);
  if (changed.has("setup")) byId("speed").value = setup.speed;
  byId("downloads").hidden = false;
  for (const button of all("[data-file]")) button.disabled = button.dataset.file !== "scenario" && !parts.plan;
}

function showState() {
  const stale = whyStale();
  document.body.classList.toggle("stale", Boolean(stale));
  byId("alarm").hidden = !stale;
  if (stale) setText(byId("alarm"), stale[1]);
  if (!stale && !parts.console) return;
  const [word, tone] = stale ? [stale[0], "bad"] : standing();
  setText(byId("state"), word);
  setAttributes(byId("state"), { class: tone });
}

function onParts(changed) {
  if (changed.has("console")) setText(byId("title"), parts.console.title);
  if (changed.size) {
    showControls(changed);
    showPanels(changed);
    drawMap(changed);
  }
  showState();
}

async function act(name) {
  const question = "A cancelled search cannot be resumed. To stop the robots for a while, pause.";
  if (name === "cancel" && isUnderway() && !(await isMeant(question, "End the search"))) return;
  command(name);
}

for (const button of all("[data-action]")) button.onclick = () => act(button.dataset.action);
for (const button of all("[data-file]")) button.onclick = () => download(button.dataset.file);
byId("speed").onchange = () => command("set_speed", { speed: byId("speed").value });
document.onkeydown = (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input");
  if (isUndo && isEditing()) command("undo");
};

chooseTool("move");
showPanels(new Set(["console", "robots"]));
keepConnected(onParts);
setInterval(() => {
  keepConnected(onParts);
  showState();
}, 100);
