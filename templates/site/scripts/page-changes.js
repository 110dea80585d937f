// What changed since an earlier build: a tab for each table.

async function reveal(pane) {
  const { tab } = pane.dataset;
  const [table] = await Promise.all([pk.load(`changes/${tab}`), pk.fonts]);
  pane.append(pk.table(table, { key: `t${tab}`, name: "changes" }));
}

pk.pages.changes = () => {
  const list = document.getElementById("tabs");
  return list && pk.state.follow(() => pk.tabs(list, reveal));
};
