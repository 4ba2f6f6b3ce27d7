// Shows the marks of the saved file with this browser's edits laid over them, and saves the two together.

const data = JSON.parse(document.getElementById("grades").textContent);
const edits = new Edits(data);
const OPENED = `astrolib opened ${data.fingerprint}`; // where the browser keeps a file that the marker has opened
const embedded = new Sheet(data);
const students = [...document.querySelectorAll("main > section")].map((section, k) => ({
  ...data.students[k],
  section,
  identity: embedded.identity(embedded.students[k]),
  fields: [...section.querySelectorAll("[data-column]")],
}));
let unsaved = false;

const isNumeric = (field) => "most" in field.dataset;
const sameValue = (one, other) => one.trim() === other.trim() || toNumber(one) === toNumber(other);

/** A fresh copy of the file that the page starts from. */
function startingSheet() {
  return new Sheet(JSON.parse(edits.get(OPENED)) ?? data);
}

/** Each student's row in a sheet, or null if that sheet has other students or other work than this page. */
function rowsIn(sheet) {
  const left = [...sheet.students];
  const rows = students.map(({ identity }) => {
    const position = left.findIndex((row) => sheet.identity(row) === identity);
    return position < 0 ? null : left.splice(position, 1)[0];
  });
  const filled = students.flatMap(({ bases }) => Object.keys(bases));
  const complete = [...filled, "earlier marks", "browser edits"].every((column) => sheet.columns.includes(column));
  return complete && !left.length && !rows.includes(null) ? rows : null;
}

/** Whether an edit is this student's. The same files have longer names in a zip file that holds their folder. */
function belongs(edit, student) {
  if (edit.student === student.key) return true;
  const alike = ({ key }) => key.endsWith(`/${edit.student}`) || edit.student.endsWith(`/${key}`);
  if (!alike(student) || students.some(({ key }) => key === edit.student)) return false;
  return students.filter(alike).length === 1 && edit.basis === student.bases[edit.column];
}

/** For each field of a student: the value that counts, and the edits that do not. */
function reconcile(student, sheet, row, allEdits) {
  const saved = sheet.cell(row, "browser edits").split(" ");
  const own = allEdits.filter((edit) => belongs(edit, student));
  return student.fields.map((field) => {
    const { column } = field.dataset;
    const inFile = isCodeColumn(column) ? sheet.codeByHand(row, student.fromChecks) : sheet.cell(row, column);
    const newestByBasis = new Map(own.filter((edit) => edit.column === column).map((edit) => [edit.basis, edit]));
    const pending = [...newestByBasis.values()].filter((edit) => !saved.includes(edit.id));
    const current = pending.find((edit) => edit.basis === student.bases[column]);
    const applies = current && ["", current.value, ...current.over].some((seen) => sameValue(seen, inFile));
    const setAside = pending.filter((edit) => (edit !== current || !applies) && edit.value.trim() && !sameValue(edit.value, inFile));
    const remarks = setAside.map((edit) => describe(edit, edit === current));
    return { field, column, inFile, value: applies ? current.value : inFile, pending, remarks };
  });
}

function describe({ column, value }, overruledByFile) {
  const what = isCodeColumn(column) ? "points for the code" : column.replace(/(q\d+) by hand.*/, "points for $1");
  const when = overruledByFile ? "Typed in a browser, but the file has something else" : "For an earlier submission";
  return `${when} (${what}): ${value}`;
}

function show() {
  const sheet = startingSheet();
  const allEdits = edits.all();
  document.getElementById("source").textContent = sheet.source;
  rowsIn(sheet).forEach((row, k) => {
    const states = reconcile(students[k], sheet, row, allEdits);
    for (const state of states) {
      state.field.seen = [state.inFile, ...state.pending.flatMap((edit) => edit.over)];
      if (state.field.value !== state.value) state.field.value = state.value;
      validate(state.field);
    }
    const earlier = [sheet.cell(row, "earlier marks"), ...states.flatMap((state) => state.remarks)];
    students[k].section.querySelector("[data-earlier]").textContent = earlier.filter(Boolean).join("\n");
  });
  showProgress();
}

function validate(field) {
  if (!isNumeric(field)) return;
  const { least, most } = field.dataset;
  const points = toNumber(field.value);
  const valid = !field.value.trim() || (points >= Number(least) && points <= Number(most));
  field.setCustomValidity(valid ? "" : `This must be a number from ${least} to ${most}.`);
}

function showProgress() {
  const isGiven = (field) => !field.dataset.column.includes("(of ") || field.value.trim() || field.placeholder;
  const done = students.filter(({ fields }) => fields.every((field) => field.validity.valid && isGiven(field)));
  document.getElementById("progress").textContent = `${done.length} of ${students.length} marked`;
}

function remember(student, field) {
  const { column } = field.dataset;
  edits.record({ student: student.key, column, basis: student.bases[column], value: field.value, over: field.seen });
}

function save() {
  show(); // another tab may have been typed in
  if (!students.every(({ fields }) => fields.every((field) => field.reportValidity()))) return;
  const sheet = startingSheet();
  const allEdits = edits.all();
  rowsIn(sheet).forEach((row, k) => {
    for (const state of reconcile(students[k], sheet, row, allEdits)) write(state, students[k], sheet, row);
  });
  const href = URL.createObjectURL(new Blob([sheet.asCsv()], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: data.savedAs }).click();
  unsaved = false;
  show();
}

function write({ field, column, inFile, value, pending, remarks }, student, sheet, row) {
  for (const remark of remarks) sheet.append(row, "earlier marks", remark, "\n");
  for (const edit of pending) {
    sheet.append(row, "browser edits", edit.id, " ");
    if (edit.value === value) edits.record({ ...edit, over: [...edit.over, value] });
  }
  if (value === inFile) return;
  const cell = isNumeric(field) && value.trim() ? toNumber(value) : value.trim() && value;
  if (isCodeColumn(column)) sheet.setCodeByHand(row, cell, student.fromChecks);
  else sheet.setCell(row, column, cell);
}

async function openFile(file) {
  const fault = document.getElementById("fault");
  const update = `astrolib grade ASSIGNMENT -o ${file.name} --update`;
  let sheet;
  try {
    sheet = Sheet.parse(file.name, new Uint8Array(await file.arrayBuffer()));
  } catch {
    fault.textContent = `${file.name} was not opened, because it is not in UTF-8. Save it as "CSV UTF-8", or run: ${update}`;
    return;
  }
  if (!sheet || !rowsIn(sheet)) {
    fault.textContent = `${file.name} was not opened, because it has other students, work or columns than this page. To get its own page, run: ${update}`;
    return;
  }
  fault.textContent = "";
  edits.set(OPENED, JSON.stringify({ source: sheet.source, above: sheet.above, table: sheet.table }));
  show();
}

for (const student of students) {
  const checked = Object.values(student.fromChecks);
  for (const field of student.fields) {
    if (isCodeColumn(field.dataset.column) && checked.length) field.placeholder = sum(checked);
    field.addEventListener("input", () => {
      remember(student, field);
      unsaved = true;
      validate(field);
      showProgress();
    });
  }
}
const picker = document.getElementById("picker");
picker.addEventListener("change", async () => {
  if (picker.files.length) await openFile(picker.files[0]);
  picker.value = ""; // so that the same file can be opened again
  document.getElementById("fault").scrollIntoView({ block: "nearest" });
});
document.getElementById("open").addEventListener("click", () => picker.click());
document.getElementById("save").addEventListener("click", save);
addEventListener("storage", show);
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
show();
