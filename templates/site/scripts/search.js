// Search over pages, panels, the rows of searchable tables, and subjects.

const MOST = 40;

/** Text as it is compared, so that "Hy’s law," is found as "hys law". */
const fold = (text) =>
  pk
    .unmarked(text)
    .toLowerCase()
    .replace(/['’]/g, "")
    .replace(/[\s,;:()]+/g, " ")
    .trim();

async function entries() {
  const [pages, profiles] = await Promise.all([
    pk.load(`${pk.config.data}search`),
    pk.config.profiles ? pk.load("subjects/index") : { subjects: [], facts: [] },
  ]);
  const numbers = profiles.facts.find(({ label }) => label === "Number");
  const number = (place) => (numbers ? pk.column(numbers).at(place) : "");
  return [
    ...pages.map(([label, note, address, words]) => ({
      label,
      note,
      value: pk.config.base + address,
      name: fold(label),
      text: fold(`${label} ${note} ${words}`),
      words: fold(`${label} ${words}`),
    })),
    ...profiles.subjects.map((label, place) => ({
      label,
      note: `Subject ${number(place)}`.trim(),
      value: pk.profileAddress(label),
      name: fold(label),
      text: fold(`${label} ${number(place)}`),
      words: fold(`${label} ${number(place)}`),
    })),
  ];
}

/** The very name goes first, then a whole word such as the code ALT, then the start of a label. */
function rank({ name, words }, query) {
  if (name === query) return 0;
  if (` ${words} `.includes(` ${query} `)) return name.startsWith(query) ? 1 : 2;
  return name.startsWith(query) ? 3 : 4;
}

pk.startSearch = () => {
  const input = document.getElementById("search");
  if (!input) return;
  const list = document.getElementById("search-results");
  const show = pk.options(input, list, (address) => {
    input.value = "";
    input.blur();
    pk.go(address);
  });
  let index = null;

  async function update() {
    const all = await (index ??= entries());
    const query = fold(input.value);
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
