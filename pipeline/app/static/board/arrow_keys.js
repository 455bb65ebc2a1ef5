// Makes many lines of buttons one tab stop, within which the arrow keys move.

/**
 * @param {HTMLElement} node Its lines have `data-line`.
 * @returns {() => void} To be called after each redraw.
 */
export function withArrowKeys(node) {
  let current = "";
  /** @param {Element} line */
  const buttonsOf = (line) => [...line.querySelectorAll("button")];
  const lines = () => [...node.querySelectorAll("[data-line]")].map(buttonsOf).filter((own) => own.length);

  function settle() {
    const every = lines().flat();
    const stop = every.find((one) => one.dataset.key === current) ?? every[0];
    for (const one of every) one.tabIndex = one === stop ? 0 : -1;
  }

  node.addEventListener("focusin", ({ target }) => {
    if (!(target instanceof HTMLButtonElement && target.closest("[data-line]"))) return;
    current = target.dataset.key ?? "";
    settle();
  });
  node.addEventListener("keydown", (event) => {
    const [grid, here] = [lines(), /** @type {HTMLButtonElement} */ (event.target)];
    const row = grid.findIndex((own) => own.includes(here));
    if (row < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const column = grid[row].indexOf(here);
    /** @param {HTMLButtonElement} one */
    const offset = (one) => Math.abs(one.getBoundingClientRect().x - here.getBoundingClientRect().x);
    /** @param {HTMLButtonElement[] | undefined} own */
    const nearest = (own) => own?.toSorted((one, other) => offset(one) - offset(other))[0];
    /** @type {Record<string, () => HTMLButtonElement | undefined>} */
    const moves = {
      ArrowLeft: () => grid[row][column - 1],
      ArrowRight: () => grid[row][column + 1],
      ArrowUp: () => nearest(grid[row - 1]),
      ArrowDown: () => nearest(grid[row + 1]),
      Home: () => grid[row][0],
      End: () => grid[row].at(-1),
    };
    if (!(event.key in moves)) return;
    event.preventDefault();
    moves[event.key]()?.focus();
  });
  return settle;
}
