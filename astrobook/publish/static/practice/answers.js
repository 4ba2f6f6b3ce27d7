// The boxes in which the reader types a number, and the memory of the hints and the checklist.

// For each box, by the id of its prompt: a function that types a number into it and checks it.
const fillAnswer = new Map();

function element(tag, className = "", ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children); // as text, whatever it holds
  return made;
}

// The reply at this place of a part's key. The book's own replies come first, and are in the page, typeset.
function replyFor(part, place, plainText) {
  const typeset = part.querySelectorAll(":scope > .reply")[place - 1];
  return typeset ? [...typeset.cloneNode(true).childNodes] : [element("p", "", plainText)];
}

function verdict(right, headline, ...reply) {
  return element("div", `verdict ${right ? "right" : "wrong"}`, element("b", "", headline), ...reply);
}

function addAnswerBox(part) {
  const asked = part.querySelector(".asked"), { name, unit } = asked.dataset;
  const key = JSON.parse(asked.dataset.key);
  const promptId = part.querySelector(".prompt").id;
  const storedAs = `${part.closest(".practice").id}/answer/${name}`;

  const input = Object.assign(element("input"), { type: "text", maxLength: 60, autocomplete: "off", spellcheck: false });
  input.setAttribute("autocapitalize", "off");
  input.setAttribute("aria-labelledby", promptId);
  input.setAttribute("aria-describedby", (asked.id = `${promptId}-asked`));
  const form = element("form", "", input, ...(unit ? [element("span", "unit", unit)] : []), element("button", "", "Check"));
  const feedback = element("div", "feedback");
  feedback.setAttribute("role", "status");
  asked.after(form, feedback);

  // practice/keys.py has the same rule.
  const placeOf = (value) => key.findIndex(({ values, within }) => Math.abs(value - values[0]) <= within[0]);

  function judge() {
    const { values, problem } = readNumber(input.value, unit);
    if (problem) return element("p", "", problem);
    const places = values.map(placeOf).filter((place) => place >= 0);
    const place = places.length ? Math.min(...places) : undefined;
    if (place === 0) return verdict(true, "Right.");
    const read = `That was read as ${Number(values[0].toPrecision(6))} ${unit}`.trim();
    const reply = key[place]?.reply ?? `${read}. Go through your steps again, or open a hint.`;
    return verdict(false, "Not yet.", ...replyFor(part, place, reply));
  }

  function show(checked) {
    feedback.replaceChildren(...(checked ? [judge()] : []));
    part.classList.toggle("solved", Boolean(feedback.querySelector(".right")));
  }

  function update(checked) {
    show(checked);
    memory.keep(storedAs, { text: input.value, checked });
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    update(true);
  });
  input.addEventListener("input", () => update(false));
  fillAnswer.set(promptId, (value) => {
    // Rounding must not push a value at the edge of the tolerance over it.
    const rounded = Number(value.toPrecision(4));
    input.value = placeOf(rounded) === 0 ? rounded : value;
    update(true);
  });

  // An answer is judged afresh, since a later edition may have another key.
  const stored = memory.recall(storedAs, {});
  input.value = typeof stored.text === "string" ? stored.text : "";
  show(stored.checked === true);
}

// Remember a property, such as "open", of each of several elements.
function rememberEach(elements, property, event, storedAs) {
  const stored = memory.recall(storedAs, []);
  elements.forEach((each, place) => {
    if (stored[place] === true) each[property] = true;
    each.addEventListener(event, () => memory.keep(storedAs, elements.map((other) => other[property])));
  });
}

for (const exercise of document.querySelectorAll(".practice")) {
  exercise.querySelectorAll(".answer-number").forEach(addAnswerBox);
  rememberEach([...exercise.querySelectorAll(".hints details")], "open", "toggle", `${exercise.id}/hints`);
  rememberEach([...exercise.querySelectorAll(".checklist input")], "checked", "change", `${exercise.id}/checklist`);
  // The theme would turn the page on an arrow key, and open its search on a slash.
  exercise.addEventListener("keydown", (event) => event.stopPropagation());
}
