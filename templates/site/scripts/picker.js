// Chooses a figure's panel: a list beside the chart where there is room, else one that drops down.

/** `choose` is called with a panel's index. Returns a function that marks the panel shown. */
pk.picker = (root, panels, choose) => {
  const input = root.querySelector("input");
  const list = root.querySelector("ul");
  const docked = () => getComputedStyle(list).position !== "absolute";
  let current = 0;
  let typed = "";

  const show = pk.options(input, list, (index) => {
    if (!docked()) input.blur();
    choose(index);
  });

  function update() {
    const focused = document.activeElement === input;
    const query = typed.trim().toLowerCase();
    const matches = pk.matcher(query);
    const options = panels
      .map(({ label, param }, value) => ({ label, param, value, selected: value === current }))
      .filter(({ label, param }) => matches(`${label} ${param}`))
      .map((option) => ({
        ...option,
        note: option.label.includes(option.param) ? "" : option.param,
      }));
    const coded = options.findIndex(({ param }) => query && param.toLowerCase() === query);
    pk.openOptions(input, list, focused || docked());
    input.value = focused || docked() ? typed : panels[current].label;
    show(options, coded >= 0 ? coded : options.findIndex(({ selected }) => selected));
  }

  input.addEventListener("input", () => {
    typed = input.value;
    update();
  });
  input.addEventListener("focus", update);
  input.addEventListener("blur", () => {
    typed = "";
    update();
  });
  addEventListener("resize", update);

  return (index) => {
    current = index;
    typed = "";
    update();
  };
};
