// What the page's scripts share. Users' text is only ever set as textContent.
"use strict";
const element = (id) => document.getElementById(id);
const plan = JSON.parse(element("plan").textContent);
const state = { day: 1, time: plan.hours[0], chosen: null, stop: null }; // a chosen route is shown alone
const todays = () => plan.routes.filter((route) => route.day === state.day);
const shown = () => (state.chosen ? [state.chosen] : todays());

function append(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function timeText(time) {
  const minutes = Math.round(time / 60);
  const parts = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0"));
  return plan.byClock ? parts.join(":") : time.toFixed(1);
}

const routeOf = (stop) => plan.routes.find(({ visits }) => visits.includes(stop));
const unserved = plan.unassigned.flatMap((entry) => entry.stops);

// Gives each end of a shipment its other end, as `partner`.
for (const stops of [unserved, ...plan.routes.map((route) => route.visits)]) {
  const ends = new Map(stops.filter((stop) => stop.task).map((stop) => [stop.id, stop]));
  for (const stop of ends.values()) stop.partner = ends.get(stop.otherEnd);
}

function describe(stop) {
  state.stop = stop;
  const route = routeOf(stop);
  const lines = [stop, route && stop.partner].filter(Boolean).map(({ id, text }) => `${id}: ${text}`);
  element("detail").replaceChildren();
  for (const textContent of route ? [...lines, route.title] : lines) append(element("detail"), "div", { textContent });
  drawPlan();
}
