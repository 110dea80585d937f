// Starts the page. Each other script only defines its part of `pk`, so their order is free.

pk.config = JSON.parse(document.getElementById("config").textContent);
// `root` leads to the study's folder, and `base` to the pages of the subgroup that is shown.
// `data` starts the names of that subgroup's own data files.
pk.config.base ??= pk.config.root;
pk.config.data ??= "";
pk.home = new URL(pk.config.root || ".", location.href).href;
pk.FONT = '"Source Sans Pro", sans-serif';

document.addEventListener("DOMContentLoaded", async () => {
  // Charts and tables measure text, which must not be the fallback font's.
  const weights = [400, 600, 700];
  pk.fonts = Promise.allSettled(weights.map((w) => document.fonts.load(`${w} 14px ${pk.FONT}`)));
  pk.startNavigation();
  pk.startSearch();
  pk.startEvidence();
  pk.startMarked();
  const show = () => pk.pages[pk.config.kind]?.();
  await pk.attempt(document.getElementById("main"), () => pk.arrive(show));
  document.body.dataset.ready = "";
  performance.mark("ready");
});
