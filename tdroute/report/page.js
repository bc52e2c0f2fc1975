// Draws the plan that page.py embeds. Users' text is only ever set as textContent.
"use strict";
const element = (id) => document.getElementById(id);
const plan = JSON.parse(element("plan").textContent);
const canvas = element("map");
const pen = canvas.getContext("2d");
const colour = (index) => `hsl(${(index * 137.5 + 210) % 360} 70% ${index % 2 ? 44 : 34}%)`;
const view = { scale: 1, x: 0, y: 0 };
let chosen = null; // the index of the route shown alone

function outline(numbers, pointsPerLine) {
  const path = new Path2D();
  for (let k = 0; k < numbers.length; k += 2) {
    path[k % (2 * pointsPerLine) ? "lineTo" : "moveTo"](numbers[k], numbers[k + 1]);
  }
  return path;
}
const roads = plan.roads.map((segments) => outline(segments, 2));
const courses = plan.routes.map((route) => outline(route.course, route.course.length));
const isShown = (index) => chosen === null || chosen === index;
const onScreen = ([x, y]) => [x * view.scale + view.x, y * view.scale + view.y];

function stroke(path, style, width) {
  Object.assign(pen, { strokeStyle: style, lineWidth: width / view.scale, lineJoin: "round" });
  pen.stroke(path);
}

function marker(at, style, radius, text) {
  const [x, y] = onScreen(at);
  Object.assign(pen, { fillStyle: style, strokeStyle: "#fff", lineWidth: 1.5 });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
  Object.assign(pen, { fillStyle: "#fff", font: "bold 10px system-ui", textAlign: "center", textBaseline: "middle" });
  if (radius > 6) pen.fillText(text, x, y + 0.5);
}

function draw() {
  const ratio = window.devicePixelRatio;
  [canvas.width, canvas.height] = [canvas.clientWidth * ratio, canvas.clientHeight * ratio];
  pen.setTransform(ratio * view.scale, 0, 0, ratio * view.scale, ratio * view.x, ratio * view.y);
  roads.forEach((path, major) => stroke(path, major ? "#c2beb4" : "#dcd9d1", major ? 2 : 1));
  courses.forEach((path, index) => isShown(index) && stroke(path, colour(index), 2.5));
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  const crowded = visibleStops().length > 250;
  plan.routes.forEach((route, index) => {
    if (isShown(index)) route.stops.forEach((stop, k) => marker(stop.at, colour(index), crowded ? 4 : 9, k + 1));
  });
  plan.unassigned.forEach((stop) => stop.at && marker(stop.at, "#d00020", 9, "!"));
  plan.depots.forEach((depot) => marker(depot.at, "#111", 11, depot.letter));
}

function visibleStops() {
  const stops = [...plan.routes.flatMap((route, index) => (isShown(index) ? route.stops : [])), ...plan.unassigned];
  const within = ([x, y]) => x >= 0 && y >= 0 && x <= canvas.clientWidth && y <= canvas.clientHeight;
  return stops.filter((stop) => stop.at && within(onScreen(stop.at)));
}

function fit() {
  const [width, height] = plan.extent;
  view.scale = 0.9 * Math.min(canvas.clientWidth / Math.max(width, 2000), canvas.clientHeight / Math.max(height, 2000));
  view.x = (canvas.clientWidth - width * view.scale) / 2;
  view.y = (canvas.clientHeight - height * view.scale) / 2;
  draw();
}

function append(parent, tag, text) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

document.title = plan.title;
for (const id of ["title", "summary", "credit"]) element(id).textContent = plan[id];
plan.notes.forEach((note) => append(element("notes"), "li", note));
plan.unassigned.forEach((stop) => append(element("unassigned"), "li", `Not served: ${stop.id}. ${stop.message}`));
const buttons = plan.routes.map((route, index) => {
  const text = `Route ${index + 1}: ${route.stops.length} stops, ${route.label}`;
  const button = append(append(element("routes"), "li", ""), "button", text);
  button.style.borderColor = colour(index);
  button.onclick = () => {
    chosen = chosen === index ? null : index;
    buttons.forEach((other, k) => other.setAttribute("aria-pressed", k === chosen));
    draw();
  };
  return button;
});

canvas.onpointermove = (event) => {
  if (!event.buttons) return;
  view.x += event.movementX;
  view.y += event.movementY;
  draw();
};
canvas.onwheel = (event) => {
  event.preventDefault();
  const factor = Math.exp(-event.deltaY / 400);
  view.x = event.offsetX + (view.x - event.offsetX) * factor;
  view.y = event.offsetY + (view.y - event.offsetY) * factor;
  view.scale *= factor;
  draw();
};
canvas.onclick = (event) => {
  const gap = (stop) => Math.hypot(onScreen(stop.at)[0] - event.offsetX, onScreen(stop.at)[1] - event.offsetY);
  const [nearest] = visibleStops().filter((stop) => gap(stop) < 14).sort((a, b) => gap(a) - gap(b));
  element("detail").textContent = nearest ? `Stop ${nearest.id}. ${nearest.message}` : "";
};
window.onresize = fit;
fit();
