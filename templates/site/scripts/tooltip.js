// The one tooltip. It takes the mouse only when pinned, which is how the reader chooses among
// several marks at one spot, and how a touch screen reaches their actions.

const MOST_UNPINNED = 12;
let node = null;

function hide() {
  if (node) node.hidden = true;
}

function describe({ subject, about, text, actions = [] }, pinned, brief) {
  const [context, ...more] = (about ?? "").split("\n");
  const values = (text ?? "").split("\n");
  return pk.el(
    "div",
    { class: "entry" },
    pk.el("div", {}, subject && pk.el("strong", {}, subject), subject && context && " · ", context),
    more.map((line) => pk.el("div", {}, line)),
    (brief ? [values.join("; ")] : values).map((line) => pk.el("div", { class: "value" }, line)),
    pinned && actions.map(([label, act]) => pk.button(label, () => (hide(), act()))),
  );
}

function hint(entries) {
  const left = entries.length - MOST_UNPINNED;
  if (left > 0) return `And ${pk.count(left)} more. Click to list them all.`;
  const [action] = entries.flatMap(({ actions }) => actions ?? []);
  if (!action) return "";
  return entries.length > 1 ? "Click to choose" : `Click: ${action[0].toLowerCase()}`;
}

pk.tooltip = {
  /** Entries have `subject`, `about`, `text` and `actions`, which are [label, function] pairs. */
  show(entries, { x, y }, pinned = false) {
    node ??= pk.el("div", { id: "tooltip", role: "tooltip", "aria-live": "polite" });
    if (!node.isConnected) document.body.append(node);
    const listed = pinned ? entries : entries.slice(0, MOST_UNPINNED);
    const note = !pinned && hint(entries);
    node.replaceChildren(
      ...listed.map((entry) => describe(entry, pinned, entries.length > 1)),
      ...(note ? [pk.el("div", { class: "hint" }, note)] : []),
    );
    node.classList.toggle("pinned", pinned);
    node.hidden = false;
    node.style.left = "0";
    const { offsetWidth: width, offsetHeight: height } = node;
    const left = x + 16 + width > document.documentElement.clientWidth ? x - 16 - width : x + 16;
    node.style.left = `${Math.max(4, left)}px`;
    node.style.top = `${Math.max(4, Math.min(y - 12, innerHeight - height - 4))}px`;
  },
  hide,
  get pinned() {
    return Boolean(node && !node.hidden && node.classList.contains("pinned"));
  },
};

const outside = ({ target }) => (target instanceof Node && node?.contains(target)) || hide();
addEventListener("scroll", outside, true);
addEventListener("pointerdown", outside, true);
addEventListener("keydown", ({ key }) => key === "Escape" && hide());
