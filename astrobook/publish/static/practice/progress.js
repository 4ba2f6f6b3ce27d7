// Show which of the page's exercises are done, and offer to clear all that the browser remembers.
(() => {
  const exercises = [...document.querySelectorAll(".practice")];
  const isDone = (exercise) =>
    [...exercise.querySelectorAll(".answer-number")].every((part) => part.classList.contains("solved")) &&
    [...exercise.querySelectorAll(".answer-choice")].every((part) => part.querySelector("li.right.seen"));

  const links = exercises.map((exercise) => Object.assign(element("a"), { href: `#${exercise.id}` }));
  const badges = exercises.map((exercise) => exercise.querySelector(".admonition-title").appendChild(element("span", "done", "✓ Done")));
  const count = element("b"), note = element("span");
  const clear = element("button", "", "Clear all my work");
  const panel = element("nav", "progress-panel", count, element("p", "links", ...links), element("p", "small-print", note, " ", clear));
  panel.setAttribute("aria-label", "Your progress in the exercises");
  exercises[0].before(panel);

  function update() {
    const done = exercises.map(isDone);
    count.textContent = `You have done ${done.filter(Boolean).length} of this page's ${exercises.length} exercises.`;
    exercises.forEach((exercise, place) => {
      const title = exercise.querySelector(".caption-number").textContent.trim();
      links[place].textContent = `${done[place] ? "✓ " : ""}${title.split(/\s/).at(-1)}`;
      links[place].setAttribute("aria-label", `${title}, ${done[place] ? "done" : "not done"}`);
      links[place].classList.toggle("done", done[place]);
      badges[place].hidden = !done[place];
    });
    note.textContent = memory.lasts
      ? "Your answers and code are kept in this browser, and are sent nowhere."
      : "This browser is not storing your answers and code, so they will be lost when you leave the page.";
  }

  clear.addEventListener("click", () => {
    if (!confirm("Clear your answers, code and progress in every chapter? This cannot be undone.")) return;
    memory.forgetAll();
    location.reload();
  });
  document.addEventListener("practised", update);
  update();
})();
