// Hold back a question's replies until the reader commits to an option. Afterwards, any option shows its own.
for (const form of document.querySelectorAll(".question form")) {
  form.classList.add("undecided");
  form.insertAdjacentHTML("beforeend", '<p class="commit"><button>Commit</button><span role="status"></span></p>');
  const button = form.querySelector("button"), status = form.querySelector("[role=status]");
  const inputs = [...form.querySelectorAll("input")];
  form.querySelectorAll("li").forEach((option, k) => (option.querySelector(".reply").id = `${inputs[0].name}-${k}`));
  const storedAs = `question/${form.dataset.digest}`;
  const chosen = []; // the places of the options, in the order in which they were first chosen

  function reply(input) {
    const option = input.closest("li");
    option.classList.add("seen");
    input.setAttribute("aria-describedby", option.querySelector(".reply").id);
    if (form.classList.contains("undecided")) {
      form.classList.remove("undecided");
      input.parentElement.insertAdjacentHTML("beforeend", '<span class="mine">your first choice</span>');
      button.remove();
    }
    if (!chosen.includes(inputs.indexOf(input))) chosen.push(inputs.indexOf(input));
    return option;
  }

  for (const input of memory.recall(storedAs, []).map((place) => inputs[place])) {
    if (!(input instanceof HTMLInputElement)) continue;
    input.checked = true;
    reply(input);
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const input = form.querySelector(":checked");
    if (!form.classList.contains("undecided")) return;
    if (!input) return void (status.textContent = "Choose an option first.");
    input.focus();
    const right = reply(input).classList.contains("right");
    status.textContent = right ? "Choose the others to see why they are tempting." : "Read the reply, and then try another option.";
    memory.keep(storedAs, chosen);
  });
  form.addEventListener("change", ({ target }) => {
    status.textContent = "";
    if (form.classList.contains("undecided")) return;
    reply(target);
    memory.keep(storedAs, chosen);
  });
  // The theme turns the page on the arrow keys.
  form.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
}
