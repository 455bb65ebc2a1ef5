"use strict";

const picker = document.getElementById("sheets");
function showChosen() {
  for (const sheet of document.querySelectorAll(".sheet")) {
    sheet.hidden = picker.value !== "" && sheet.id !== picker.value && !sheet.classList.contains(picker.value);
  }
}
picker.addEventListener("change", showChosen);
document.getElementById("print").addEventListener("click", () => print());
showChosen();
