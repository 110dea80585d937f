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
  document.getElementById("skip").onclick = () => document.getElementById("main").focus();

  const here = navigation.querySelector("[aria-current]");
  if (here && here.offsetTop > navigation.clientHeight - 120) {
    navigation.scrollTop = here.offsetTop - navigation.clientHeight / 2;
  }
};
