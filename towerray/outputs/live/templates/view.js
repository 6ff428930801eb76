// The view's page: the verdict, the chosen member's checks, and news from the server.

const RETRY = 1000;  // milliseconds
let scene;
let chosenEnds;  // the chosen member by its nodes' names, which outlast an edit

const endsOf = (model, member) => JSON.stringify(model.ends[member].map((node) => model.nodes[node]));
const plain = (text) => text.replaceAll("`", "");
const amount = (value) => (value === undefined ? "" : value === null ? "∞" : figure(value));

function addTable(parent, header) {
  const table = add(parent, "table");
  const head = add(add(table, "thead"), "tr");
  for (const [title, kind = ""] of header) add(head, "th", { class: kind }, title);
  return add(table, "tbody");
}

function showScene(news) {
  scene = news;
  document.title = `${scene.name} · towerray`;
  byId("name").textContent = scene.name;
  byId("facts").textContent = scene.facts;
  byId("status").className = scene.tone;
  byId("status").ariaBusy = String(!scene.is_final);
  byId("verdict").textContent = plain(scene.verdict);
  byId("error").textContent = scene.error ?? "";
  byId("error").hidden = !scene.error;
  byId("remarks").replaceChildren();
  for (const remark of scene.remarks) add(byId("remarks"), "li", {}, plain(remark));
  showWorst();
  byId("picture").hidden = !scene.drawing;
  if (!scene.drawing) return;
  const [model] = scene.drawing.models;
  const found = chosenEnds ? model.ends.findIndex((_, member) => endsOf(model, member) === chosenEnds) : -1;
  chosenMember = found < 0 ? undefined : found;
  showDrawing(scene.drawing);
  showMember();
}

function showWorst() {
  byId("worst").replaceChildren();
  if (!scene.worst.length) return;
  add(byId("worst"), "h2", {}, "Most used");
  const body = addTable(byId("worst"), [["Group or limit"], ["Check"], ["Utilisation", "number"]]);
  for (const { place, check, utilisation, fails, member } of scene.worst) {
    const row = add(body, "tr");
    if (member === null) add(row, "td", {}, place);
    else add(add(row, "td"), "button", {}, place).addEventListener("click", () => choose(member));
    add(row, "td", {}, check);
    add(row, "td", { class: fails ? "number fails" : "number" }, utilisation);
  }
}

function showMember() {
  const [panel, model, member] = [byId("member"), data.models[0], chosenMember];
  panel.replaceChildren();
  if (member === undefined) {
    const hint = "Click a member for its checks. Drag to turn, roll the wheel to zoom, and drag with Shift to move.";
    return add(panel, "p", { class: "note" }, hint);
  }
  const [title, ...lines] = describe(model, member);
  add(panel, "h2", {}, title);
  for (const line of lines) add(panel, "p", {}, line);
  if (!model.memberChecks) return;
  const titles = ["Demand", "Capacity", "Utilisation"].map((name) => [name, "number"]);
  const body = addTable(panel, [["Check"], ...titles]);
  const used = ([, found]) => found.utilisation[member] ?? Number.MAX_VALUE;
  const checks = Object.entries(model.memberChecks).filter(used).sort((a, b) => used(b) - used(a));
  for (const [name, { utilisation, demand, capacity, row }] of checks) {
    const line = add(body, "tr");
    const first = add(line, "td", {}, name);
    if (row) add(first, "small", {}, model.rows[row[member]].join(", "));
    for (const values of [demand, capacity]) add(line, "td", { class: "number" }, amount(values?.[member]));
    const fails = model.checkBands[name][member] === data.bands.length - 1;
    const text = utilisation[member]?.toFixed(3) ?? "∞";
    add(line, "td", { class: fails ? "number fails" : "number" }, fails && text === "1.000" ? "over 1" : text);
  }
  add(panel, "p", { class: "note" }, `In ${data.units.force}. A demand includes the safety factor.`);
}

// The server answers when there is a newer scene, or with null after a while.
async function follow() {
  for (;;) {
    const news = await fetch(`scene?after=${scene.version}`).then((reply) => reply.json()).catch(() => undefined);
    byId("stopped").hidden = news !== undefined;
    if (news) showScene(news);
    if (news === undefined) await new Promise((resolve) => setTimeout(resolve, RETRY));
  }
}

addEventListener("choose", () => {
  chosenEnds = chosenMember === undefined ? undefined : endsOf(data.models[0], chosenMember);
  showMember();
});
document.querySelector(".controls").addEventListener("input", showMember);
showScene(JSON.parse(byId("drawing-data").textContent));
if (scene.version) follow();
