// Saves the charts as they are shown, with their titles, legend and footnotes, as SVG or PNG.

const MARGIN = 20;
const KEY_LINE = 22;
const PNG_SCALE = 2;
// Browsers refuse a canvas with a longer side.
const MOST_PIXELS = 16_000;

function wrap(text, width, size, weight) {
  const lines = [""];
  for (const word of text.split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (lines.at(-1) && pk.textWidth(longer, size, weight) > width) lines.push(word);
    else lines[lines.length - 1] = longer;
  }
  return lines;
}

/** Lays out the picture from the top down, as `texts` and `images` with their places. */
async function compose(charts, { titles, footnotes }) {
  await Promise.all(charts.map((chart) => chart.mountAll()));
  const width = Math.max(...charts.map(({ plots }) => plots.scrollWidth));
  const sheet = { texts: [], images: [], width: width + 2 * MARGIN };
  let y = MARGIN;
  const write = (text, size, weight) => {
    for (const line of wrap(text, width, size, weight)) {
      sheet.texts.push({ text: line, x: MARGIN, y: y + size, size, weight });
      y += 1.35 * size;
    }
  };
  titles.forEach((title, i) => write(title, i ? 14 : 19, i ? 400 : 600));
  const writeKeys = (keys) => {
    let x = 0;
    for (const { svg, text } of keys) {
      const symbol = svg && new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
      const [wide, high] = ["width", "height"].map((side) =>
        Number(symbol?.getAttribute(side) ?? 0),
      );
      const indent = symbol ? wide + 5 : 0;
      const length = indent + pk.textWidth(text, 14);
      if (x && x + length > width) [x, y] = [0, y + KEY_LINE];
      const place = { x: MARGIN + x, y: y + (KEY_LINE - high) / 2, width: wide, height: high };
      if (symbol) sheet.images.push({ ...place, svg });
      sheet.texts.push({ text, x: place.x + indent, y: y + 15.5, size: 14, weight: 400 });
      x += length + 20;
    }
    if (keys.length) y += KEY_LINE;
  };
  const remarks = [];
  for (const chart of charts) {
    y += 10;
    const { labels: hidden, entries } = chart.legend;
    const own = chart.tools.remarks;
    writeKeys([
      ...entries.flatMap(({ key }) =>
        hidden.includes(key.label) ? [] : { svg: key.svg, text: key.label },
      ),
      ...own.filter(({ svg }) => svg),
    ]);
    remarks.push(...own.filter(({ svg, more }) => more || !svg));
    const origin = chart.plots.getBoundingClientRect();
    for (const { holder, vega } of chart.views) {
      const { left, top, width, height } = holder.getBoundingClientRect();
      const x = MARGIN + left - origin.left + chart.plots.scrollLeft;
      sheet.images.push({ x, y: y + top - origin.top, width, height, view: vega });
    }
    y += origin.height + 10;
  }
  const said = remarks.map(({ text, more }) => `${text}. ${more ?? ""}`.trim());
  new Set(said).forEach((remark) => write(remark, 12, 600));
  footnotes.forEach((note) => write(note, 12, 400));
  return { ...sheet, height: Math.ceil(y + MARGIN) };
}

/** Where the font is not installed, a wider one would overlap and lose the ends of labels. */
function holdWidth(text) {
  const size = parseFloat(text.getAttribute("font-size"));
  const width = pk.textWidth(text.textContent, size, text.getAttribute("font-weight") ?? 400);
  text.setAttribute("textLength", width.toFixed(1));
  text.setAttribute("lengthAdjust", "spacingAndGlyphs");
}

async function toSvg({ width, height, texts, images }) {
  const root = pk.svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` });
  root.append(pk.svg("rect", { width, height, fill: "#fff" }));
  for (const { x, y, svg, view } of images) {
    const inner = new DOMParser().parseFromString(svg ?? (await view.toSVG()), "image/svg+xml");
    root.append(pk.svg("g", { transform: `translate(${x} ${y})` }, inner.documentElement));
  }
  for (const { text, x, y, size, weight } of texts) {
    const font = { "font-family": pk.FONT, "font-size": size, "font-weight": weight };
    root.append(pk.svg("text", { x, y, fill: "#1c2229", ...font }, text));
  }
  root.querySelectorAll("text").forEach(holdWidth);
  return new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" });
}

async function toPng({ width, height, texts, images }) {
  const scale = Math.min(PNG_SCALE, MOST_PIXELS / height);
  const canvas = pk.el("canvas", { width: width * scale, height: Math.floor(height * scale) });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  for (const { x, y, width, height, svg, view } of images) {
    const source = view
      ? await view.toCanvas(scale)
      : pk.el("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
    await source.decode?.();
    pen.drawImage(source, x, y, width, height);
  }
  pen.fillStyle = "#1c2229";
  for (const { text, x, y, size, weight } of texts) {
    pen.font = `${weight} ${size}px ${pk.FONT}`;
    pen.fillText(text, x, y);
  }
  return new Promise((resolve) => canvas.toBlob(resolve));
}

pk.savePicture = async (name, format, charts, words) => {
  const sheet = await compose(charts, words);
  pk.save(`${name}.${format}`, await (format === "svg" ? toSvg(sheet) : toPng(sheet)));
};
