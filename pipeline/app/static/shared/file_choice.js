// A place to drop a file, or to pick one.

import { button, fill, make } from "./dom.js";
import { patiently } from "./frame.js";
import { upload } from "./server.js";

// `chosen` is given the copy's name in the folder.
export function takesFiles(target, input, chosen) {
  const take = async (file) => {
    target.classList.remove("over");
    if (file) await chosen(await patiently(upload(file), `Copying ${file.name}`));
  };
  input.onchange = () => take(input.files[0]).finally(() => { input.value = ""; });
  target.ondragover = () => target.classList.add("over");
  target.ondragleave = () => target.classList.remove("over");
  target.ondrop = ({ dataTransfer }) => take(dataTransfer.files[0]);
}

export function fileChoice(title, name, changed) {
  const input = make("input.unseen", { type: "file", ariaLabel: title });
  const [shown, node] = [make("span"), make("span.file")];
  const show = (now) => fill(shown, now ? [now.replace(/^inputs\//, ""), " ", button("Remove", () => change(""), { className: "link" })] : make("span.soft", "or drop it here"));
  const change = async (now) => {
    await changed(now);
    show(now);
  };
  node.append(make("label.button", input, "Choose a file"), shown);
  takesFiles(node, input, change);
  show(name);
  return Object.assign(node, { show });
}
