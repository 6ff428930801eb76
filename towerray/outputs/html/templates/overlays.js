// What is drawn over the members: a displaced shape, loads, clearances, loose nodes and names.

const SWAY = 0.05;  // the greatest movement drawn, as a share of the structure's size
const ARROW = 0.09;  // the longest arrow, likewise
const LABEL = { height: 12, letter: 6.2, longest: 28 };

const shifted = (point, by, factor = 1) => point.map((value, axis) => value + factor * by[axis]);
const isOn = (name) => byId(`show-${name}`).checked;
const polyline = (spots) => `M${spots.map(spot).join("L")}`;

// Everything of one model that has a place in space, as the controls now stand.
function layersOf(model) {
  const size = Math.max(...boundsOf(model.points).size);
  const shape = byId("shape").value;
  const motion = shape === "mechanism" ? model.mechanism : ofCase(model, shape, chosenHypothesis());
  const points = model.points.map((point, node) =>
    motion?.moves ? shifted(point, motion.moves[node], (SWAY * size) / 1000) : point);
  const loads = (isOn("loads") && ofCase(model, "loads", chosenHypothesis())) || [];
  const around = (node) => ([x, z]) => shifted(model.points[node], [x, 0, z]);
  const zones = ((isOn("clearances") && model.clearances) || []).map((zone) => ({
    ...zone, swing: zone.swing.map(around(zone.node)), zone: zone.zone.map(around(zone.node)),
  }));
  const arrows = arrowsOf(loads, points, ARROW * size);
  const tips = arrows.map(({ from, span }) => shifted(from, span, 1.25));
  const extent = [model.points, points, tips, ...zones.map(({ zone }) => zone)].flat();
  return { size, motion, points, arrows, zones, extent };
}

// An arrow for each component, as on a loading tree. A small load still gets a visible one.
function arrowsOf(loads, points, longest) {
  const largest = loads.reduce((most, [, ...force]) => Math.max(most, ...force.map(Math.abs)), 0);
  return loads.flatMap(([node, ...force]) =>
    force.flatMap((part, axis) => {
      const share = Math.abs(part) / largest;
      const length = Math.sign(part) * longest * (0.4 + 0.6 * share);
      const span = force.map((_, other) => (other === axis ? length : 0));
      return share < 1e-6 ? [] : [{ from: points[node], span, text: figure(Math.abs(part), 3) }];
    }));
}

function drawZones({ svg, model, layers }, place) {
  for (const { node, zone, swing, passes } of layers.zones) {
    add(svg, "path", { class: passes ? "zone" : "zone broken", d: `${polyline(zone.map(place))}z` });
    add(svg, "path", { class: "swing", d: `${polyline([model.points[node], ...swing].map(place))}z` });
  }
}

function drawMarks(cell, place) {
  const { svg, model, spots } = cell;
  const label = labeller(svg, cell.width);
  const loose = model.loose ?? [];
  const rings = loose.map((node) => `M${spot(spots[node])}m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0`);
  if (loose.length) add(svg, "path", { class: "loose", d: rings.join("") });
  for (const node of loose) label(spots[node], model.nodes[node], "of-loose");
  drawArrows(cell, place, label);
  for (const { zone, distance } of cell.layers.zones) {
    label(place(zone[0]), `${figure(distance)} ${data.units.length}`, "of-zone");
  }
  if (isOn("nodes")) {
    const named = new Set(loose);
    // Short names go first: a tower's legs and arm tips have the shortest.
    const others = [...model.nodes.keys()].filter((node) => !named.has(node));
    others.sort((a, b) => model.nodes[a].length - model.nodes[b].length);
    for (const node of others) label(spots[node], model.nodes[node], "of-node");
  }
  if (isOn("groups")) {
    const named = new Set();
    model.group.forEach((group, member) => {
      const [[x1, y1], [x2, y2]] = segment(cell, member);
      const middle = [(x1 + x2) / 2, (y1 + y2) / 2];
      if (!named.has(group) && label(middle, model.groups[group], "of-group")) named.add(group);
    });
  }
}

function drawArrows(cell, place, label) {
  const path = add(cell.svg, "path", { class: "load" });
  const strokes = cell.layers.arrows.map(({ from, span, text }) => {
    const [start, tip] = [from, shifted(from, span, 1 / cell.zoom)].map(place);
    if (Math.hypot(tip[0] - start[0], tip[1] - start[1]) < 4) return "";  // seen end on
    const angle = Math.atan2(tip[1] - start[1], tip[0] - start[0]);
    const barb = (side) => shifted(tip, [Math.cos(angle + side), Math.sin(angle + side)], -7);
    label(tip, text, "of-load");
    return stroke([start, tip]) + polyline([barb(0.4), tip, barb(-0.4)]);
  });
  path.setAttribute("d", strokes.join(""));
}

// Returns a function that writes a name beside a spot, unless earlier names take both sides.
function labeller(svg, width) {
  const rows = new Map();
  return ([x, y], name, kind) => {
    const letters = [...name];
    const text = letters.length > LABEL.longest ? `${letters.slice(0, LABEL.longest).join("")}…` : name;
    const length = text.length * LABEL.letter;
    const row = Math.round(y / LABEL.height);
    const near = [row - 1, row, row + 1].flatMap((other) => rows.get(other) ?? []);
    const isFree = (left) => left >= 0 && left + length <= width &&
      !near.some((box) => Math.abs(box.y - y) < LABEL.height && left < box.right && box.left < left + length);
    const sides = [x + 7, x - 7 - length];
    const left = (x < width / 2 ? sides.reverse() : sides).find(isFree);  // outwards, if there is room
    if (left === undefined) return false;
    rows.set(row, [...(rows.get(row) ?? []), { y, left, right: left + length + 3 }]);
    add(svg, "text", { class: `label ${kind}`, x: left.toFixed(1), y: Math.max(10, y - 3).toFixed(1) }, text);
    return true;
  };
}

// The sentences under the drawing that say what the overlays mean.
function overlayNotes({ model, layers: { motion, size, zones } }) {
  const { length, force } = data.units;
  const notes = [];
  if (isOn("loads") && model.loads?.length) {
    notes.push(`Point loads of ${chosenHypothesis()}, in ${force}, before its safety factor. The steel's weight, wind and ice are not drawn.`);
  }
  if (zones.length) notes.push("Steel must stay out of the zone round each swinging conductor. A red zone fails.");
  if (motion?.note) notes.push(motion.note);
  else if (motion?.moves) {
    notes.push(`Deflection under ${chosenHypothesis()}, first order and before its safety factor, drawn ${figure((SWAY * size) / motion.largest, 3)} times its size. ` +
      `Node ${model.nodes[motion.node]} moves furthest: ${figure(motion.largest)} ${length}.`);
  } else if (motion) notes.push(`Nothing moves under ${chosenHypothesis()}.`);
  if (data.hypothesesLeftOut) {
    notes.push(`To keep this file small, the drawing leaves out ${data.hypothesesLeftOut} of the load cases. Every check includes them.`);
  }
  return notes.join(" ");
}
