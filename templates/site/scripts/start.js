// Starts the page. Each other script only defines its part of `pk`, so their order is free.

pk.config = JSON.parse(document.getElementById("config").textContent);
pk.FONT = '"Source Sans Pro", sans-serif';

document.addEventListener("DOMContentLoaded", async () => {
  // Charts and tables measure text, which must not be the fallback font's.
  const weights = [400, 600, 700];
  pk.fonts = Promise.allSettled(weights.map((w) => document.fonts.load(`${w} 14px ${pk.FONT}`)));
  pk.startNavigation();
  pk.startSearch();
  pk.startEvidence();
  await pk.attempt(document.getElementById("main"), () => pk.pages[pk.config.kind]?.());
  document.body.dataset.ready = "";
  performance.mark("ready");
});
