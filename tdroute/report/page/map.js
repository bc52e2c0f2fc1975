// The map. Roads are slow to draw, so they have their own canvas. It is only scaled during a drag or
// a zoom, and is redrawn when that pauses.
const LEVEL_COLOURS = ["#d5d2ca", "#ecd490", "#f0b078", "#e8857c"];
const FURTHER_COLOUR = "#c3ddc0";
const MOST_NUMBERED = 250;
const MOST_MARKED = 3000; // more stops in view are plain dots, which are far quicker to draw
const canvas = element("map");
const view = { scale: 1, x: 0, y: 0 };
const drawnRoads = { view: { ...view }, timer: 0 };
const onScreen = ([x, y]) => [x * view.scale + view.x, y * view.scale + view.y];

function outline(numbers, pointsPerLine) {
  const path = new Path2D();
  for (let k = 0; k < numbers.length; k += 2) {
    path[k % (2 * pointsPerLine) ? "lineTo" : "moveTo"](numbers[k], numbers[k + 1]);
  }
  return path;
}
for (const group of plan.roads) group.path = outline(group.segments, 2);
const furtherRoads = outline(plan.furtherRoads, 2);
for (const route of plan.routes) route.path = outline(route.visits.flatMap((visit) => visit.leg), Infinity);

function cleared(surface) {
  const ratio = window.devicePixelRatio;
  [surface.width, surface.height] = [surface.clientWidth * ratio, surface.clientHeight * ratio];
  const pen = surface.getContext("2d");
  pen.setTransform(ratio * view.scale, 0, 0, ratio * view.scale, ratio * view.x, ratio * view.y);
  return pen;
}

function stroke(pen, path, strokeStyle, width) {
  Object.assign(pen, { strokeStyle, lineWidth: width / view.scale, lineJoin: "round" }).stroke(path);
}

function levelOf({ levels }) {
  const today = levels[(state.day - 1) % levels.length];
  return element("traffic").checked ? Number(today[Math.floor(state.time / plan.slot)]) : 0;
}

function drawRoads() {
  const pen = cleared(element("roads"));
  stroke(pen, furtherRoads, FURTHER_COLOUR, 0.8);
  for (const group of [...plan.roads].sort((a, b) => levelOf(a) - levelOf(b))) {
    stroke(pen, group.path, LEVEL_COLOURS[levelOf(group)], group.major ? 2.2 : 1);
  }
  drawnRoads.view = { ...view };
  element("roads").style.transform = "";
}

function redrawRoadsSoon() {
  const { scale, x, y } = drawnRoads.view;
  const zoom = view.scale / scale;
  element("roads").style.transform = `translate(${view.x - x * zoom}px, ${view.y - y * zoom}px) scale(${zoom})`;
  clearTimeout(drawnRoads.timer);
  drawnRoads.timer = setTimeout(drawRoads, 80);
}

// A disc, or for a shipment a triangle: hollow and pointing up at its pickup, and down at its delivery.
function marker(pen, at, colour, radius, text, task) {
  const [x, y] = onScreen(at);
  const [fillStyle, ink] = task === "pickup" ? ["#fff", colour] : [colour, "#fff"];
  Object.assign(pen, { fillStyle, strokeStyle: ink, lineWidth: task === "pickup" ? 1.5 : 1 }).beginPath();
  const [side, up] = [1.5 * radius + 0.5, task === "pickup" ? 1 : -1];
  if (task) for (const [dx, dy] of [[0, -1.15], [1, 0.6], [-1, 0.6]]) pen.lineTo(x + dx * side, y + dy * side * up);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
  pen.fill();
  pen.stroke();
  Object.assign(pen, { fillStyle: ink, font: `bold ${task ? 9 : 10}px system-ui`, textAlign: "center", textBaseline: "middle" });
  if (radius > 6) pen.fillText(text, x, y + 0.5);
}

function visibleStops() {
  const stops = [...shown().flatMap((route) => route.visits.filter((visit) => visit.number)), ...unserved];
  const within = ([x, y]) => x >= 0 && y >= 0 && x <= canvas.clientWidth && y <= canvas.clientHeight;
  return stops.filter((stop) => stop.at && within(onScreen(stop.at)));
}

// Pales the rest, joins the two ends with a dashed line, and shows the roads on which the load rides.
function drawShipment(pen, stop) {
  const ends = [stop, stop.partner];
  const route = routeOf(stop);
  Object.assign(pen, { fillStyle: "#f7f6f2aa" }).fillRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  if (route) {
    const [first, last] = ends.map((end) => route.visits.indexOf(end)).sort((a, b) => a - b);
    pen.save();
    pen.transform(view.scale, 0, 0, view.scale, view.x, view.y);
    stroke(pen, outline(route.visits.slice(first + 1, last + 1).flatMap((visit) => visit.leg), Infinity), route.colour, 4);
    pen.restore();
  }
  Object.assign(pen, { strokeStyle: "#111", lineWidth: 2 }).setLineDash([6, 4]);
  pen.stroke(outline(ends.flatMap((end) => onScreen(end.at)), 2));
  pen.setLineDash([]);
  for (const end of ends) marker(pen, end.at, route?.colour ?? "#d00020", 11, end.number ?? "!", end.task);
}

