// The scenario's form, built from its schema. Each field is saved as it is left.

import { button, fill, make, options, sentence, whole } from "./dom.js";
import { fileChoice } from "./file_choice.js";
import { isSaving, send } from "./server.js";

const dig = (values, address) => address.reduce((node, step) => node?.[step], values);

export class ScenarioForm {
  // `draw` lays the cards out, and `changed` hears of each new state.
  constructor(state, draw, changed) {
    Object.assign(this, { draw, changed });
    this.rebuild(state);
  }

  rebuild(state) {
    Object.assign(this, { state, slots: new Map() });
    this.draw(this);
    this.update(state);
  }

  // Leaves the fields where they are, since the planner is by now typing in the next one.
  update(state) {
    this.state = state;
    for (const [path, { node, note, hint, control, address }] of this.slots) {
      const faults = state.faults.filter((fault) => this.nearest(fault.address) === path);
      const wrong = faults.filter((fault) => !fault.unfilled);
      const said = wrong.map((fault) => sentence(fault.beside)).join(" ");
      note.textContent = said || state.times[path] || hint;
      node.classList.toggle("wrong", wrong.length > 0);
      node.classList.toggle("unfilled", Boolean(control) && faults.length > wrong.length);
      if (control) control.ariaInvalid = String(wrong.length > 0);
      if (control && !isSaving() && !control.contains(document.activeElement)) control.show(dig(state.values, address) ?? "");
    }
    this.changed(state, this);
  }

  // The field that a fault is about, or else the nearest thing on the page that holds it.
  nearest(address) {
    return address.map((_, cut) => address.slice(0, address.length - cut).join(".")).find((path) => this.slots.has(path));
  }

  goTo(address) {
    const { node } = this.slots.get(this.nearest(address)) ?? {};
    for (let fold = node?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    node?.scrollIntoView({ block: "center" });
    node?.querySelector("input, select")?.focus();
  }

  slot(address, node, hint, control) {
    const note = make(`small.${control?.isTime ? "time" : ""}`, { id: `note-${address.join("-")}` });
    control?.setAttribute("aria-describedby", note.id);
    this.slots.set(address.join("."), { node, note, hint, control, address });
    node.append(note);
    return node;
  }

  control(field, address, title) {
    const save = async (text) => {
      try {
        this.update(await send("fill_in", { address, text }));
      } catch (error) {
        // What was refused must not stay in the field, as if it had been saved.
        if (!error.shown) this.slots.get(address.join("."))?.control.show(dig(this.state.values, address) ?? "");
        throw error;
      }
    };
    if (field.kind === "file") return fileChoice(title, "", save);
    const example = field.example ?? (field.required ? "" : "optional");
    let node = make("input", { autocomplete: "off", placeholder: field.default ?? example });
    let show = (text) => { node.value = field.kind === "count" && /^\d+$/.test(text) ? whole(Number(text)) : text; };
    if (field.kind === "flag") {
      node.type = "checkbox";
      show = (text) => { node.checked = text === "true"; };
    } else if (field.kind === "datetime") {
      node.type = "datetime-local";
      show = (text) => { node.value = text.slice(0, 16); };
    } else if (field.kind === "choice" || address.at(-1) === "base") {
      const pairs = field.kind === "choice" ? field.choices : Object.entries(this.state.bases);
      node = make("select");
      show = (text) => options(node, pairs, text || field.default || "");
    } else if (address.join() === "timezone") node.setAttribute("list", "zones");
    node.onchange = () => save(field.kind === "flag" ? String(node.checked) : node.value);
    return Object.assign(node, { show, isTime: field.kind === "moment", ariaLabel: title, name: address.join(".") });
  }

  field(field, address) {
    const { title, help: note } = field;
    if (field.kind === "rows") return this.rows(field, address);
    if (field.kind === "section") return this.slot(address, make("details.wide", make("summary", title), this.fields(field.fields, address)), "");
    const control = this.control(field, address, title);
    const name = make("span.name", title);
    const node = field.kind === "flag" ? make("label.tickbox.wide", control, title) : make(field.kind === "file" ? "div.field.wide" : "label.field", name, control);
    const terse = field.required || ["moment", "choice", "count"].includes(field.kind);
    return this.slot(address, node, note ?? (terse ? "" : sentence(field.hint)), control);
  }

  fields(fields, address) {
    return make("div.fields", fields.map((field) => this.field(field, [...address, field.key])));
  }

  rows(field, address) {
    const noun = field.key === "waves" ? "wave" : "group";
    const given = dig(this.state.values, address);
    const count = Array.isArray(given) ? given.length : 0;
    const change = async (name, more, focus) => {
      this.rebuild(await send(name, { address, ...more }));
      this.goTo(focus);
    };
    const lines = Array.from({ length: count }, (_, row) => [
      make(
        "tr",
        make("th", String(row + 1)),
        field.fields.map((inner) => {
          const control = this.control(inner, [...address, row, inner.key], `${inner.title}, ${noun} ${row + 1}`);
          return this.slot([...address, row, inner.key], make(`td.key-${inner.key}`, control), "", control);
        }),
        make("td", count > 1 && button("×", () => change("remove_row", { row }, address), { className: "icon", ariaLabel: `Remove ${noun} ${row + 1}` })),
      ),
      make("tr", make("td"), this.slot([...address, row], make("td", { colSpan: field.fields.length }), "")),
    ]);
    const head = make("tr", make("th", noun === "wave" && field.title), field.fields.map((inner) => make("th", inner.title)), make("th"));
    const add = button(`Add a ${noun}`, () => change("add_row", {}, [...address, count, field.fields[0].key]));
    return this.slot(address, make("div.wide.rows-field", make("table.entry", head, lines), add), "");
  }

  // One section of the scenario. The keys above the first section have the key "".
  card(key) {
    const field = this.state.form.fields.find((one) => one.key === key);
    const { title, help: note } = field ?? this.state.form;
    const node = make(`section.card.card-${key}`, make("h2", title), note && make("p.lead", note));
    if (!field) node.append(this.fields(this.state.form.fields.filter((one) => !one.fields.length && !["format", "sites"].includes(one.key)), []));
    else if (field.kind === "rows") node.append(this.rows(field, [key]));
    else this.slot([key], node, "").lastChild.before(this.fields(field.fields, [key]));
    return node;
  }
}

export function showTotals(node, { supply, need }) {
  const bar = make("progress", { max: need || 1, value: supply, ariaLabel: "Supply against need" });
  const gap = supply - need;
  node.className = need === null ? "" : gap < 0 ? "lacking" : "covered";
  fill(
    node,
    need !== null && bar,
    make("span", "Supply ", make("b", whole(supply)), need === null ? ". The need shows once the PODs' hours and rates are known." : [" against a need of ", make("b", whole(need))]),
    need !== null && make("strong", gap < 0 ? `${whole(-gap)} short` : gap ? `${whole(gap)} to spare` : "Just enough"),
  );
}
