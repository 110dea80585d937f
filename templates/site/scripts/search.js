// Search over pages, panels, the rows of searchable tables, and subjects.

const MOST = 40;

async function entries() {
  const [pages, profiles] = await Promise.all([
    pk.load("search"),
    pk.config.profiles ? pk.load("subjects/index") : { subjects: [] },
  ]);
  return [
    ...pages.map(([label, note, address, words]) => ({
      label,
      note,
      value: pk.config.root + address,
      text: `${label} ${note} ${words}`,
      words: `${label} ${words}`.toLowerCase(),
    })),
    ...profiles.subjects.map((label) => ({
      label,
      note: "Subject",
      value: pk.profileAddress(label),
      text: label,
      words: label.toLowerCase(),
    })),
  ];
}

/** A whole word, such as the code ALT, goes before the start of a label, and that before the rest. */
function rank(entry, query) {
  if (` ${entry.words} `.includes(` ${query} `)) return 0;
  return entry.words.startsWith(query) ? 1 : 2;
}

pk.startSearch = () => {
  const input = document.getElementById("search");
  if (!input) return;
  const list = document.getElementById("search-results");
  const show = pk.options(input, list, (address) => {
    pk.state.flush();
    input.value = "";
    input.blur();
    location.href = address;
  });
  let index = null;

  async function update() {
    const all = await (index ??= entries());
    const query = input.value.trim().toLowerCase();
    const matches = pk.matcher(query);
    const found = query ? all.filter((entry) => matches(entry.text)) : [];
    pk.openOptions(input, list, Boolean(query) && document.activeElement === input);
    show(found.sort((a, b) => rank(a, query) - rank(b, query)).slice(0, MOST));
  }

  input.addEventListener("focus", update);
  input.addEventListener("input", update);
  input.addEventListener("blur", () => pk.openOptions(input, list, false));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || pk.keyIsTaken(event)) return;
    event.preventDefault();
    input.focus();
  });
};
