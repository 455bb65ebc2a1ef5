// The head of the panel: a few figures, with the sentences behind them folded away.

function figures(className, pairs) {
  return element("dl", `figures ${className}`, ...pairs.map(([value, name]) => element("div", "", element("dd", "", value), element("dt", "", name))));
}

function folded(className, title, lines) {
  return element("details", className, element("summary", "", title), ...lines.map((line) => element("p", "", line)));
}

function planFigures() {
  const words = folded("words", "Where it falls, and what limits it", data.headline);
  if (data.minSlack === null) return [element("p", "verdict", "No delivery to an open POD is still to be made."), figures("work", data.figures.work), words];
  const late = data.minSlack < 0;
  const others = data.figures.slack.map(([value, name]) => `${name} ${value}`);
  return [
    element("p", `verdict ${late ? "short" : ""}`, element("b", "", `${minutes(data.minSlack)} minutes`), data.event ? " remaining slack" : " least slack"),
    element("p", "beside", [span(data.minSlack) + (late ? " too late" : ""), ...others].join(" \u00b7 ")),
    figures("work", data.figures.work),
    words,
  ];
}

function drawAnswer() {
  const planned = data.trips.length > 0;
  const warnings = data.warnings.length > 0 && folded("warning", counted(data.warnings.length, "warning"), data.warnings);
  if (warnings) warnings.open = true;
  const notes = data.notes.length > 0 && folded("words", counted(data.notes.length, "note"), data.notes);
  const answer = planned ? planFigures() : data.headline.map((line, index) => element("p", index ? "" : "verdict", line));
  const stockout = data.minSlack < 0 && element("p", "warning short", [...data.stockout, "PODs that run out of stock are drawn as red rings, at the end of dashed lines."].join(" "));
  byId("answer").replaceChildren(...[
    element("h1", "", data.title),
    data.short && element("p", "warning short", data.short),
    data.event && element("p", "standing", data.event.standing, ...data.event.lost.map(([vehicle]) => ` ${vehicle} is out of action.`)),
    element("div", "overview", stockout, ...data.alarms.map((alarm) => element("p", "warning short", alarm)), ...answer, warnings, notes),
    data.estimated && element("p", "warning", data.travelNote),
  ].filter(Boolean));
  byId("notes").replaceChildren(
    element("p", "", !data.estimated && data.travelNote),
    element("p", "", planned && `${data.timesNote} Plan ${data.fingerprint}.`),
  );
}
