// A text field with a list of options under it: the keyboard and mouse side of search and picker.

/** `choose` is called with an option's `value`. Returns `show(options, active)`. */
pk.options = (input, list, choose) => {
  let shown = [];
  let active = 0;

  function activate(index) {
    list.querySelector(".active")?.classList.remove("active");
    active = Math.max(0, Math.min(shown.length - 1, index));
    if (!shown.length) return input.removeAttribute("aria-activedescendant");
    const node = list.children[active];
    node.classList.add("active");
    input.setAttribute("aria-activedescendant", node.id);
    const below = node.offsetTop + node.offsetHeight - list.clientHeight;
    list.scrollTop = Math.min(node.offsetTop, Math.max(list.scrollTop, below));
  }

  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 }[event.key];
    if (step) activate(active + step);
    else if (event.key === "Enter" && shown.length) choose(shown[active].value);
    else if (event.key === "Escape") input.blur();
    else return;
    event.preventDefault();
  });
  // The field keeps the focus, or the list would close before the click lands.
  list.addEventListener("mousedown", (event) => event.preventDefault());

  return (options, first = 0) => {
    shown = options;
    const nodes = options.map(({ label, note, value, selected }, index) =>
      pk.el(
        "li",
        {
          role: "option",
          id: `${list.id}-${index}`,
          "aria-selected": String(Boolean(selected)),
          onclick: () => choose(value),
        },
        pk.el("span", {}, label),
        note && [" ", pk.el("small", {}, note)],
      ),
    );
    const none = pk.el("li", { role: "option", "aria-disabled": "true" }, "Nothing matches");
    list.replaceChildren(...(nodes.length ? nodes : [none]));
    activate(first);
  };
};

pk.openOptions = (input, list, open) => {
  list.hidden = !open;
  input.setAttribute("aria-expanded", open);
};
