// Fills in the page, and wires its controls.
function choose(route) {
  state.chosen = route;
  drawTimeline(choose);
  describe(null);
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
element("shipment-key").hidden = ![...unserved, ...plan.routes.flatMap((route) => route.visits)].some((stop) => stop.task);
element("further-key").hidden = !plan.furtherRoads.length;
element("further-key").append(`Only for a ${plan.furtherProfiles}`);
element("speeds").hidden = !plan.roads.length;
element("day").onchange = (event) => {
  state.day = Number(event.target.value);
  choose(null);
  redrawRoadsSoon();
};
element("traffic").onchange = drawRoads;
Object.assign(element("clock"), { min: plan.hours[0], max: plan.hours[1], value: state.time });
element("clock").oninput = (event) => setTime(Number(event.target.value));
window.onresize = fit;
choose(null);
setTime(state.time);
fit();
