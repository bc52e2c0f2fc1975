// What the page's scripts share. Users' text is only ever set as textContent.
"use strict";
const element = (id) => document.getElementById(id);
const plan = JSON.parse(element("plan").textContent);
const state = { day: 1, time: plan.hours[0], chosen: null }; // a chosen route is shown alone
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

function describe(visit) {
  element("detail").textContent = visit ? `${visit.id}: ${visit.text}` : "";
}
