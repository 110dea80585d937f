// The marked subjects. They are in the address, so that a link shares them, and in the tab's
// storage, so that an earlier page shows those marked since.

let subjects = new Set();
const storeName = () => `pkreport marked ${pk.home}`;

/** Some browsers keep storage from local files. The address then carries the marks alone. */
function stored(action) {
  try {
    return action(sessionStorage);
  } catch {
    return null;
  }
}

function replace(list) {
  subjects = new Set(pk.config.subjects ? list : []);
  if (subjects.size || pk.state.get("marked")) pk.state.set({ marked: pk.marked.list });
  stored((store) => store.setItem(storeName(), JSON.stringify(pk.marked.list)));
  const button = document.getElementById("marked");
  if (button) {
    button.hidden = !subjects.size;
    button.textContent = `${pk.count(subjects.size)} marked`;
  }
  document.querySelectorAll("[data-marks]").forEach((node) => node.showMarks());
}

pk.marked = {
  has: (subject) => subjects.has(subject),
  get list() {
    return [...subjects].sort();
  },
  get size() {
    return subjects.size;
  },
  add: (more) => replace([...subjects, ...more]),
  remove(some) {
    const gone = new Set(some);
    replace([...subjects].filter((subject) => !gone.has(subject)));
  },
  /** Marks these subjects, or unmarks them if all are marked. */
  toggle: (some) => (some.every(pk.marked.has) ? pk.marked.remove(some) : pk.marked.add(some)),

  /** A new link's marks are taken up. On `returning` to a page, the latest ones stand. */
  recall(returning) {
    const kept = stored((store) => JSON.parse(store.getItem(storeName())));
    const linked = pk.state.all("marked");
    replace(kept && (returning || !linked.length) ? kept : linked);
  },

  /** Calls `show` now, and after each change for as long as `node` is on the page. */
  watch(node, show) {
    Object.assign(node, { showMarks: show }).dataset.marks = "";
    show();
    return node;
  },

  /** A button that marks or unmarks `some()`, which `noun(count)` names. */
  button(some, noun, attributes = {}) {
    const button = pk.button("", () => pk.marked.toggle(some()), attributes);
    return pk.marked.watch(button, () => {
      const list = some();
      button.hidden = !list.length;
      button.textContent = `${list.every(pk.marked.has) ? "Unmark" : "Mark"} ${noun(list.length)}`;
    });
  },
};

function showMarked(body) {
  const list = pk.el("div");
  const clear = () => pk.marked.remove(pk.marked.list);
  const save = () =>
    pk.saveCsv(
      "marked-subjects",
      [{ label: "Subject" }],
      pk.marked.list.map((subject) => [subject]),
    );
  const entry = (subject) =>
    pk.el(
      "li",
      {},
      pk.subjectLink(subject),
      pk.button("×", () => pk.marked.remove([subject]), {
        class: "link",
        "aria-label": `Unmark ${subject}`,
      }),
    );
  pk.marked.watch(list, () =>
    list.replaceChildren(
      pk.el("p", { class: "muted" }, `${pk.plural(subjects.size, "subject")} marked.`),
      pk.el("ul", { class: "subjects" }, pk.marked.list.map(entry)),
    ),
  );
  const actions = [
    pk.button("Copy link", ({ target }) => pk.copy(location.href, target)),
    pk.button("Save as CSV", save),
    pk.button("Unmark all", clear),
  ];
  body.append(list, pk.el("div", { class: "table-controls" }, actions));
}

pk.subjectLink = (subject) => {
  const href = pk.profileAddress(subject);
  return pk.el(href ? "a" : "span", { href }, subject);
};

pk.startMarked = () =>
  document
    .getElementById("marked")
    ?.addEventListener("click", () => pk.dialog("Marked subjects", showMarked));
