// Fills in the page, and wires its controls.
const stops = [...plan.routes.flatMap((route) => route.visits.filter((visit) => visit.number)), ...unserved];

function choose(route) {
  state.chosen = route;
  drawTimeline(choose);
  describe(null);
  fit();
}

// Shows the stop of this name on its route. A shipment's name stands for its pickup.
function find(name) {
  const stop = stops.find(({ id }) => id === name) ?? stops.find(({ shipment }) => shipment === name);
  if (!stop) return;
  const route = routeOf(stop) ?? null;
  element("day").value = state.day = route?.day ?? state.day;
  choose(route);
  describe(stop);
  document.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "center" });
}

function setTime(time) {
  state.time = time;
  element("time").textContent = timeText(time);
  element("timeline").style.setProperty("--now", shareOf(time));
  placeVehicles();
  redrawRoadsSoon();
}

document.title = plan.title;
for (const id of ["title", "summary", "simulation", "credit"]) element(id).textContent = plan[id];
for (const textContent of plan.notes) append(element("notes"), "li", { textContent });
for (const { name, text, stops } of plan.unassigned) {
  const textContent = `Not served: ${name}. ${text}`;
  append(append(element("unassigned"), "li"), "button", { textContent, onclick: () => describe(stops[0]) });
}
for (let day = 1; day <= plan.days; day++) append(element("day"), "option", { textContent: day });
element("days").hidden = plan.days === 1;
element("likely-key").hidden = !plan.simulation;
element("flagged-key").hidden = !plan.routes.some((route) => route.visits.some((visit) => visit.flagged));
element("late-key").hidden = !plan.routes.some((route) => route.overtime.length || route.visits.some((visit) => visit.late.length));
element("setup-key").hidden = !plan.routes.some((route) => route.visits.some((visit) => visit.setup.length));
element("shipment-key").hidden = !stops.some((stop) => stop.task);
element("further-key").hidden = !plan.furtherRoads.length;
element("further-key").append(`Only for a ${plan.furtherProfiles}`);
element("speeds").hidden = !plan.roads.length;
element("day").onchange = (event) => {
  state.day = Number(event.target.value);
  choose(null);
};
for (const value of new Set(stops.map((stop) => stop.shipment || stop.id))) append(element("names"), "option", { value });
element("find").oninput = (event) => find(event.target.value);
element("traffic").onchange = drawRoads;
Object.assign(element("clock"), { min: plan.hours[0], max: plan.hours[1], value: state.time });
element("clock").oninput = (event) => setTime(Number(event.target.value));
window.onresize = fit;
choose(null);
setTime(state.time);
