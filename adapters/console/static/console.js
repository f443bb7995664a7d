// Every page works without this. It adds charts, live pieces, and a few conveniences.
"use strict";

const REFRESH_MILLISECONDS = 1000;

for (const element of document.querySelectorAll("[data-chart]")) {
  const { data, layout } = JSON.parse(element.dataset.chart);
  Plotly.newPlot(element, data, layout, { displayModeBar: false, responsive: true });
}

// A piece is left alone while the user is typing in it, or about to click in it.
async function keepLive(element) {
  let pressed = false;
  element.addEventListener("pointerdown", () => (pressed = true));
  document.addEventListener("pointerup", () => setTimeout(() => (pressed = false)));
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MILLISECONDS));
    if (document.hidden) continue;
    const response = await fetch(element.dataset.live).catch(() => null);
    if (response?.status === 401) return location.reload();
    element.classList.toggle("stale", !response?.ok);
    const html = response?.ok && (await response.text());
    const typing = element.contains(document.activeElement) && document.activeElement.matches("input");
    if (html && !pressed && !typing) element.innerHTML = html;
  }
}
if (!document.body.classList.contains("past")) {
  document.querySelectorAll("[data-live]").forEach(keepLive);
}

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-auto] select")) event.target.form.requestSubmit();
});

// `data-fill` holds values for the fields of the form that `data-form` selects.
document.addEventListener("click", (event) => {
  const source = event.target.closest("[data-fill]");
  const form = source && document.querySelector(source.dataset.form);
  if (!form) return;
  for (const [name, value] of Object.entries(JSON.parse(source.dataset.fill))) {
    form.elements[name].value = value;
  }
});

// A new row is the last one, emptied and numbered on.
document.addEventListener("click", (event) => {
  if (!event.target.matches("[data-add-row]")) return;
  const rows = event.target.parentElement.querySelector("[data-rows]");
  const count = rows.children.length;
  const renumber = (name) => name.replace(`${rows.dataset.rows}.${count - 1}`, `${rows.dataset.rows}.${count}`);
  const row = rows.appendChild(rows.lastElementChild.cloneNode(true));
  for (const inner of row.querySelectorAll("[data-rows]")) inner.dataset.rows = renumber(inner.dataset.rows);
  for (const input of row.querySelectorAll("[name]")) {
    input.name = renumber(input.name);
    input.ariaLabel &&= input.ariaLabel.replace(/row \d+$/, `row ${count + 1}`);
    if (!["hidden", "checkbox"].includes(input.type)) input.value = "";
    if (input.selectedIndex < 0) input.selectedIndex = 0;
  }
});
