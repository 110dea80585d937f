// The page's frame: the list of pages, which folds away on a tablet, and menus.

pk.startNavigation = () => {
  const menu = document.getElementById("menu");
  if (!menu) return;
  const navigation = document.getElementById("navigation");
  const unfold = (open) => {
    menu.setAttribute("aria-expanded", open);
    navigation.classList.toggle("open", open);
    if (open) (navigation.querySelector("[aria-current]") ?? navigation).focus();
  };
  const closeMenus = (except) => {
    for (const open of document.querySelectorAll("details.menu[open]")) {
      if (!open.contains(except)) open.open = false;
    }
  };
  document.addEventListener("click", ({ target }) => {
    if (menu.contains(target)) unfold(!navigation.classList.contains("open"));
    else if (!navigation.contains(target)) unfold(false);
    closeMenus(target);
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    unfold(false);
    closeMenus(null);
  });
  // Another subgroup shows the same view, but for what is numbered anew in each.
  for (const link of document.querySelectorAll("#subgroups a")) {
    const keep = () => {
      pk.state.flush();
      const state = [...new URLSearchParams(location.hash.slice(1))];
      const kept = state.filter(
        ([key]) => !/^(records|open|in\..*|.*\.page|(c\d+\.)?[xy]\d*)$/.test(key),
      );
      link.href = link.href.split("#")[0] + (kept.length ? `#${new URLSearchParams(kept)}` : "");
    };
    for (const type of ["pointerdown", "keydown"]) link.addEventListener(type, keep);
  }
  document.getElementById("skip").onclick = () => document.getElementById("main").focus();

  const here = navigation.querySelector("[aria-current]");
  if (here && here.offsetTop > navigation.clientHeight - 160) {
    navigation.scrollTop = here.offsetTop - navigation.clientHeight / 2;
  }

  const more = document.getElementById("more-pages");
  if (!more) return;
  const foot = more.parentElement;
  const links = [...navigation.querySelectorAll(":scope > ul a")];
  const count = () => {
    const edge = foot.getBoundingClientRect().top + more.offsetHeight;
    const below = links.filter((link) => link.getBoundingClientRect().bottom > edge).length;
    const atEnd = navigation.scrollTop + navigation.clientHeight >= navigation.scrollHeight - 2;
    more.style.visibility = atEnd || !below ? "hidden" : "";
    more.textContent = `${pk.plural(below, "more page")} ↓`;
  };
  more.onclick = () =>
    navigation.scrollBy({ top: 0.6 * navigation.clientHeight, behavior: "smooth" });
  navigation.addEventListener("scroll", count);
  new ResizeObserver(count).observe(navigation);
  pk.fonts.then(count);
};
