// Cells that can be typed in and pasted over. Only a page of rows is drawn, so a state's list stays quick.

import { button, fill, make, options, sentence, whole } from "../shared/dom.js";

const PAGE = 50;
const KINDS = [["pod", "POD"], ["ldc", "LDC"], ["depot", "Depot"]];
const FIRST = ["id", "name", "kind", "rate_per_hour", "regimens", "served_by", "address"];

// As spreadsheets copy cells: tabs between them, and quotes round any that holds a tab or a new line.
export function pastedCells(text) {
  const rows = [[]];
  const body = `${text.replace(/\r\n?/g, "\n").replace(/\n$/, "")}\n`;
  for (const [, quoted, plain, end] of body.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"').replaceAll("\n", ", ") ?? plain).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

export class Sheet {
  // `change` is given a function that alters the table.
  constructor(node, pager, filter, change) {
    Object.assign(this, { node, pager, filter, change, first: 0, inputs: new Map(), layout: "" });
    filter.oninput = () => this.turnTo(0);
  }

  show(table) {
    this.table = table;
    const layout = JSON.stringify([table.headings, table.columns, table.rows.length]);
    if (layout === this.layout) this.refresh();
    else this.turnTo(this.first);
    this.layout = layout;
  }

  // The depot and LDCs come first, as do the columns that podroute uses.
  arrange() {
    const { headings, rows, columns } = this.table;
    this.uses = headings.map((heading) => Object.keys(columns).find((column) => heading && columns[column] === heading));
    const rank = (index) => [...FIRST, ...Object.keys(columns), undefined].indexOf(this.uses[index]);
    this.across = [...headings.keys()].sort((a, b) => rank(a) - rank(b));
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const kind = (row) => ["ldc", "depot"].indexOf(rows[row][this.uses.indexOf("kind")]?.toLowerCase());
    this.down = [...rows.keys()].filter((row) => words.every((word) => rows[row].join(" ").toLowerCase().includes(word))).sort((a, b) => kind(b) - kind(a));
  }

  turnTo(first) {
    const focused = [...this.inputs].find(([, input]) => input === document.activeElement)?.[0];
    this.arrange();
    this.first = first < this.down.length ? first : 0;
    this.inputs.clear();
    const { headings } = this.table;
    const head = this.across.map((index) => make(`th.${this.uses[index] ? `use-${this.uses[index]}` : "unused"}`, { title: headings[index] }, this.uses[index] ? this.table.titles[this.uses[index]] : headings[index]));
    const shown = this.down.slice(this.first, this.first + PAGE);
    const remove = (row) => button("×", () => this.change(({ rows }) => rows.splice(row, 1)), { className: "icon", ariaLabel: `Remove row ${row + 2}`, title: "Remove this site", tabIndex: 0 });
    const body = shown.map((row) => make("tr", make("td.edge", remove(row)), this.across.map((index) => make("td", this.input(row, index), make("small")))));
    fill(this.node, make("table", make("thead", make("tr", make("th.edge"), head)), make("tbody", body)));
    const last = this.first + shown.length;
    fill(this.pager, this.down.length > PAGE && [
      `${whole(this.first + 1)} to ${whole(last)} of ${whole(this.down.length)} `,
      button("Earlier rows", () => this.turnTo(this.first - PAGE), { disabled: !this.first }),
      button("Later rows", () => this.turnTo(last), { disabled: last >= this.down.length }),
    ]);
    this.refresh();
    this.inputs.get(focused)?.focus();
  }

  input(row, index) {
    const isKind = this.uses[index] === "kind";
    const node = isKind ? options(make("select"), KINDS) : make("input", { autocomplete: "off" });
    node.ariaLabel = `${this.uses[index] ? this.table.titles[this.uses[index]] : this.table.headings[index]}, row ${row + 2}`;
    node.oninput = () => { node.typing = true; };
    node.onchange = () => {
      node.typing = false;
      if (this.inputs.get(`${row} ${index}`) === node) this.change(({ rows }) => { rows[row][index] = node.value; });
    };
    node.onkeydown = (event) => {
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      const next = this.down[this.down.indexOf(row) + step];
      if (isKind || next === undefined) return;
      event.preventDefault();
      node.blur();
      this.reveal(next, index);
    };
    node.onpaste = (event) => this.paste(event, row, index);
    this.inputs.set(`${row} ${index}`, node);
    return node;
  }

  paste(event, row, index) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    event.target.typing = false;
    const [down, across] = [this.down.slice(this.down.indexOf(row)), this.across.slice(this.across.indexOf(index))];
    this.change(({ headings, rows }) => pastedCells(text).forEach((cells, line) => {
      const target = rows[down[line] ?? rows.push(headings.map(() => "")) - 1];
      cells.forEach((value, step) => {
        // Cells beyond the last column get one of their own, so that none is lost.
        if (step >= across.length) {
          across.push(headings.push(`Column ${headings.length + 1}`) - 1);
          for (const other of rows) other.push("");
        }
        target[across[step]] = value;
      });
    }));
  }

  refresh() {
    const { rows, faults } = this.table;
    const said = new Map(faults.map(({ address: [row, column], ...fault }) => [`${row} ${column ? this.uses.indexOf(column) : this.across[0]}`, fault]));
    for (const [key, input] of this.inputs) {
      const [row, index] = key.split(" ").map(Number);
      const value = rows[row][index];
      if (!input.typing) input.value = input.tagName === "SELECT" ? value.toLowerCase() || "pod" : value;
      const fault = said.get(key);
      const blank = fault?.unfilled;
      input.parentNode.className = fault ? (blank ? "unfilled" : "wrong") : "";
      input.nextSibling.textContent = fault && !blank ? sentence(fault.beside) : "";
    }
  }

  reveal(row, index) {
    const key = `${row} ${index < 0 ? this.across[0] : index}`;
    if (!this.inputs.has(key)) {
      if (!this.down.includes(row)) this.filter.value = "";
      this.arrange();
      this.turnTo(Math.max(Math.floor(this.down.indexOf(row) / PAGE), 0) * PAGE);
    }
    this.inputs.get(key)?.focus();
    this.inputs.get(key)?.select?.();
  }
}
