// The player of every animation. It knows frames and their labels, and nothing of what they draw.

const THUMB = 18;
const LABEL_SIZE = 13;
const PLAY = "M2 1v10l9-5z";
const PAUSE = "M2 1h3v10H2zM7 1h3v10H7z";

/** A dot for each observed frame, labelled as room allows. The last always is. */
function stops(frames, width) {
  const place = (index) => THUMB / 2 + ((width - THUMB) * index) / Math.max(1, frames.length - 1);
  const observed = frames.flatMap(({ observed, label }, index) => {
    const half = pk.textWidth(label, LABEL_SIZE, 600) / 2;
    const x = place(index);
    const centre = Math.max(half - 16, Math.min(x, width + 16 - half));
    return observed ? [{ index, label, x, left: centre - half, right: centre + half }] : [];
  });
  const apart = (a, b) => a.right + 6 <= b.left;
  const pick = (step) =>
    observed.filter(
      (stop, i) => stop === observed.at(-1) || (i % step === 0 && apart(stop, observed.at(-1))),
    );
  let step = 1;
  while (!pick(step).every((stop, i, all) => !i || apart(all[i - 1], stop))) step++;
  const dot = ({ index, x }) => pk.el("i", { "data-frame": index, style: `left:${x}px` });
  const name = ({ index, label, left }) =>
    pk.el("span", { "data-frame": index, style: `left:${left}px` }, label);
  return [
    ...(observed.length * 10 < width ? observed : pick(step)).map(dot),
    ...pick(step).map(name),
  ];
}

pk.Player = class {
  /** `draw(frame)` resolves once that frame is drawn. */
  constructor(animation, draw) {
    Object.assign(this, { animation, draw, frame: 0, timer: null });
    this.last = animation.frames.length - 1;
    this.node = document.getElementById("player").content.firstElementChild.cloneNode(true);
    const part = (selector) => this.node.querySelector(selector);
    this.toggle = part(".play");
    this.slider = part("[type=range]");
    this.stops = part(".stops");
    this.speed = part("select");
    this.loop = part("[type=checkbox]");

    this.slider.max = this.last;
    this.loop.checked = animation.loop;
    this.toggle.onclick = () => (this.timer ? this.pause() : this.play());
    this.slider.oninput = () => this.seek(Number(this.slider.value), true);
    this.slider.onchange = pk.state.flush;
    this.stops.onclick = ({ target }) =>
      target.dataset.frame && this.seek(Number(target.dataset.frame));
    for (const button of this.node.querySelectorAll(".step")) {
      button.onclick = () => this.seek(this.observed(Number(button.dataset.step)));
    }
    this.onKey = (event) => this.key(event);
    document.addEventListener("keydown", this.onKey);
    this.sizes = new ResizeObserver(() => {
      this.stops.replaceChildren(...stops(animation.frames, this.slider.clientWidth));
      this.mark();
    });
    this.sizes.observe(this.slider);
    this.label(false);
  }

  key(event) {
    if (pk.keyIsTaken(event) || event.target.closest(".scroller")) return;
    const within = event.target.closest(".chart");
    const frame = {
      ArrowLeft: this.frame - 1,
      ArrowRight: this.frame + 1,
      ...(within && {
        Home: 0,
        End: this.last,
        PageUp: this.observed(-1),
        PageDown: this.observed(1),
      }),
    }[event.key];
    if (frame !== undefined) this.seek(frame, event.repeat);
    else if (event.key === " " && !event.target.matches("button, summary, [type=checkbox]"))
      this.toggle.click();
    else return;
    event.preventDefault();
  }

  /** The nearest observed frame in a direction, else the end. */
  observed(step) {
    let frame = this.frame + step;
    while (this.animation.frames[frame]?.observed === false) frame += step;
    return frame;
  }

  /** Shows a frame. While one is being drawn, only the latest request waits. */
  show(frame) {
    this.frame = Math.max(0, Math.min(this.last, frame));
    this.mark();
    this.drawing ??= (async () => {
      for (let drawn = null; drawn !== this.frame;) await this.draw((drawn = this.frame));
      this.drawing = null;
    })();
    return this.drawing;
  }

  seek(frame, later = false) {
    this.pause();
    this.show(frame);
    pk.state.set({ frame: this.frame || "" }, later);
  }

  mark() {
    this.slider.value = this.frame;
    this.slider.setAttribute("aria-valuetext", this.animation.frames[this.frame].label);
    this.slider.style.setProperty("--done", this.frame / Math.max(1, this.last));
    for (const stop of this.stops.children) {
      const frame = Number(stop.dataset.frame);
      stop.className = frame === this.frame ? "now" : frame < this.frame ? "past" : "";
    }
  }

  label(playing) {
    const icon = pk.svg("path", { d: playing ? PAUSE : PLAY });
    const picture = pk.svg("svg", { viewBox: "0 0 12 12", "aria-hidden": "true" }, icon);
    this.toggle.replaceChildren(picture, playing ? "Pause" : "Play");
  }

  play() {
    this.label(true);
    if (this.frame === this.last) this.show(0);
    this.wait();
  }

  wait() {
    const { seconds, hold } = this.animation;
    const beats = this.frame === this.last ? 1 + hold : 1;
    this.timer = setTimeout(
      () => this.advance(),
      (1000 * seconds * beats) / Number(this.speed.value),
    );
  }

  advance() {
    this.show(this.frame === this.last ? 0 : this.frame + 1);
    pk.state.set({ frame: this.frame || "" }, true);
    if (this.frame === this.last && !this.loop.checked) this.pause();
    else this.wait();
  }

  pause() {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = null;
    this.label(false);
    pk.state.flush();
  }

  dispose() {
    clearTimeout(this.timer);
    this.sizes.disconnect();
    document.removeEventListener("keydown", this.onKey);
  }
};
