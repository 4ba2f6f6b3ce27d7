// Keep the clock and the reader's presses, and paint the frames that the translated Python returns.

function live(root, { cases, WIDTH, SUBSCRIPT, PAIR, DELAY, REFRACTORY, PATIENCE, FAST }, frame) {
  const form = root.querySelector("form"), note = root.querySelector(".living-note");
  const canvases = root.querySelectorAll("canvas"), calm = matchMedia("(prefers-reduced-motion: reduce)");
  let spikes = [], releases = [], pressed = { model: 0, wall: performance.now() }, inView = false, request = 0;

  function paint(canvas, { cells, lines, discs, labels }) {
    const size = [canvas.clientWidth, canvas.clientHeight].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    const pen = canvas.getContext("2d"), style = getComputedStyle(root), colors = {};
    const dip = (role, opacity) => {
      pen.fillStyle = pen.strokeStyle = colors[role] ??= style.getPropertyValue(`--${role}`);
      pen.globalAlpha = opacity;
      pen.beginPath();
    };
    pen.resetTransform();
    pen.clearRect(0, 0, ...size);
    pen.scale(size[0] / WIDTH, size[0] / WIDTH);
    pen.lineJoin = "round";
    pen.textBaseline = "middle";
    for (const [outline, role, opacity] of cells) {
      dip(role, opacity);
      pen.fill(new Path2D(outline));
      pen.globalAlpha = 1, pen.lineWidth = 1.5;
      pen.stroke(new Path2D(outline));
    }
    for (const [xs, ys, width, role, opacity] of lines) {
      dip(role, opacity);
      pen.lineWidth = width;
      xs.forEach((x, i) => pen.lineTo(x, ys[i]));
      pen.stroke();
    }
    for (const [x, y, radius, role, opacity] of discs) {
      dip(role, opacity);
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
    for (const [x, y, text, role] of labels) {
      dip(role, 1);
      const parts = text.split(new RegExp(SUBSCRIPT)); // the odd ones are subscripts
      const measure = (part, k) => ((pen.font = `${k % 2 ? 10 : 13}px ${style.fontFamily}`), pen.measureText(part).width);
      let left = x - parts.map(measure).reduce((a, b) => a + b) / 2;
      parts.forEach((part, k) => {
        const width = measure(part, k);
        pen.fillText(part, left, y + 3 * (k % 2));
        left += width;
      });
    }
  }

  function clock() {
    const idle = (performance.now() - pressed.wall) / 1000;
    return { now: pressed.model + idle + (FAST - 1) * Math.max(0, idle - PATIENCE), pace: idle > PATIENCE ? FAST : 1 };
  }

  function draw() {
    cancelAnimationFrame(request);
    const time = calm.matches ? { now: pressed.model, pace: 1 } : clock();
    const strip_height = (WIDTH * canvases[1].clientHeight) / canvases[1].clientWidth;
    if (!strip_height) return; // in a folded cell
    root.shown = { ...cases[form.elements.case.value], spikes, releases, strip_height, ...time }; // the tests read it
    const drawn = frame(root.shown);
    drawn.get("sheets").forEach((sheet, k) => paint(canvases[k], sheet));
    if (note.textContent !== drawn.get("note")) note.textContent = drawn.get("note");
    if (drawn.get("moving") && inView && !calm.matches) request = requestAnimationFrame(draw);
  }

  function press({ target: button }) {
    const { now } = clock(), name = button.textContent;
    if (name === "Astrocyte") {
      if (button.hasAttribute("aria-disabled")) return;
      button.setAttribute("aria-disabled", true);
      setTimeout(() => button.removeAttribute("aria-disabled"), 1000 * REFRACTORY);
      releases.push(now + DELAY);
    } else {
      if (now <= spikes.at(-1)) return;
      spikes.push(now, ...(name === "Pair" ? [now + PAIR] : []));
    }
    // With reduced motion there is one picture for each press, of the moment just after its effect.
    const effect = (name === "Astrocyte" ? releases : spikes).at(-1) + 0.15;
    pressed = { model: calm.matches ? effect : now, wall: performance.now() };
    draw();
  }

  for (const button of form.querySelectorAll("button")) button.addEventListener("click", press);
  form.addEventListener("change", () => ((spikes = []), (releases = []), draw()));
  form.addEventListener("submit", (event) => event.preventDefault());
  // The theme turns the page on the arrow keys, and JupyterLab takes Enter.
  form.addEventListener("keydown", (event) => /^(Arrow|Enter)/.test(event.key) && event.stopPropagation());
  new IntersectionObserver((changes) => (inView = changes.at(-1).isIntersecting) && draw()).observe(root);
  new ResizeObserver(draw).observe(root);
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  calm.addEventListener("change", draw);

  root.querySelector("img").hidden = true;
  form.hidden = false;
  root.frame = frame;
}
