// Tabs over the `.pane` elements that follow the tab list. The open one is part of the address.

/** `reveal` is called with a pane the first time that it is shown. Resolves once it has been. */
pk.tabs = (list, reveal) => {
  const panes = [...list.parentElement.querySelectorAll(":scope > .pane")];

  async function open(index) {
    panes.forEach((pane, i) => {
      pane.hidden = i !== index;
      tabs[i].setAttribute("aria-selected", i === index);
      tabs[i].tabIndex = i === index ? 0 : -1;
    });
    const pane = panes[index];
    if (pane.revealed) return;
    pane.revealed = true;
    await pk.attempt(pane, () => reveal(pane));
  }

  async function choose(index) {
    pk.state.set({ tab: index ? panes[index].dataset.tab : "" });
    tabs[index].focus({ preventScroll: true });
    await open(index);
    list.parentElement.scrollIntoView({ block: "nearest" });
  }

  const tabs = panes.map((pane, index) => {
    const { tab, label, note } = pane.dataset;
    pane.id = `pane-${tab}`;
    pane.setAttribute("role", "tabpanel");
    pane.setAttribute("aria-labelledby", `tab-${tab}`);
    const onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      choose((index + step + panes.length) % panes.length);
    };
    const attributes = { role: "tab", id: `tab-${tab}`, "aria-controls": pane.id, onkeydown };
    return pk.button(
      [label, note && [" ", pk.el("small", {}, note)]],
      () => choose(index),
      attributes,
    );
  });
  list.replaceChildren(...tabs);
  return open(
    Math.max(
      0,
      panes.findIndex((pane) => pane.dataset.tab === pk.state.get("tab")),
    ),
  );
};
