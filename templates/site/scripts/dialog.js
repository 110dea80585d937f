// The one dialog, which shows evidence over the page.

let dialog = null;

/** `fill` is called with the dialog's body. `closed` is called if the reader closes it. */
pk.dialog = (title, fill, closed) => {
  pk.closeDialog();
  const body = pk.el("div", { class: "dialog-body", "aria-busy": "true" });
  const node = pk.el(
    "dialog",
    {
      "aria-labelledby": "dialog-title",
      onmousedown: ({ target }) => target === node && node.close(),
      onclose: () => {
        node.remove();
        closed?.();
      },
    },
    pk.el(
      "div",
      { class: "dialog-head" },
      pk.el("h2", { id: "dialog-title" }, title),
      pk.button("Close", () => node.close()),
    ),
    body,
  );
  document.body.append((dialog = node));
  node.showModal();
  return pk.attempt(body, () => fill(body));
};

pk.closeDialog = () => dialog?.remove();
