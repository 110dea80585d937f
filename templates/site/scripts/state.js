// The view's state, kept after the # of the address so that a link shows the same view.

let current = new URLSearchParams(location.hash.slice(1));
let pending = null;
const listeners = [];

function write() {
  clearTimeout(pending);
  pending = null;
  const fragment = current.toString();
  history.replaceState(null, "", location.href.split("#")[0] + (fragment && `#${fragment}`));
}

pk.state = {
  get: (key) => current.get(key) ?? "",

  /** An empty value removes its key. Browsers refuse a flood of writes, so a flood says `later`. */
  set(changes, later = false) {
    for (const [key, value] of Object.entries(changes)) {
      if (value === "" || value === null) current.delete(key);
      else current.set(key, value);
    }
    if (later) pending ??= setTimeout(write, 400);
    else write();
  },

  flush: () => pending && write(),

  /** Calls `show` now, and whenever the reader follows a link to another state or goes back. */
  follow(show) {
    listeners.push(show);
    return show();
  },
};

addEventListener("hashchange", () => {
  clearTimeout(pending);
  pending = null;
  current = new URLSearchParams(location.hash.slice(1));
  pk.closeDialog();
  listeners.forEach((show) => show());
});

// Back must find the view as it was left.
addEventListener("click", pk.state.flush, true);

/** `from` is the title of the figure that leads there. The profile points out lanes that it names. */
pk.profileAddress = (subject, from) => {
  if (!pk.config.profiles || !subject) return null;
  const state = new URLSearchParams(from ? { subject, from } : { subject });
  return `${pk.config.root}site/subjects.html#${state}`;
};
