// The link to the server: frames come in over a WebSocket, and commands go out as requests.

// Seconds after which a quiet server or planner counts as lost, and a quiet socket is given up.
const [LOST_AFTER, SILENT_AFTER, GIVE_UP_AFTER] = [1.3, 1.6, 8];
const token = new URLSearchParams(location.search).get("token") ?? "";
const authorised = { headers: { Authorization: `Bearer ${token}` } };
const now = () => performance.now() / 1000;
// The latest value of each part that the server has sent.
const parts = {};
const link = { socket: null, heardAt: null, triedAt: 0, silentFor: 0, isRefused: false };

function connect(onParts) {
  const address = new URL(`live?token=${encodeURIComponent(token)}`, location.href);
  address.protocol = address.protocol.replace("http", "ws");
  const socket = new WebSocket(address);
  Object.assign(link, { socket, triedAt: now() });
  socket.onmessage = ({ data }) => {
    const frame = JSON.parse(data);
    Object.assign(link, { heardAt: now(), silentFor: frame.silent_for, isRefused: false });
    Object.assign(parts, frame.parts);
    onParts(new Set(Object.keys(frame.parts)));
    socket.send("next");
  };
  // A WebSocket does not say why it was refused.
  socket.onerror = () =>
    fetch(location.pathname, { ...authorised, method: "HEAD" }).then(
      (response) => (link.isRefused = response.status === 401),
      () => {},
    );
}

function keepConnected(onParts) {
  const quiet = now() - Math.max(link.triedAt, link.heardAt);
  const isClosed = link.socket?.readyState === WebSocket.CLOSED;
  if (link.socket && quiet < (isClosed ? 1 : GIVE_UP_AFTER)) return;
  link.socket?.close();
  connect(onParts);
}

const isConnected = () =>
  link.heardAt !== null && link.socket.readyState === WebSocket.OPEN && now() - link.heardAt < LOST_AFTER;

// Returns why the page does not show the present, if it does not.
function whyStale() {
  if (link.isRefused) return ["No connection", "The console was restarted. Open the new address that it printed."];
  if (link.heardAt === null) return null;
  const quiet = now() - link.heardAt;
  if (!isConnected()) {
    const ago = `This is how things stood ${quiet.toFixed(0)} s ago.`;
    return ["No connection", `The connection to the console is lost. ${ago} Trying again.`];
  }
  if (link.silentFor + quiet < SILENT_AFTER) return null;
  const silence = `The planner has been silent for ${(link.silentFor + quiet).toFixed(0)} s.`;
  return ["Planner silent", `${silence} The search may not stand as it is shown.`];
}

let fading = null;

// A refusal stays until the next command. Any other answer would soon be out of date.
function showAnswer(kind, message) {
  clearTimeout(fading);
  if (kind === "taken") fading = setTimeout(() => showAnswer("", ""), 5000);
  Object.assign(byId("answer"), { className: kind, textContent: message });
}

// A first word that is no plain one may be a robot's name, and keeps its case.
const asSentence = (text) =>
  text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1)).replace(/([^.])$/, "$1.");

// Returns the response if the request was granted. Otherwise it shows why not.
async function request(path, options = {}) {
  showAnswer("waiting", "Waiting for an answer…");
  try {
    const response = await fetch(path, { ...authorised, ...options });
    if (response.ok) return response;
    const { message } = await response.json().catch(() => ({ message: response.statusText }));
    showAnswer("refused", asSentence(message));
  } catch {
    showAnswer("refused", "The console has not answered, so this may not have been done.");
  }
  return null;
}

let edits = Promise.resolve();

// Edits keep their order. A command to robots waits for no other.
function command(name, given = {}) {
  return isEditing() ? (edits = edits.then(() => send(name, given))) : send(name, given);
}

async function send(name, given) {
  const options = { method: "POST", body: JSON.stringify(given), signal: AbortSignal.timeout(10_000) };
  const response = await request(`commands/${name}`, options);
  if (response) showAnswer("taken", (await response.json().catch(() => ({}))).message ?? "Done.");
  return response !== null;
}

async function download(kind) {
  const response = await request(`files/${kind}`);
  if (!response) return;
  const [, name] = response.headers.get("Content-Disposition").split('"');
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  showAnswer("taken", `Downloaded ${name}.`);
}

// Asks before something that cannot be undone.
function isMeant(question, answer) {
  const dialog = byId("question");
  dialog.querySelector("p").textContent = question;
  dialog.querySelector(".primary").textContent = answer;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}
