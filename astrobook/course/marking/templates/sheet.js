// The grades file, as the marking page reads and writes it. record.py and tables.py follow the same rules.

const QUESTION_COLUMN = /^(q\d+) \(of \d+\)$/;
const isCodeColumn = (column) => column.startsWith("autograded");
const isFormula = (text) => /^[=+\-@]/.test(text.normalize("NFKC").trimStart());
const plainTitle = (title) => String(title).trim().toLowerCase().replace(/\s+/g, " ");

/** A number with either decimal mark, or NaN. */
function toNumber(text) {
  const plain = text.trim().replace(",", ".").replace(/[−–]/, "-");
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

class Sheet {
  /** `table` begins with the titles, and `above` has any rows that stood over them. */
  constructor({ source, above, table }) {
    Object.assign(this, structuredClone({ source, above, table }));
    this.columns = this.table[0].map(plainTitle);
    const namesStudent = (row) => ["file", "student", "id"].some((column) => this.cell(row, column).trim());
    this.students = this.table.slice(1).filter(namesStudent);
  }

  /** The grades in a file that may have been through a spreadsheet, or null if it holds none. */
  static parse(source, bytes) {
    const text = decode(bytes);
    for (const separator of ",;\t") {
      const rows = splitCsv(text, separator).filter((row) => row.some((cell) => cell.trim()));
      const top = rows.findIndex((row) => row.map(plainTitle).includes("file"));
      if (top < 0) continue;
      const above = rows.slice(0, top).filter((row) => !row[0].startsWith("sep="));
      return new Sheet({ source, above, table: rows.slice(top) });
    }
    return null;
  }

  cell(row, column) {
    const text = String(row[this.columns.indexOf(column)] ?? "").replaceAll("\r\n", "\n");
    return text.startsWith("'") && isFormula(text.slice(1)) ? text.slice(1) : text;
  }

  setCell(row, column, value) {
    row[this.columns.indexOf(column)] = typeof value === "string" && isFormula(value) ? `'${value}` : value;
  }

  append(row, column, text, separator) {
    this.setCell(row, column, [this.cell(row, column), text].filter(Boolean).join(separator));
  }

  /** What tells a student's row from all others, in words that no spreadsheet garbles. */
  identity(row) {
    const work = this.cell(row, "stored work").split("/").at(-1) || this.cell(row, "file").replace(/[^ -~]/gu, "?");
    return `${work} ${this.cell(row, "id").replace(/[.,]0+$/, "")}`;
  }

  /** The points that a person has given the code, or "" if they are still those of the checks. */
  codeByHand(row, fromChecks) {
    const questions = this.columns.filter((column) => QUESTION_COLUMN.test(column));
    const points = questions.map((column) => toNumber(this.cell(row, column)));
    if (points.some(Number.isNaN)) return this.cell(row, this.columns.find(isCodeColumn));
    const asChecked = questions.every((column, k) => points[k] === fromChecks[QUESTION_COLUMN.exec(column)[1]]);
    return asChecked ? "" : String(sum(points));
  }

  /** A total for the code replaces the points of its questions. An empty one brings back those of the checks. */
  setCodeByHand(row, total, fromChecks) {
    const checked = Object.values(fromChecks);
    const restored = checked.length ? sum(checked) : "";
    this.setCell(row, this.columns.find(isCodeColumn), total === "" ? restored : total);
    for (const column of this.columns) {
      const question = QUESTION_COLUMN.exec(column)?.[1];
      if (question) this.setCell(row, column, total === "" ? (fromChecks[question] ?? "") : "");
    }
  }

  asCsv() {
    const quoted = (cell) => (typeof cell === "number" ? cell : `"${(cell ?? "").replaceAll('"', '""')}"`);
    const lines = [...this.above, ...this.table].map((row) => Array.from(row, quoted).join(",") + "\r\n");
    return "\ufeff" + lines.join(""); // the mark tells Excel that the file is UTF-8
  }
}

function sum(numbers) {
  return Number(numbers.reduce((total, each) => total + each, 0).toFixed(6));
}

/** Throws a TypeError if the bytes are in a code page, which would have to be guessed. */
function decode(bytes) {
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}

function splitCsv(text, separator) {
  const cells = new RegExp(`(?:"([^"]*(?:""[^"]*)*)"|([^${separator}\\r\\n]*))(${separator}|\\r\\n|\\r|\\n|$)`, "gy");
  const rows = [[]];
  for (const [, quoted, bare, ending] of text.matchAll(cells)) {
    rows.at(-1).push(quoted === undefined ? bare : quoted.replaceAll('""', '"'));
    if (ending !== separator) rows.push([]);
  }
  return rows;
}
