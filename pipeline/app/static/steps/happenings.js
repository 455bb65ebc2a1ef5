// One driver's trips in the plan in force, to be marked with what really happened.

import { make, whole } from "../shared/dom.js";

function tick(words, checked, changed) {
  return make("label", make("input", { type: "checkbox", checked, onchange: ({ target }) => changed(target.checked) }), ` ${words}`);
}

// Gives table rows. They change `news`, and then call `save`.
export function happenings({ stops, names }, news, vehicle, save) {
  const own = stops.map((stop, row) => ({ ...stop, row })).filter((stop) => stop.vehicle === vehicle);
  const miss = (rows, missed) => {
    news.missed = [...news.missed.filter((row) => !rows.includes(row)), ...(missed ? rows : [])];
    save();
  };
  const stopRow = ({ row, site, regimens, complete }) => {
    const onchange = ({ target }) => {
      if (target.value.trim()) news.actual[row] = target.value.trim();
      else delete news.actual[row];
      save();
    };
    const actual = make("input", { value: news.actual[row] ?? "", placeholder: "real time", size: 9, ariaLabel: `When the stop at ${names[site]} was really complete`, onchange });
    return make("tr", make("th", names[site] ?? site), make("td", `${whole(Number(regimens))} regimens`), make("td", `complete ${complete} `, actual), make("td", tick("Did not happen", news.missed.includes(row), (missed) => miss([row], missed))));
  };
  return [...new Set(own.map((stop) => stop.trip))].map((trip) => {
    const calls = own.filter((stop) => stop.trip === trip);
    const [{ started, start, kept, row: first }, rows] = [calls[0], calls.map((stop) => stop.row)];
    const below = started ? calls.map(stopRow) : [];
    const mark = started
      ? tick("Never left", rows.every((row) => news.missed.includes(row)), (missed) => {
        for (const line of below) line.querySelector("[type=checkbox]").checked = missed;
        miss(rows, missed);
      })
      : tick("Keep as it is", news.keep[first] ?? kept, (keep) => {
        for (const row of rows) news.keep[row] = keep;
        save();
      });
    const title = [make("b", `Trip ${trip}`), ` ${started ? "started" : "starts"} ${start}`, !started && `: ${calls.map(({ site }) => names[site] ?? site).join(", ")}`];
    return [make("tr.shaded", make("th", { colSpan: 3 }, title), make("td", mark)), ...below];
  });
}
