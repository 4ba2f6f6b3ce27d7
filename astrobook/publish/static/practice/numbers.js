// Read a number as people type it: 0,5 or 1/2 or 5e-3 or 3 × 10^-3, with a percent sign or a unit.
const readNumber = (() => {
  // Each group holds units of one kind, with their sizes.
  const UNITS = [
    [["s sec secs second seconds", 1], ["ms msec millisecond milliseconds", 1e-3], ["µs us", 1e-6],
     ["min mins minute minutes", 60], ["h hr hour hours", 3600]],
    [["Hz hertz /s /sec /second s^-1 s-1", 1], ["mHz", 1e-3], ["kHz /ms ms^-1", 1e3], ["/min /minute min^-1", 1 / 60]],
    [["V volts", 1], ["mV millivolts", 1e-3], ["µV uV", 1e-6]],
    [["nA", 1], ["pA", 1e-3]],
    [["mM", 1], ["µM uM micromolar", 1e-3], ["nM", 1e-6]],
    [["% percent", 0.01], ["x times fold -fold", 1]],
  ].map((group) => new Map(group.flatMap(([names, size]) => names.split(" ").map((name) => [plain(name), size]))));
  const PURE_NUMBER = UNITS.at(-1);

  const DIGITS = String.raw`(?:\d{1,3}(?: \d{3})+(?![\d/])|\d[\d.,]*|[.,]\d+)`;
  const SIGNED = String.raw`([+-]?) ?(?:10\^\(?([+-]?\d+)\)?|(${DIGITS})(?:(?:e| ?[x*] ?10\^\(?)([+-]?\d+)\)?)?)`;
  const TYPED = new RegExp(String.raw`^${SIGNED}(?: ?/ ?${SIGNED})?(.*)$`);

  // Case is dropped too, so MHz is taken for mHz. Nothing in the book is that fast.
  function plain(text) {
    const raised = text.replace(/[⁻⁰¹²³⁴-⁹]+/g, "^$&").replace(/(\d)([¼-¾⅐-⅞])/g, "$1 $2");
    return raised.normalize("NFKC").toLowerCase().replace(/[−–]/g, "-").replace(/[×·]/g, "x").replace(/⁄/g, "/")
      .replace(/\*\*/g, "^").replace(/\s+/g, " ").trim();
  }

  // 1,250 is one and a quarter to some readers and over a thousand to others, so there may be two readings.
  function readings(digits) {
    const found = [];
    if (/^[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?$/.test(digits)) found.push(digits.replace(/[, ]/g, ""));
    if (/^\d*[.,]?\d*$/.test(digits)) found.push(digits.replace(",", "."));
    if (/^[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(digits)) found.push(digits.replaceAll(".", "").replace(",", "."));
    return found;
  }

  function values(sign, barePower, digits, power) {
    return readings(digits ?? "1").map((reading) => Number(`${sign}${reading}e${barePower ?? power ?? 0}`));
  }

  // The factor that turns the typed unit into the one that was asked for, if they are of a kind.
  function conversion(typed, asked) {
    const spelling = typed.replace(/\.$/, "").replace("per cent", "percent").replace(/^(1 ?\/|per )/, "/").replaceAll(" ", "");
    const singular = (word) => word.replaceAll(" ", "").replace(/(?<=\w\w)s$/, "");
    if (!spelling || singular(spelling) === singular(asked)) return 1;
    const group = asked ? UNITS.find((units) => units.has(asked)) : PURE_NUMBER;
    return group?.has(spelling) ? group.get(spelling) / (group.get(asked) ?? 1) : undefined;
  }

  // Gives {values}, with the likeliest first, or {problem} in words.
  return (text, unit) => {
    const typed = plain(text).replace(/^(?:[\p{L}_][\p{L}\w]* ?=|[=≈~]|about) ?/u, "").replace(/(?<=\d\.\d+)\.$/, "");
    if (!typed) return { problem: "Type a number first." };
    const unreadable = { problem: "That could not be read. Type one number, such as 0.25, 1/4 or 2.5e-1." };
    const found = TYPED.exec(typed);
    if (!found) return unreadable;

    const rest = found[9].trim();
    const factor = conversion(rest, plain(unit));
    if (factor === undefined) {
      if (!/^[\p{L}%/ ]+$/u.test(rest)) return unreadable;
      return { problem: unit ? `That unit does not fit. Give the number in ${unit}.` : "This answer has no unit. Type only the number." };
    }
    const divisors = found[5] === undefined ? [1] : values(...found.slice(5, 9));
    const all = values(...found.slice(1, 5)).flatMap((top) => divisors.map((bottom) => (factor * top) / bottom));
    return all.length && all.every(Number.isFinite) ? { values: all } : unreadable;
  };
})();
