// The one dialog, which shows evidence over the page.

let dialog = null;

/**
 * `fill` is called with the dialog's body. While it is open, the address holds `state`, and the
 * state of its table under the key `in`.
 */
pk.dialog = (title, fill, state = {}) => {
  pk.closeDialog();
  const body = pk.el("div", { class: "dialog-body", "aria-busy": "true" });
  const node = pk.el(
    "dialog",
    {
      "aria-labelledby": "dialog-title",
      onmousedown: ({ target }) => target === node && node.close(),
      onclose: () => {
        node.remove();
        pk.state.clear(new RegExp(`^(${["in\\..*", ...Object.keys(state)].join("|")})$`));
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
  pk.state.set(state);
  document.body.append((dialog = node));
  node.showModal();
  return (node.filled = pk.attempt(body, () => fill(body)));
};

pk.closeDialog = () => dialog?.remove();

/** A button for a dialog that the address names by `key`, so that Back and links reopen it. */
pk.opener = (label, key, title, fill, attributes = {}) =>
  pk.button(label, () => pk.dialog(title, fill, { open: key }), {
    "data-opens": key,
    ...attributes,
  });

pk.reopen = () => {
  const key = pk.state.get("open");
  if (!key) return null;
  [...document.querySelectorAll("[data-opens]")].find((one) => one.dataset.opens === key)?.click();
  return dialog?.filled;
};

/** Copies text, and says so on the button that asked for it. */
pk.copy = async (text, button) => {
  try {
    await navigator.clipboard.writeText(text);
    button.dataset.label ??= button.textContent;
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = button.dataset.label), 1500);
  } catch {
    // Some browsers keep the clipboard from local files.
    const field = pk.el("textarea", { readonly: true, rows: 4, "aria-label": "Text" }, text);
    await pk.dialog("Copy this text", (body) => body.append(field));
    field.select();
  }
};