function drawPlan() {
  const pen = cleared(canvas);
  const visible = new Set(visibleStops());
  const isCrowded = visible.size > MOST_MARKED;
  for (const route of shown()) stroke(pen, route.path, route.colour, isCrowded ? 1 / window.devicePixelRatio : 2);
  pen.setTransform(window.devicePixelRatio, 0, 0, window.devicePixelRatio, 0, 0);
  const radius = visible.size > MOST_NUMBERED ? 3 : 8;
  for (const route of shown()) {
    pen.fillStyle = route.colour;
    for (const visit of route.visits.filter((visit) => visible.has(visit))) {
      if (visit.flagged) marker(pen, visit.at, "#ff2d20", radius + 4, "");
      if (isCrowded && !visit.flagged) pen.fillRect(...onScreen(visit.at).map((pixel) => pixel - 1.5), 3, 3);
      else marker(pen, visit.at, route.colour, radius, visit.number, visit.task);
    }
  }
  for (const stop of unserved) if (visible.has(stop)) marker(pen, stop.at, "#d00020", isCrowded ? 3 : 9, "!", stop.task);
  for (const depot of plan.depots) marker(pen, depot.at, "#111", 11, depot.letter);
  if (state.stop?.at && state.stop.partner?.at) drawShipment(pen, state.stop);
  placeVehicles();
}

// The point at this share of a leg's length.
function along(leg, share) {
  const lengths = [];
  for (let k = 2; k < leg.length; k += 2) lengths.push(Math.hypot(leg[k] - leg[k - 2], leg[k + 1] - leg[k - 1]));
  let [left, k] = [share * lengths.reduce((sum, length) => sum + length), 0];
  while (k + 1 < lengths.length && left > lengths[k]) left -= lengths[k++];
  const part = Math.min(left / (lengths[k] || 1), 1);
  return [0, 1].map((axis) => leg[2 * k + axis] * (1 - part) + leg[2 * k + 2 + axis] * part);
}

function placeVehicles() {
  element("vehicles").replaceChildren();
  for (const { visits, colour } of shown()) {
    const k = visits.findIndex((visit, k) => k && state.time <= visit.stay[1]);
    if (k < 0 || state.time < visits[0].stay[1]) continue;
    const [left, arrival] = [visits[k - 1].stay[1], visits[k].stay[0]];
    const [x, y] = onScreen(along(visits[k].leg, state.time < arrival ? (state.time - left) / (arrival - left) : 1));
    append(element("vehicles"), "div", { className: "vehicle", style: `left: ${x}px; top: ${y}px; --route: ${colour}` });
  }
}

function moveView(changes) {
  Object.assign(view, changes);
  drawPlan();
  redrawRoadsSoon();
}

// Fills the map with the chosen route, or else with the whole plan.
function fit() {
  const numbers = state.chosen ? state.chosen.visits.flatMap((visit) => visit.leg) : [0, 0, ...plan.extent];
  const corner = (pick) => [0, 1].map((axis) => numbers.filter((_, k) => k % 2 === axis).reduce((a, b) => pick(a, b)));
  const [[left, top], [right, bottom]] = [corner(Math.min), corner(Math.max)];
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const scale = 0.92 * Math.min(width / Math.max(right - left, 2000), height / Math.max(bottom - top, 2000));
  moveView({ scale, x: (width - (left + right) * scale) / 2, y: (height - (top + bottom) * scale) / 2 });
}

canvas.onpointermove = (event) => event.buttons && moveView({ x: view.x + event.movementX, y: view.y + event.movementY });
canvas.onwheel = (event) => {
  event.preventDefault();
  const [zoom, x, y] = [Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY];
  moveView({ scale: view.scale * zoom, x: x + (view.x - x) * zoom, y: y + (view.y - y) * zoom });
};
canvas.onclick = (event) => {
  const gap = (stop) => Math.hypot(onScreen(stop.at)[0] - event.offsetX, onScreen(stop.at)[1] - event.offsetY);
  const near = visibleStops().filter((stop) => gap(stop) < 14).sort((a, b) => gap(a) - gap(b));
  const here = near.filter((stop) => gap(stop) < gap(near[0]) + 1); // stops at one place take turns
  describe(here[(here.indexOf(state.stop) + 1) % here.length]);
};
