// The controls offer what the drawing holds, and keep the user's choices when it is replaced.

const wanted = {};  // by the id of a list: the last choice, even while it is not on offer
let builtWidth;

function offer(id, choices) {
  const list = byId(id);
  const options = choices.filter(Boolean).map(([value, label = value]) => new Option(label, value));
  const values = (items) => JSON.stringify([...items].map(({ value }) => value));
  if (values(options) !== values(list.options)) list.replaceChildren(...options);
  if (options.some(({ value }) => value === wanted[id])) list.value = wanted[id];
  list.parentElement.hidden = options.length < (id === "hypothesis" ? 1 : 2);
}

function showDrawing(drawing) {
  data = drawing;
  const has = (key) => data.models.some((model) => model[key]?.length);
  offer("colour-by", [
    has("band") && ["utilisation"],
    has("groupSection") && ["section"],
    has("forces") && ["force"],
    ["group"],
    ...data.checks.map((name) => [`check ${name}`, name]),
  ]);
  offer("hypothesis", data.hypotheses.map((name) => [name]));
  offer("shape", [
    ["rest", "at rest"],
    has("deflections") && ["deflections", "deflected"],
    has("modes") && ["modes", "buckling mode"],
    has("loose") && ["mechanism"],
  ]);
  if (onStage) offer("direction", allViews().map(({ title }) => [title]));
  byId("turn").parentElement.hidden = data.plane;
  for (const name of ["loads", "clearances"]) byId(`show-${name}`).parentElement.hidden = !has(name);
  buildForScreen();
}

// `anchor` is the place in each pane, as shares of its size, that stays on the same point.
function buildForScreen(anchor = [0.5, 0.5]) {
  if (!data) return;
  const kept = cells.map(({ pane }) => [
    (pane.scrollLeft + anchor[0] * pane.clientWidth) / pane.scrollWidth,
    (pane.scrollTop + anchor[1] * pane.clientHeight) / pane.scrollHeight,
  ]);
  byId("details").hidden = true;
  builtWidth = byId("views").clientWidth;
  build(builtWidth || PRINT_WIDTH, +byId("zoom").value);
  kept.forEach(([x, y], i) => {
    const { pane } = cells[i];
    pane.scrollTo(x * pane.scrollWidth - anchor[0] * pane.clientWidth, y * pane.scrollHeight - anchor[1] * pane.clientHeight);
  });
}

function want(id, value) {
  wanted[id] = value;
  if ([...byId(id).options].some((option) => option.value === value)) byId(id).value = value;
}

document.querySelector(".controls").addEventListener("input", ({ target: { id, value } }) => {
  if (id === "turn") return turn();
  wanted[id] = value;
  // Show something that depends on the load case, and start from the mode that matters.
  if (id === "hypothesis" && !isOn("loads") && byId("shape").value === "rest") want("colour-by", "force");
  if (id === "shape" && value === "modes") want("hypothesis", data.models[0].weakest);
  buildForScreen();
});
addEventListener("scroll", hideDetails, true);
addEventListener("resize", () => byId("views").clientWidth === builtWidth || buildForScreen());
addEventListener("beforeprint", () => data && build(PRINT_WIDTH, 1));
addEventListener("afterprint", () => buildForScreen());
addEventListener("DOMContentLoaded", () => onStage || showDrawing(JSON.parse(byId("drawing-data").textContent)));
