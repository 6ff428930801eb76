// Draws the designs as SVG, with one path for each colour: quick for any number of members,
// sharp in print, and in no need of a GPU. Users' text enters the page as text nodes only.

const PRINT_WIDTH = 690;
const PICK_DISTANCE = 9;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("drawing-data").textContent);
const everyPoint = data.models.flatMap((model) => model.points);
const bounds = boundsOf(everyPoint);
const camera = { tilt: 14 };
const VIEWS = data.plane
  ? [{ title: "Elevation, x–y", turn: 0 }]
  : [{ title: "3D" }, { title: "Elevation, x–z", turn: 0 }, { title: "Elevation, y–z", turn: 90 }];
let cells = [];
let colouring;

function add(parent, tag, attributes = {}, text = "") {
  const namespace = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const child = parent.appendChild(document.createElementNS(namespace, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

const chosenHypothesis = () => data.hypotheses[byId("hypothesis").value];
const isSpatial = (view) => view.turn === undefined;
const spot = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const segment = (cell, member) => cell.model.ends[member].map((node) => cell.spots[node]);
const stroke = ([from, to]) => `M${spot(from)}L${spot(to)}`;

function build(width, zoom) {
  const layout = arrange(width, bounds.size, VIEWS.length, data.models.length);
  const columns = (count) => `grid-template-columns:repeat(${count},1fr)`;
  byId("views").replaceChildren();
  byId("views").style = columns(layout.columns);
  cells = VIEWS.flatMap((view) => {
    const panel = add(byId("views"), "div", { class: "view" });
    add(panel, "h4", {}, view.title);
    const row = add(panel, "div", { class: "models", style: columns(layout.perRow) });
    return data.models.map((model) => addCell(row, view, model, layout, zoom));
  });
  recolour();
}

function addCell(row, view, model, layout, zoom) {
  const frame = add(row, "figure");
  const zoomed = { class: "window zoomed", style: `aspect-ratio:${layout.width / layout.height}` };
  const pane = add(frame, "div", zoom > 1 ? zoomed : { class: "window" });
  const [width, height] = [layout.width * zoom, layout.height * zoom];
  const svg = add(pane, "svg", {
    viewBox: `0 0 ${width} ${height}`,
    width: `${100 * zoom}%`,
    role: "img",
    "aria-label": `${model.title}: ${view.title}`,
  });
  const caption = add(frame, "figcaption");
  add(caption, "b", {}, model.title);
  add(caption, "span", {}, model.weight);
  if (!model.feasible) add(caption, "span", { class: "fails" }, " fails");
  const cell = { view, model, pane, svg, width, height, scale: layout.scale * zoom };
  svg.addEventListener("pointermove", (event) => pointAt(cell, event));
  svg.addEventListener("pointerdown", (event) => pointAt(cell, event));
  svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideDetails());
  if (isSpatial(view)) makeTurnable(svg);
  return cell;
}

function recolour() {
  colouring = colouringFor(data, byId("colour-by").value, chosenHypothesis());
  byId("key-title").textContent = colouring.title;
  byId("key").replaceChildren();
  for (const entry of colouring.key) {
    const item = add(byId("key"), "li");
    add(item, "i", { style: `background:${entry.colour}` });
    item.append(entry.label);
  }
  cells.forEach(draw);
}

// Every design of a view shares one scale and origin, and the elevations share theirs.
function placement(cell) {
  const spatial = isSpatial(cell.view);
  const project = spatial ? projector(byId("turn").value, camera.tilt) : projector(cell.view.turn, 0);
  const { low, size } = boundsOf(everyPoint.map(project));
  const left = spatial ? MARGIN.right : MARGIN.left;
  const bottom = spatial ? MARGIN.top : MARGIN.bottom;
  const room = [cell.width - left - MARGIN.right, cell.height - MARGIN.top - bottom];
  const scale = spatial ? Math.min(room[0] / size[0], room[1] / size[1]) : cell.scale;
  return (point) => {
    const [right, up] = project(point);
    return [
      left + room[0] / 2 + scale * (right - low[0] - size[0] / 2),
      MARGIN.top + room[1] / 2 - scale * (up - low[1] - size[1] / 2),
    ];
  };
}

function draw(cell) {
  const { svg, model } = cell;
  const place = placement(cell);
  cell.spots = model.points.map(place);
  cell.classes = colouring.classOf(model);
  svg.replaceChildren();
  if (!isSpatial(cell.view)) drawScales(cell, place);
  const feet = model.supports.map((node) => `M${spot(cell.spots[node])}l4 7h-8z`);
  add(svg, "path", { class: "support", d: feet.join("") });
  const paths = colouring.classes.map(() => []);
  cell.classes.forEach((kind, member) => paths[kind].push(stroke(segment(cell, member))));
  const weight = Math.max(0.5, Math.min(2.4, Math.sqrt((cell.width * cell.height) / model.ends.length) / 12));
  colouring.classes.forEach(({ colour, width }, kind) => {
    const look = { class: "members", stroke: colour, "stroke-width": width * weight };
    if (paths[kind].length) add(svg, "path", { ...look, d: paths[kind].join("") });
  });
  cell.picked = add(svg, "path", { class: "picked" });
}

function drawScales(cell, place) {
  const { svg, scale, width, height } = cell;
  const rise = roundStep(100 / scale);
  for (let i = Math.ceil(bounds.low[2] / rise); i * rise <= bounds.high[2]; i++) {
    const y = place([0, 0, i * rise])[1];
    add(svg, "path", { class: "guide", d: `M4 ${y}H${width - 4}` });
    add(svg, "text", { x: 4, y: y - 2 }, figure(i * rise + 0, 6));
  }
  const run = roundStep(Math.min(100, width / 2.4) / scale);
  const [x, y] = [width / 2 - (run * scale) / 2, height - 10];
  add(svg, "path", { stroke: "currentColor", d: `M${x} ${y - 4}v4h${run * scale}v-4` });
  add(svg, "text", { x: x + run * scale + 4, y: y + 1 }, `${figure(run)} ${data.units.length}`);
}

function makeTurnable(svg) {
  let grip;
  svg.classList.add("turnable");
  svg.addEventListener("pointerdown", (event) => {
    grip = { x: event.clientX, y: event.clientY, turn: +byId("turn").value, tilt: camera.tilt };
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("lostpointercapture", () => (grip = undefined));
  svg.addEventListener("pointermove", (event) => {
    if (!grip) return;
    byId("turn").value = (((grip.turn - (event.clientX - grip.x)) % 360) + 360) % 360;
    camera.tilt = Math.max(-10, Math.min(90, grip.tilt + (event.clientY - grip.y) / 3));
    turn();
  });
}

function turn() {
  hideDetails();
  cells.filter((cell) => isSpatial(cell.view)).forEach(draw);
}

function nearestMember(cell, event) {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(cell.svg.getScreenCTM().inverse());
  let [nearest, least] = [undefined, PICK_DISTANCE];
  cell.classes.forEach((kind, member) => {
    // Of members that overlap, pick the one that is drawn on top.
    const distance = distanceToSegment([at.x, at.y], ...segment(cell, member)) - 1e-3 * kind;
    if (distance < least) [nearest, least] = [member, distance];
  });
  return nearest;
}

function describe(model, member) {
  const [group, ends] = [model.group[member], model.ends[member]];
  const [from, to] = ends.map((node) => model.points[node]);
  const length = Math.hypot(...from.map((coordinate, axis) => coordinate - to[axis]));
  const force = forcesOf(model, chosenHypothesis())?.[member];
  return [
    `${model.groups[group]}: ${data.sections[model.groupSection[group]]}`,
    `${ends.map((node) => model.nodes[node]).join(" – ")}, ${figure(length)} ${data.units.length}`,
    `Utilisation ${model.utilisation[member]}: ${model.causes[model.cause[member]]}`,
    force === undefined ? "" : `Force under ${chosenHypothesis()}: ${figure(force)} ${data.units.force}, unfactored`,
  ];
}

function pointAt(cell, event) {
  hideDetails();
  const member = nearestMember(cell, event);
  if (member === undefined) return;
  for (const other of cells.filter(({ model }) => model === cell.model)) {
    other.picked.setAttribute("d", stroke(segment(other, member)));
  }
  const details = byId("details");
  details.replaceChildren();
  for (const line of describe(cell.model, member)) add(details, "div", {}, line);
  details.hidden = false;
  details.style.left = "0";
  const spare = document.documentElement.clientWidth - details.offsetWidth - 4;
  const below = event.clientY + 18;
  const fits = below + details.offsetHeight < innerHeight;
  details.style.left = `${Math.max(4, Math.min(event.clientX + 14, spare))}px`;
  details.style.top = `${fits ? below : event.clientY - details.offsetHeight - 12}px`;
}

function hideDetails() {
  byId("details").hidden = true;
  for (const cell of cells) cell.picked.removeAttribute("d");
}

// Where the middle of a pane is, as shares of its drawing, so that a zoom keeps it there.
const middleOf = ({ pane }) => [
  (pane.scrollLeft + pane.clientWidth / 2) / pane.scrollWidth,
  (pane.scrollTop + pane.clientHeight / 2) / pane.scrollHeight,
];

let builtWidth;
function buildForScreen() {
  const middles = cells.map(middleOf);
  builtWidth = byId("views").clientWidth;
  build(builtWidth || PRINT_WIDTH, +byId("zoom").value);
  middles.forEach(([x, y], i) => {
    const { pane } = cells[i];
    pane.scrollTo(x * pane.scrollWidth - pane.clientWidth / 2, y * pane.scrollHeight - pane.clientHeight / 2);
  });
}

byId("colour-by").addEventListener("change", recolour);
byId("hypothesis").addEventListener("change", () => {
  byId("colour-by").value = "force";
  recolour();
});
byId("turn")?.addEventListener("input", turn);
byId("zoom").addEventListener("input", buildForScreen);
addEventListener("scroll", hideDetails, true);
addEventListener("resize", () => byId("views").clientWidth === builtWidth || buildForScreen());
addEventListener("beforeprint", () => build(PRINT_WIDTH, 1));
addEventListener("afterprint", buildForScreen);
buildForScreen();
