// The mouse and the finger: point at a member, click it, and turn, move or zoom the drawing.

const PICK_DISTANCE = 9;
const CLICK_DISTANCE = 4;  // a pointer that moves further drags

function listenToPointer(cell) {
  const { svg, pane } = cell;
  let grip;
  svg.classList.toggle("turnable", isSpatial(cell.view));
  svg.addEventListener("pointerdown", (event) => {
    const turns = isSpatial(cell.view) && !event.shiftKey;
    grip = { x: event.clientX, y: event.clientY, turns, turn: +byId("turn").value, tilt: camera.tilt };
    grip.scroll = [pane.scrollLeft, pane.scrollTop];
    svg.setPointerCapture(event.pointerId);
    if (!onStage) pointAt(cell, event);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!grip) return pointAt(cell, event);
    const [right, down] = [event.clientX - grip.x, event.clientY - grip.y];
    grip.dragged ||= Math.hypot(right, down) > CLICK_DISTANCE;
    if (!grip.dragged) return;
    if (!grip.turns) return pane.scrollTo(grip.scroll[0] - right, grip.scroll[1] - down);
    byId("turn").value = (((grip.turn - right) % 360) + 360) % 360;
    camera.tilt = Math.max(-10, Math.min(90, grip.tilt + down / 3));
    turn();
  });
  svg.addEventListener("pointerup", (event) => {
    if (onStage && grip && !grip.dragged) choose(nearestMember(cell, event));
  });
  svg.addEventListener("lostpointercapture", () => (grip = undefined));
  svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideDetails());
  if (onStage) pane.addEventListener("wheel", (event) => zoomByWheel(pane, event), { passive: false });
}

function zoomByWheel(pane, event) {
  event.preventDefault();
  const { left, top } = pane.getBoundingClientRect();
  byId("zoom").value *= Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500));
  buildForScreen([(event.clientX - left) / pane.clientWidth, (event.clientY - top) / pane.clientHeight]);
}

function turn() {
  hideDetails();
  cells.filter((cell) => isSpatial(cell.view)).forEach(draw);
}

// Mark a member, or with `undefined` none, and tell the page.
function choose(member) {
  chosenMember = member;
  hideDetails();
  cells.forEach(draw);
  dispatchEvent(new Event("choose"));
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
    [model.groups[group], data.sections[model.groupSection?.[group]]].filter(Boolean).join(": "),
    `${ends.map((node) => model.nodes[node]).join(" – ")}, ${figure(length)} ${data.units.length}`,
    model.utilisation && `Utilisation ${model.utilisation[member]}: ${model.causes[model.cause[member]]}`,
    force !== undefined && `Force under ${chosenHypothesis()}: ${figure(force)} ${data.units.force}, before its safety factor`,
  ].filter(Boolean);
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
