// A tariff version's form. The server rates what is typed and says which inputs it calls for.
// Inputs that exist are left alone, so typing is never disturbed.
const entry = document.querySelector("#entry[data-try]");
const trial = document.getElementById("trial");
let edition = 0;
let timer;

function changed() {
  edition += 1;
  trial.setAttribute("aria-busy", "true");
  clearTimeout(timer);
  timer = setTimeout(tryOut, 350);
}

async function tryOut() {
  const sent = edition;
  let fresh = null;
  try {
    const body = new URLSearchParams(new FormData(entry.closest("form")));
    const response = await fetch(entry.dataset.try, { method: "POST", body });
    fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector(".entry-body");
  } catch {
    // The note below says so, and the next keystroke tries again.
  }
  if (sent !== edition) return;
  if (fresh) follow(fresh);
  document.getElementById("trial-failed").hidden = Boolean(fresh);
  trial.removeAttribute("aria-busy");
}

function follow(fresh) {
  const pairs = (selector) =>
    [...fresh.querySelectorAll(selector)].map((next) => [document.getElementById(next.id), next]).filter(([shown]) => shown);
  for (const [shown, next] of pairs("[data-swap]")) shown.innerHTML = next.innerHTML;
  for (const [shown, next] of pairs("[data-state]")) {
    if (!shown.contains(document.activeElement)) shown.dataset.state = next.dataset.state;
  }
  for (const [shown, next] of pairs(".cell[id]")) followCell(shown, next);
  for (const [shown, next] of pairs("[data-cells]")) followCells(shown, next);
}

function followCell(shown, next) {
  shown.querySelector(".name").textContent = next.querySelector(".name").textContent;
  if (shown.dataset.choices !== next.dataset.choices) {
    shown.dataset.choices = next.dataset.choices;
    shown.querySelector("fieldset").innerHTML = next.querySelector("fieldset").innerHTML;
  }
  const isWrong = next.classList.contains("wrong");
  if (isWrong && shown.contains(document.activeElement) && !shown.classList.contains("wrong")) return; // still typing
  shown.className = next.className;
  shown.querySelector(".notes").innerHTML = next.querySelector(".notes").innerHTML;
  if (isWrong) shown.closest("details")?.setAttribute("open", "");
}

function followCells(shown, next) {
  const wanted = [...next.children];
  for (const cell of [...shown.children]) {
    if (!wanted.some(({ id }) => id === cell.id)) cell.remove();
  }
  wanted.forEach((cell, place) => {
    if (!document.getElementById(cell.id)) shown.insertBefore(cell, shown.children[place] ?? null);
  });
}

function addRow(table) {
  const total = table.querySelector(`[name="${table.dataset.prefix}-TOTAL_FORMS"]`);
  const template = table.querySelector("template");
  const index = Number(total.value);
  const row = template.innerHTML.replaceAll("__prefix__", index).replaceAll("__number__", index + 1);
  template.insertAdjacentHTML("beforebegin", row);
  total.value = index + 1;
  template.previousElementSibling.querySelector("input, select").focus();
  changed();
}

if (entry) {
  // A browser that restores a form on reload would restore the count of rows without the rows.
  entry.closest("form").setAttribute("autocomplete", "off");
  entry.addEventListener("input", changed);
  entry.addEventListener("change", changed);
  entry.addEventListener("click", (event) => {
    if (!event.target.matches(".add-row a")) return;
    event.preventDefault();
    addRow(event.target.closest(".rows"));
  });
}
