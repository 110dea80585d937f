// Added to each page by `pkreport preview`: says which figure is in view and shows its draft, says
// when a build is running, reloads after it, and shows why one failed.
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
  const progress = document.createElement("p");
  progress.id = "preview-progress";
  progress.setAttribute("role", "status");
  progress.hidden = true;
  progress.style.cssText = `
    position: fixed; top: 56px; right: 16px; z-index: 1000; margin: 0; padding: 6px 14px;
    border-radius: 4px; background: #14568f; color: #fff; font: 600 14px/1.5 sans-serif`;
  document.body.append(panel, progress);

  function show(text) {
    // Left alone while it is the same, so that the reader can select from it.
    if (panel.textContent !== text) panel.textContent = text;
    panel.hidden = !text;
  }

  /** Empty but on a figure's page that can be seen. A kind's own script needs more than a draft. */
  function view() {
    if (document.hidden || !window.pk?.config?.figure || pk.kinds[pk.config.figureKind]) return {};
    const { panels } = pk.config;
    const param = panels.find(({ key }) => key === pk.shownPanel())?.param ?? "";
    return {
      study: decodeURIComponent(new URL(pk.home).pathname.split("/")[1]),
      subgroup: pk.config.data.split("/")[1] ?? "",
      figure: pk.config.figure,
      panel: pk.shownPanel(),
      param,
      other_param: panels.find((panel) => panel.param !== param)?.param ?? "",
    };
  }

  let drafted = "";
  async function showDraft({ name, of }) {
    const isInView = () => Object.entries(of).every(([key, value]) => view()[key] === value);
    if (name === drafted || !isInView()) return;
    drafted = name;
    const draft = await pk.script(name).catch(() => null);
    if (draft && isInView()) await pk.showDraft(draft);
  }

  let seen = "";
  async function poll() {
    let pause = 400;
    try {
      // The server holds its answer until there is news. A browser opens only six connections to
      // it, so pages that cannot be seen do not ask it to.
      const asked = new URLSearchParams(document.hidden ? {} : { ...view(), seen });
      const state = await (await fetch(`/.preview/state?${asked}`)).json();
      if (state.build !== shown) return location.reload();
      if (state.draft) await showDraft(state.draft);
      seen = state.news;
      if (!document.hidden) pause = 0;
      progress.hidden = !state.stage;
      if (state.stage) progress.textContent = `Building: ${state.stage}…`;
      show(state.error && `The last change could not be built.\n\n${state.error}`);
    } catch {
      progress.hidden = true;
      show("The preview has stopped.");
    }
    setTimeout(poll, pause);
  }

  poll();
})();
