// Added to each page by `pkreport preview`: reloads after a build, and shows why one failed.
(() => {
  const shown = document.currentScript.dataset.build;
  const panel = document.createElement("pre");
  panel.id = "preview-error";
  panel.setAttribute("role", "alert");
  panel.hidden = true;
  panel.style.cssText = `
    position: fixed; inset: auto 0 0; z-index: 1000; max-height: 50vh; overflow: auto; margin: 0;
    padding: 16px 24px; border-top: 4px solid #b3261e; background: #fff4f2; color: #3b0906;
    font: 14px/1.5 ui-monospace, Consolas, monospace; white-space: pre-wrap`;
  document.body.append(panel);

  function show(text) {
    // Left alone while it is the same, so that the reader can select from it.
    if (panel.textContent !== text) panel.textContent = text;
    panel.hidden = !text;
  }

  async function poll() {
    try {
      const state = await (await fetch("/.preview/state")).json();
      if (state.build !== shown) return location.reload();
      show(state.error && `The last change could not be built.\n\n${state.error}`);
    } catch {
      show("The preview has stopped.");
    }
    setTimeout(poll, 400);
  }

  poll();
})();
