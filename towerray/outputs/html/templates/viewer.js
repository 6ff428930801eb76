// Draws the designs as SVG, with one path for each colour: quick for any number of members,
// sharp in print, and in no need of a GPU. Users' text enters the page as text nodes only.

const PRINT_WIDTH = 690;
const SPACE_VIEWS = [
  { title: "3D" },
  { title: "Elevation, x–z", turn: 0 },
  { title: "Elevation, y–z", turn: 90 },
  { title: "Plan", turn: 0, tilt: 90 },
];
const PLANE_VIEWS = [{ title: "Elevation, x–y", turn: 0 }];

const byId = (id) => document.getElementById(id);
const onStage = byId("views").classList.contains("stage");  // one large view, not several
const camera = { tilt: 14 };
let data, colouring, everyPoint, bounds;
let cells = [];
let chosenMember;  // on the stage, the one that was clicked

function add(parent, tag, attributes = {}, text = "") {
  const namespace = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const child = parent.appendChild(document.createElementNS(namespace, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

const chosenHypothesis = () => byId("hypothesis").value;
const allViews = () => (data.plane ? PLANE_VIEWS : SPACE_VIEWS);
const isSpatial = (view) => view.turn === undefined;
const spot = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const segment = (cell, member) => cell.model.ends[member].map((node) => cell.spots[node]);
const stroke = ([from, to]) => `M${spot(from)}L${spot(to)}`;

function build(width, zoom) {
  const views = onStage
    ? allViews().filter(({ title }) => title === byId("direction").value)
    : allViews().filter(({ tilt }) => !tilt);
  const layers = data.models.map(layersOf);
  everyPoint = layers.flatMap(({ extent }) => extent);
  bounds = boundsOf(everyPoint);
  showKey();
  const layout = onStage ? stageLayout(width) : arrange(width, bounds.size, views.length, data.models.length);
  const columns = (count) => `grid-template-columns:repeat(${count},1fr)`;
  byId("views").replaceChildren();
  byId("views").style = columns(layout.columns);
  cells = views.flatMap((view) => {
    const panel = add(byId("views"), "div", { class: "view" });
    if (!onStage) add(panel, "h4", {}, view.title);
    const row = add(panel, "div", { class: "models", style: columns(layout.perRow) });
    return data.models.map((model, i) => addCell(row, { view, model, layers: layers[i], zoom }, layout));
  });
  cells.forEach(draw);
  byId("drawing-notes").textContent = overlayNotes(cells[0]);
}

// The stage fills the rest of the window. On a phone the controls scroll away above it.
function stageLayout(width) {
  const below = innerHeight - byId("views").getBoundingClientRect().top - scrollY - 52;
  const flat = data.plane ? Math.max(240, (width * bounds.size[2]) / bounds.size[0] + 60) : Infinity;
  const height = Math.min(flat || Infinity, Math.max(below, 0.65 * innerHeight));
  return { columns: 1, perRow: 1, width: width - 2, height };
}

function addCell(row, shown, layout) {
  const { view, model, zoom } = shown;
  const frame = add(row, "figure");
  const zoomed = { class: "window zoomed", style: `aspect-ratio:${layout.width / layout.height}` };
  const pane = add(frame, "div", zoom > 1 ? zoomed : { class: "window" });
  const [width, height] = [layout.width * zoom, layout.height * zoom];
  const svg = add(pane, "svg", {
    viewBox: `0 0 ${width} ${height}`,
    width: `${100 * zoom}%`,
    role: "img",
    "aria-label": [model.title, view.title].filter(Boolean).join(": "),
  });
  if (!onStage) {
    const caption = add(frame, "figcaption");
    add(caption, "b", {}, model.title);
    add(caption, "span", {}, model.weight);
    if (!model.feasible) add(caption, "span", { class: "fails" }, " fails");
  }
  const cell = { ...shown, pane, svg, width, height, sharedScale: layout.scale && layout.scale * zoom };
  listenToPointer(cell);
  return cell;
}

function showKey() {
  colouring = colouringFor(data, byId("colour-by").value, chosenHypothesis());
  byId("key-title").textContent = colouring.title;
  byId("key").replaceChildren();
  for (const entry of colouring.key) {
    const item = add(byId("key"), "li");
    add(item, "i", { style: `background:${entry.colour}` });
    item.append(entry.label);
  }
}

// Every design of a view shares one scale and origin, and the elevations share theirs.
function placement(cell) {
  const spatial = isSpatial(cell.view);
  const project = spatial
    ? projector(byId("turn").value, camera.tilt)
    : projector(cell.view.turn, cell.view.tilt ?? 0);
  const { low, size } = boundsOf(everyPoint.map(project));
  const left = spatial ? MARGIN.right : MARGIN.left;
  const bottom = spatial ? MARGIN.top : MARGIN.bottom;
  // The stage's margins grow with the zoom, so that the point under the pointer stays there.
  const spare = onStage ? 44 * cell.zoom : 0;
  const room = [cell.width - left - MARGIN.right, cell.height - MARGIN.top - bottom];
  const free = onStage ? [cell.width - 2 * spare, cell.height - 1.5 * spare] : room;
  const fitting = Math.min(free[0] / size[0], free[1] / size[1]);
  const middle = onStage ? [cell.width / 2, cell.height / 2] : [left + room[0] / 2, MARGIN.top + room[1] / 2];
  cell.scale = (!spatial && cell.sharedScale) || (Number.isFinite(fitting) ? fitting : 1);
  return (point) => {
    const [right, up] = project(point);
    return [
      middle[0] + cell.scale * (right - low[0] - size[0] / 2),
      middle[1] - cell.scale * (up - low[1] - size[1] / 2),
    ];
  };
}

function draw(cell) {
  const { svg, model, layers } = cell;
  const place = placement(cell);
  cell.spots = layers.points.map(place);
  cell.classes = colouring.classOf(model);
  svg.replaceChildren();
  if (!isSpatial(cell.view)) drawScales(cell, place);
  drawZones(cell, place);
  if (layers.motion?.moves) {
    const atRest = model.ends.map((ends) => stroke(ends.map((node) => place(model.points[node]))));
    add(svg, "path", { class: "at-rest", d: atRest.join("") });
  }
  const feet = model.supports.map((node) => `M${spot(cell.spots[node])}l4 7h-8z`);
  add(svg, "path", { class: "support", d: feet.join("") });
  const paths = colouring.classes.map(() => []);
  cell.classes.forEach((kind, member) => paths[kind].push(stroke(segment(cell, member))));
  // A tower covers little of the stage's width, so its own size sets the weight of the lines.
  const area = onStage ? cell.scale ** 2 * layers.size * Math.max(...bounds.size.slice(0, 2)) : cell.width * cell.height;
  const weight = Math.max(0.5, Math.min(2.4, Math.sqrt(area / model.ends.length) / (onStage ? 9 : 12)));
  colouring.classes.forEach(({ colour, width }, kind) => {
    const look = { class: "members", stroke: colour, "stroke-width": width * weight };
    if (paths[kind].length) add(svg, "path", { ...look, d: paths[kind].join("") });
  });
  if (chosenMember !== undefined) add(svg, "path", { class: "chosen", d: stroke(segment(cell, chosenMember)) });
  cell.picked = add(svg, "path", { class: "picked" });
  drawMarks(cell, place);
}

function drawScales(cell, place) {
  const { svg, scale, width, height } = cell;
  const rise = roundStep(100 / scale);
  const levels = cell.view.tilt ? -Infinity : bounds.high[2];  // a plan has none
  for (let i = Math.ceil(bounds.low[2] / rise); i * rise <= levels; i++) {
    const y = place([0, 0, i * rise])[1];
    add(svg, "path", { class: "guide", d: `M4 ${y}H${width - 4}` });
    add(svg, "text", { x: 4, y: y - 2 }, figure(i * rise + 0, 6));
  }
  const run = roundStep(Math.min(100, width / 2.4) / scale);
  const [x, y] = [width / 2 - (run * scale) / 2, height - 10];
  add(svg, "path", { stroke: "currentColor", d: `M${x} ${y - 4}v4h${run * scale}v-4` });
  add(svg, "text", { x: x + run * scale + 4, y: y + 1 }, `${figure(run)} ${data.units.length}`);
}
