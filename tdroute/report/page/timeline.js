// The timeline has a row for each route. The chosen route also gets a row for each stop, with its time windows.
const TASK_SIGNS = { pickup: "△ ", delivery: "▼ " };
const shareOf = (time) => Math.min(Math.max((time - plan.hours[0]) / (plan.hours[1] - plan.hours[0]), 0), 1);

function addRow(route, textContent, onclick) {
  const row = append(element("timeline"), "div", { className: "row", style: `--route: ${route.colour}` });
  append(row, "button", { textContent, title: textContent, onclick });
  return append(row, "div", { className: "track" });
}

function addBars(track, className, spans, visit) {
  for (const [start, end] of spans.filter(([start, end]) => end > start || className !== "waiting")) {
    const style = `left: ${100 * shareOf(start)}%; width: ${100 * (shareOf(end) - shareOf(start))}%`;
    append(track, "span", { className, style, title: `${visit.id}: ${visit.text}`, onclick: () => describe(visit) });
  }
}

function addStay(track, visit) {
  addBars(track, "waiting", [visit.stay], visit);
  addBars(track, "setup", visit.setup, visit);
  addBars(track, visit.number ? "service" : "loading", visit.service, visit);
  addBars(track, "break", visit.breaks, visit);
}

function addRouteBars(track, route) {
  route.visits.slice(1).forEach((visit, k) => {
    addBars(track, "driving", [[route.visits[k].stay[1], visit.stay[0]]], visit);
    addStay(track, visit);
  });
  for (const visit of route.visits) if (visit.flagged) addBars(track, "flagged", visit.service, visit);
  addBars(track, "late", route.overtime, route.visits.at(-1));
  addBars(track, "likely", route.likelyEnd, route.visits.at(-1));
}

// Of very many routes, each gets its bars only when it is scrolled into view.
const MOST_DRAWN_AT_ONCE = 60;
const unfilled = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    unfilled.unobserve(target);
    addRouteBars(target, target.route);
  }
});

function drawTimeline(choose) {
  element("timeline").replaceChildren();
  unfilled.disconnect();
  const isLong = todays().length > MOST_DRAWN_AT_ONCE;
  for (const route of todays()) {
    const track = addRow(route, route.title, () => choose(route === state.chosen ? null : route));
    track.previousSibling.setAttribute("aria-pressed", route === state.chosen);
    if (isLong) unfilled.observe(Object.assign(track, { route }));
    else addRouteBars(track, route);
    for (const visit of route === state.chosen ? route.visits.filter((visit) => visit.number) : []) {
      const label = `${visit.number}. ${TASK_SIGNS[visit.task] ?? ""}${visit.id}` + (visit.chance && ` (${visit.chance} late)`);
      const own = addRow({ colour: "#fff" }, label, () => describe(visit));
      own.previousSibling.classList.toggle("warning", visit.flagged);
      own.style.setProperty("--route", route.colour);
      addBars(own, "window", visit.windows, visit);
      addBars(own, "ride", visit.ride, visit);
      addStay(own, visit);
      addBars(own, "late", visit.late, visit);
      addBars(own, "likely", visit.likely, visit);
    }
  }
}
