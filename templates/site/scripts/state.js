// The view's state, kept after the # of the address so that a link shows the same view.

let current = new URLSearchParams(location.hash.slice(1));
let pending = null;
const listeners = [];

function write() {
  clearTimeout(pending);
  pending = null;
  const fragment = current.toString();
  const address = location.href.split("#")[0] + (fragment && `#${fragment}`);
  history.replaceState(history.state, "", address);
}

pk.state = {
  get: (key) => current.get(key) ?? "",
  all: (key) => current.getAll(key),
  keys: () => [...new Set(current.keys())],

  /**
   * An empty value removes its key, and a list repeats it.
   * Browsers refuse a flood of writes, so a flood says `later`.
   */
  set(changes, later = false) {
    for (const [key, value] of Object.entries(changes)) {
      if (Array.isArray(value)) {
        const others = [...current].filter(([name]) => name !== key);
        current = new URLSearchParams([...others, ...value.map((item) => [key, item])]);
      } else if (value === "" || value === null) current.delete(key);
      else current.set(key, value);
    }
    if (later) pending ??= setTimeout(write, 400);
    else write();
  },

  /** Removes the keys that match a pattern. */
  clear(pattern) {
    const keys = pk.state.keys().filter((key) => pattern.test(key));
    pk.state.set(Object.fromEntries(keys.map((key) => [key, ""])));
  },

  flush: () => pending && write(),

  /** Calls `show` now, and whenever the reader follows a link to another state or goes back. */
  follow(show) {
    listeners.push(show);
    return show();
  },
};

addEventListener("hashchange", async () => {
  clearTimeout(pending);
  pending = null;
  current = new URLSearchParams(location.hash.slice(1));
  pk.closeDialog();
  await pk.arrive(() => Promise.all(listeners.map((show) => show())));
});

// Back must find the view as it was left.
addEventListener("click", pk.state.flush, true);

/** `from` is the title of the figure that leads there. The profile points out lanes that it names. */
pk.profileAddress = (subject, from) => {
  if (!pk.config.profiles || !subject) return null;
  const state = new URLSearchParams(from ? { subject, from } : { subject });
  return `${pk.config.base}site/subjects.html#${state}`;
};
