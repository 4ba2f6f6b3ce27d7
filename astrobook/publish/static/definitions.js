// Show a glossary term's definition beside it, on hover, focus or a first tap. A click or a second tap follows the link.
{
  let open = null, leaving = 0;

  const hide = () => {
    open?.card.classList.remove("shown");
    open = null;
  };

  const place = () => {
    if (!open) return;
    const word = open.link.getClientRects()[0], { offsetWidth, offsetHeight, style } = open.card;
    const below = open.link.getBoundingClientRect().bottom + 4;
    style.left = `${Math.max(8, Math.min(word.left, document.documentElement.clientWidth - offsetWidth - 8))}px`;
    style.top = `${below + offsetHeight < innerHeight ? below : word.top - offsetHeight - 4}px`;
  };

  const show = (link, card) => {
    clearTimeout(leaving);
    hide();
    open = { link, card };
    place();
    card.classList.add("shown");
  };

  // The delay lets the pointer cross from the word to its card.
  const leave = ({ pointerType }) => pointerType !== "touch" && (leaving = setTimeout(hide, 200));

  for (const link of document.querySelectorAll("article a:has(> .std-term)")) {
    const card = document.getElementById(`definition-of-${decodeURIComponent(link.hash.slice(1))}`);
    if (!card) continue;
    let firstTap = false;
    link.setAttribute("aria-describedby", card.id);
    link.addEventListener("pointerdown", ({ pointerType }) => (firstTap = pointerType === "touch" && open?.link !== link));
    link.addEventListener("click", (event) => {
      if (firstTap) event.preventDefault(), show(link, card);
      firstTap = false;
    });
    link.addEventListener("pointerenter", ({ pointerType }) => pointerType !== "touch" && show(link, card));
    link.addEventListener("focus", () => show(link, card));
    link.addEventListener("blur", () => card.matches(":hover") || hide());
    link.addEventListener("pointerleave", leave);
    card.onpointerenter = () => clearTimeout(leaving);
    card.onpointerleave = leave;
  }
  addEventListener("pointerdown", ({ target }) => open?.link.contains(target) || open?.card.contains(target) || hide());
  addEventListener("keydown", ({ key }) => key === "Escape" && hide());
  addEventListener("scroll", place, { passive: true });
}
