// What the marker has typed, as this browser keeps it. All tabs and all pages of one assignment share it.
//
// An edit is stored under its student, its column and its basis, which browser_marks.py explains. It holds:
//   value  the text that was typed
//   id     which a saved file lists in "browser edits". Once a file has it, the file has the last word on that cell.
//   over   the values that this browser has seen in the file's cell, or saved in it. Any other is someone else's.
//   at     when it was stored

class Edits {
  constructor({ assignment, edition, firstVersion }) {
    this.prefix = `astrolib 2 ${assignment} ${edition} `;
    this.firstVersion = firstVersion;
    this.unstored = new Map(); // a browser may refuse to store anything for a local file, or be full
  }

  get(key) {
    return this.unstored.get(key) ?? this.withStorage((storage) => storage.getItem(key));
  }

  set(key, text) {
    this.unstored.set(key, text);
    this.withStorage((storage) => {
      storage.setItem(key, text);
      this.unstored.delete(key);
    });
  }

  withStorage(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }

  /** Store an edit. One that has just been typed has no id yet. */
  record({ student, column, basis, value, over, id = "e" + Math.random().toString(36).slice(2, 8) }) {
    const content = { value, id, over: [...new Set(over)], at: Date.now() };
    this.set(this.prefix + JSON.stringify([student, column, basis]), JSON.stringify(content));
  }

  /** Every edit of this assignment, from the oldest to the newest. */
  all() {
    const keys = new Set([...(this.withStorage(Object.keys) ?? []), ...this.unstored.keys()]);
    const edits = [...keys].filter((key) => key.startsWith(this.prefix)).map((key) => {
      const [student, column, basis] = JSON.parse(key.slice(this.prefix.length));
      return { student, column, basis, ...JSON.parse(this.get(key)) };
    });
    return [...this.ofFirstVersion(), ...edits.sort((one, other) => one.at - other.at)];
  }

  /** The page of release c2a96f0 stored the bare text, under a name that stood for the file and the answer. */
  *ofFirstVersion() {
    for (const [key, { student, bases }] of Object.entries(this.firstVersion)) {
      for (const [column, basis] of Object.entries(bases)) {
        const value = this.get(`astrolib ${key} ${column}`);
        const id = `f${key.slice(0, 6)}${column.slice(0, 3).trim()}`;
        if (value) yield { student, column, basis, value, id, over: [] };
      }
    }
  }
}
