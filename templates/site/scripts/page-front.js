// The front page: the table of populations, and thumbnails, inlined so that they get the page's font.

pk.pages.front = async () => {
  const thumbnails = [...document.querySelectorAll("[data-thumbnail]")].map(async (place) => {
    place.innerHTML = await pk.load(pk.config.data + place.dataset.thumbnail);
  });
  await pk.fonts;
  const { populations } = pk.config;
  document.getElementById("populations")?.append(pk.table(populations, { bare: true }));
  await Promise.all(thumbnails);
};
