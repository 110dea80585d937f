// The one tooltip. It takes the mouse only when pinned, which is how a touch screen reaches its links.

let node = null;

function hide() {
  if (node) node.hidden = true;
}

pk.tooltip = {
  /** `actions` are [label, function] pairs: hints on hovering, buttons when pinned. */
  show({ subject, about, text }, { x, y }, actions = [], pinned = false) {
    node ??= document.body.appendChild(
      pk.el("div", { id: "tooltip", role: "tooltip", "aria-live": "polite" }),
    );
    const [context, ...more] = (about ?? "").split("\n");
    const lines = [
      pk.el(
        "div",
        {},
        subject && pk.el("strong", {}, subject),
        subject && context && " · ",
        context,
      ),
      more.map((line) => pk.el("div", {}, line)),
      (text ?? "").split("\n").map((line) => pk.el("div", { class: "value" }, line)),
      pinned
        ? actions.map(([label, act]) => pk.button(label, () => (hide(), act())))
        : actions.length > 0 &&
          pk.el("div", { class: "hint" }, `Click: ${actions[0][0].toLowerCase()}`),
    ];
    node.replaceChildren(pk.el("div", {}, lines));
    node.classList.toggle("pinned", pinned);
    node.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = node;
    const left = x + 16 + width > document.documentElement.clientWidth ? x - 16 - width : x + 16;
    node.style.left = `${Math.max(4, left)}px`;
    node.style.top = `${Math.max(4, Math.min(y - 12, innerHeight - height - 4))}px`;
  },
  hide,
};

addEventListener("scroll", hide, true);
addEventListener("keydown", ({ key }) => key === "Escape" && hide());
addEventListener("pointerdown", ({ target }) => node?.contains(target) || hide(), true);
