// A figure's page. The address names the panel, the scale, the frame, the tab and the open records.

const byId = (id) => document.getElementById(id);
let panel = null;
let markPanel = null;
let requests = 0;

/** A `draft` is a panel that `pkreport preview` has made ahead of its build. */
async function show(draft) {
  const { figure, panels } = pk.config;
  if (!panels.length) return;
  const number = Math.max(
    0,
    panels.findIndex(({ key }) => key === pk.state.get("panel")),
  );
  const request = ++requests;
  const file = `${pk.config.data}figures/${figure}/${number}`;
  markPanel?.(number);
  const library = pk.config.charts && pk.script("assets/vega.js");
  const [data] = await Promise.all([draft?.data ?? pk.load(file), library, pk.fonts]);
  if (request !== requests) return;

  panel?.dispose();
  panel = new pk.Panel(draft?.entry ?? panels[number], file, data);
  byId("blocks").replaceChildren(...panel.nodes);
  // A subgroup, or a later build, may lack the panel that the address names.
  const asked = pk.state.get("panel");
  if (asked && !panels.some(({ key, param }) => key === asked || (!key && param === asked))) {
    const text = `There is no panel ${asked} here. This is the first one instead.`;
    if (data.blocks.length) byId("blocks").prepend(pk.el("p", { class: "banner" }, text));
  }
  byId("subtitle").replaceChildren(pk.rich(data.subtitle));
  byId("pictures").hidden = !panel.charts.length;
  await Promise.all([draw(), showTabs()]);
  // Search leads to rows of a table that may stand below a chart.
  const sought = document.querySelector(
    "#blocks .chart ~ .table [type=search]:not(:placeholder-shown)",
  );
  sought?.closest(".table").scrollIntoView({ block: "nearest" });
  const records = pk.state.get("records");
  if (records && panel.data.blocks.length) await panel.openCell?.(Number(records));
}

async function draw() {
  const drawn = panel.draw();
  const switched = panel.charts.find(({ chart }) => Object.keys(chart.variants).length > 1);
  byId("scale").hidden = !switched;
  for (const button of byId("scale").querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.dataset.scale === switched?.scale);
  }
  byId("footnotes").replaceChildren(...panel.footnotes.map((note) => pk.el("li", {}, note)));
  await drawn;
}

function showTabs() {
  document.querySelectorAll("[data-detail]").forEach((pane) => pane.remove());
  const pane = ({ title, rows }, number) =>
    pk.el("div", {
      class: "pane",
      "data-tab": `table${number}`,
      "data-detail": number,
      "data-label": title || "Table",
      "data-note": pk.plural(rows, "row"),
    });
  document.querySelector("[data-tab=notes]").after(...panel.data.details.map(pane));
  const reveal = (node) =>
    node.dataset.detail && panel.showDetail(node, Number(node.dataset.detail));
  return pk.tabs(byId("tabs"), reveal);
}

function run(step) {
  byId("blocks").setAttribute("aria-busy", "true");
  return pk.attempt(byId("blocks"), step);
}

/** Of the files that the build wrote, the menu lists those of the panel and the frame shown. */
function offerFiles() {
  panel.player?.pause();
  const shown = { panel: panel.entry.key, frame: String(panel.player?.frame) };
  for (const item of byId("files").querySelectorAll("li")) {
    item.hidden = Object.entries(item.dataset).some(([name, value]) => value !== shown[name]);
  }
}

function savePicture(format) {
  const titles = [byId("title").textContent, byId("subtitle").textContent];
  const footnotes = [...panel.footnotes, byId("source").textContent];
  return pk.savePicture(panel.name, format, panel.charts, { titles, footnotes });
}

pk.shownPanel = () => panel?.entry.key ?? "";
pk.showDraft = (draft) => run(() => show(draft));

pk.pages.figure = () => {
  const { panels } = pk.config;
  const choose = (number) => {
    // Another panel has other axes, so a zoom ends here.
    pk.state.clear(/^(records|(c\d+\.)?[xy]\d*)$/);
    pk.state.set({ panel: panels[number].key });
    run(show);
  };
  markPanel = byId("picker") && pk.picker(byId("picker"), panels, choose);
  for (const button of byId("scale").querySelectorAll("button")) {
    button.onclick = () => {
      pk.state.set({ scale: button.dataset.scale });
      run(draw);
    };
  }
  for (const button of byId("pictures").children) {
    button.onclick = () => pk.attempt(byId("blocks"), () => savePicture(button.dataset.picture));
  }
  byId("files")?.addEventListener("click", () => panel && offerFiles());
  byId("copy-link").onclick = ({ target }) => pk.copy(location.href, target);
  return pk.state.follow(() => run(show));
};
