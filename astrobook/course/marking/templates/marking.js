const { table: [header, ...rows], name, keys } = JSON.parse(document.getElementById("grades").textContent);
const fields = [...document.querySelectorAll("[data-column]")];
const rowOf = (field) => field.closest("section").dataset.row;
const keyOf = (field) => `astrolib ${keys[rowOf(field)]} ${field.dataset.column}`;
let unsaved = false;

// A browser may refuse to store anything for a local file. The page then warns before it closes.
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

function showProgress() {
  const done = [...document.querySelectorAll("section")].filter((section) =>
    [...section.querySelectorAll("input")].every((input) => (input.value || input.placeholder) && input.validity.valid),
  );
  document.getElementById("progress").textContent = `${done.length} of ${rows.length} marked`;
}

function asCell(value) {
  return typeof value === "number" ? value : `"${value.replaceAll('"', '""')}"`;
}

function save() {
  if (!fields.every((field) => field.reportValidity())) return;
  const filled = rows.map((row) => [...row]);
  for (const field of fields) {
    const text = /^[=+\-@]/.test(field.value.normalize("NFKC").trimStart()) ? `'${field.value}` : field.value;
    const value = field.type === "number" && field.value !== "" ? Number(field.value) : text;
    const row = filled[rowOf(field)];
    if (value === "") continue;
    row[header.indexOf(field.dataset.column)] = value;
    // The marker's total for the code replaces the questions' own points.
    if (field.dataset.column.startsWith("autograded")) header.forEach((title, k) => /^q\d+ \(/.test(title) && (row[k] = ""));
  }
  const csv = [header, ...filled].map((row) => row.map(asCell).join(",") + "\r\n").join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  unsaved = false;
}

for (const field of fields) {
  field.value = stored((storage) => storage.getItem(keyOf(field))) ?? "";
  field.addEventListener("input", () => {
    stored((storage) => storage.setItem(keyOf(field), field.value));
    unsaved = true;
    showProgress();
  });
  // Scrolling over a number must not change it.
  field.addEventListener("wheel", () => field.type === "number" && field.blur(), { passive: true });
}
document.getElementById("save").addEventListener("click", save);
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
showProgress();

// Formulas only: the macros that make links or styles are left out.
window.MathJax = {
  tex: { inlineMath: [["$", "$"]], packages: ["base", "ams", "configmacros", "noundefined"], macros: { mmlToken: "" } },
  startup: { elements: [".typeset"] },
  options: { enableMenu: false },
};
