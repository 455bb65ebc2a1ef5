// The head of the panel: a few figures, with the sentences behind them folded away.

function figures(className, pairs) {
  return element("dl", `figures ${className}`, ...pairs.map(([value, name]) => element("div", "", element("dd", "", value), element("dt", "", name))));
}

function folded(className, title, lines) {
  return element("details", className, element("summary", "", title), ...lines.map((line) => element("p", "", line)));
}

function planFigures() {
  const late = data.minSlack < 0;
  const others = data.figures.slack.map(([value, name]) => `${name} ${value}`);
  return [
    element("p", `verdict ${late ? "short" : ""}`, element("b", "", `${minutes(data.minSlack)} minutes`), data.event ? " least slack from now" : " least slack"),
    element("p", "beside", [span(data.minSlack) + (late ? " too late" : ""), ...others].join(" \u00b7 ")),
    figures("work", data.figures.work),
    late && element("p", "warning short", "Some PODs run out of stock. They are drawn as red rings, at the end of dashed lines."),
    folded("words", "Where it falls, and what limits it", data.headline),
  ];
}

function drawAnswer() {
  const planned = data.trips.length > 0;
  const warnings = data.warnings.length > 0 && folded("warning", counted(data.warnings.length, "warning"), data.warnings);
  if (warnings) warnings.open = true;
  const notes = data.notes.length > 0 && folded("words", counted(data.notes.length, "note"), data.notes);
  const answer = planned ? planFigures() : data.headline.map((line, index) => element("p", index ? "" : "verdict", line));
  byId("answer").replaceChildren(...[
    element("h1", "", data.title),
    data.event && element("p", "standing", data.event.standing, ...data.event.lost.map(([vehicle]) => ` ${vehicle} is lost.`)),
    data.short && element("p", "warning short", data.short),
    element("div", "overview", ...data.alarms.map((alarm) => element("p", "warning short", alarm)), ...answer, warnings, notes),
    data.estimated && element("p", "warning", data.travelNote),
  ].filter(Boolean));
  byId("notes").replaceChildren(
    element("p", "", !data.estimated && data.travelNote),
    element("p", "", planned && `${data.timesNote} Plan ${data.fingerprint}.`),
  );
}
