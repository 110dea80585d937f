// Leaving a view and coming back to it. What no link should hold, such as how far the page was
// scrolled, is kept in the browser's history.

const scrollers = () => [...document.querySelectorAll(".scroller, .plots, #navigation, dialog")];
const folds = () => [...document.querySelectorAll("details:not(.menu)")];
let arriving = true;
let waiting = null;

function remember() {
  clearTimeout(waiting);
  if (arriving) return;
  const memory = {
    page: scrollY,
    scrolled: scrollers().map(({ scrollLeft, scrollTop }) => [scrollLeft, scrollTop]),
    open: folds().map(({ open }) => open),
  };
  history.replaceState(memory, "");
}

/** Shows a view with `show`, and then as the reader left it if they have been here before. */
pk.arrive = async (show) => {
  const memory = history.state;
  arriving = true;
  pk.marked.recall(Boolean(memory));
  await show();
  folds().forEach((fold, i) => (fold.open = memory?.open[i] ?? fold.open));
  await pk.reopen();
  if (memory) {
    scrollers().forEach((node, i) => node.scrollTo(...(memory.scrolled[i] ?? [0, 0])));
    scrollTo(0, memory.page);
  }
  arriving = false;
  remember();
};

/** An address in this report, with the marked subjects. */
function carrying(address) {
  const url = new URL(address, location.href);
  const inside = url.href.startsWith(pk.home) && url.pathname.endsWith(".html");
  if (!inside || (url.hash && !url.hash.includes("=") && url.hash !== "#list")) return url.href;
  const others = [...new URLSearchParams(url.hash.slice(1))].filter(([key]) => key !== "marked");
  const marked = pk.marked.list.map((subject) => ["marked", subject]);
  if (marked.length || url.hash.includes("marked=")) {
    url.hash = new URLSearchParams([...others, ...marked]).toString();
  }
  return url.href;
}

pk.go = (address) => {
  pk.state.flush();
  remember();
  location.href = carrying(address);
};

// A link gets the marks just before it is followed, in this tab or another.
for (const type of ["click", "auxclick", "contextmenu"]) {
  const leave = ({ target }) => {
    const link = target.closest?.("a[href]:not([download])");
    if (!link) return;
    remember();
    link.href = carrying(link.href);
  };
  addEventListener(type, leave, true);
}

for (const type of ["scroll", "toggle"]) {
  const soon = () => {
    clearTimeout(waiting);
    waiting = setTimeout(remember, 300);
  };
  addEventListener(type, soon, true);
}

// The browser would scroll before there is anything to scroll to.
history.scrollRestoration = "manual";
addEventListener("pageshow", ({ persisted }) => persisted && pk.marked.recall(true));
