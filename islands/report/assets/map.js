// The map. A gesture only moves the picture that is there, and it is drawn again once the hand rests.
const REST = 140; // milliseconds
const MOST_NAMED = 90; // stops in view that all get a label
const CLOSEST = 4; // pixels for each of the drawing's units
const TILE = 256;
const LAST_TILE_LEVEL = 19;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

class RouteMap {
  // `owner` gives the places and their labels, and hears of a tap.
  constructor(frame, owner) {
    Object.assign(this, { frame, owner, pointers: new Map(), tiles: new Map(), lines: new WeakMap(), inView: 0 });
    [this.sheet, this.svg] = [frame.querySelector(".sheet"), frame.querySelector("svg")];
    this.ruler = document.createElement("canvas").getContext("2d");
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    frame.addEventListener("pointerdown", (event) => this.press(event));
    frame.addEventListener("pointermove", (event) => this.move(event));
    frame.addEventListener("pointerup", (event) => this.release(event));
    frame.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    frame.addEventListener("keydown", (event) => this.key(event));
    frame.addEventListener("click", ({ target }) => target.dataset.zoom && this.step(Number(target.dataset.zoom)));
    new ResizeObserver(() => (this.fitted ? this.fit(this.fitted) : this.draw())).observe(frame);
  }

  takeIn() {
    const text = this.svg.querySelector(".marks").dataset.frame;
    if (text === this.text) return;
    Object.assign(this, JSON.parse(text), { text });
    this.fitAll();
  }

  fitAll() {
    const { x, y, width, height } = this.svg.querySelector(".routes").getBBox(); // streets may lead beyond the stops
    this.fit([{ x: 0, y: 0 }, { x: this.width, y: this.height }, { x, y }, { x: x + width, y: y + height }]);
  }

  fit(points) {
    const span = (axis) => points.reduce(([low, high], own) => [Math.min(low, own[axis]), Math.max(high, own[axis])], [Infinity, -Infinity]);
    const [[left, right], [top, bottom]] = [span("x"), span("y")];
    const room = [Math.max(this.frame.clientWidth - 110, 50), Math.max(this.frame.clientHeight - 70, 50)];
    this.widest = Math.min(room[0] / (this.width || 1), room[1] / (this.height || 1), Math.max(...room) / 1e6);
    const k = Math.min(room[0] / (right - left || 1), room[1] / (bottom - top || 1), this.widest * (right > left || bottom > top ? 200 : 1));
    this.view = { x: (left + right) / 2, y: (top + bottom) / 2, k: Math.min(k, CLOSEST) };
    this.fitted = points;
    this.draw();
  }

  // From the frame's middle, in pixels.
  offset({ clientX, clientY }) {
    const box = this.frame.getBoundingClientRect();
    return { x: clientX - box.left - box.width / 2, y: clientY - box.top - box.height / 2 };
  }

  pointAt(event) {
    const [{ x, y }, view] = [this.offset(event), this.view];
    return { x: view.x + x / view.k, y: view.y + y / view.k };
  }

  // In the problem's own coordinates: latitude and longitude, or x and y.
  coordinatesOf({ x, y }) {
    const [across, down] = [this.corner[0] + x / this.scale, this.corner[1] + y / this.scale];
    if (!this.equator) return [across, -down];
    return [(Math.atan(Math.sinh(Math.PI * (1 - 2 * down))) * 180) / Math.PI, (((across % 1) + 1) % 1) * 360 - 180];
  }

  shift(across, down, factor = 1, about = { x: 0, y: 0 }) {
    const old = this.view;
    const k = Math.min(Math.max(old.k * factor, this.widest / 4), CLOSEST);
    const kept = 1 / old.k - 1 / k;
    this.view = { x: old.x + about.x * kept - across / k, y: old.y + about.y * kept - down / k, k };
    const [x, y] = ["x", "y"].map((axis) => (this.drawn[axis] - this.view[axis]) * k);
    this.sheet.style.transform = `translate(${x}px, ${y}px) scale(${k / this.drawn.k})`;
    this.fitted = null;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), REST);
  }

  step(factor) {
    if (factor) this.shift(0, 0, factor);
    else this.fitAll();
  }

  reveal(place) {
    const { x, y } = this.pixel(place, this.view);
    if (Math.min(x, y, this.frame.clientWidth - x, this.frame.clientHeight - y) > 20) return;
    this.view = { ...this.view, x: place.x, y: place.y };
    this.fitted = null;
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    this.shift(0, 0, 2 ** (-Math.max(Math.min(pixels, 240), -240) / 240), this.offset(event));
  }

  key(event) {
    const way = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || (!way && factor === undefined)) return;
    event.preventDefault();
    if (way) this.shift(...way);
    else this.step(factor);
  }

  press(event) {
    if (event.button || event.target.closest("button")) return;
    this.travelled = this.pointers.size ? Infinity : 0;
    this.pointers.set(event.pointerId, this.offset(event));
    this.frame.setPointerCapture(event.pointerId);
  }

  move(event) {
    const [old, now] = [this.pointers.get(event.pointerId), this.offset(event)];
    if (!old) return this.hover(event);
    this.pointers.set(event.pointerId, now);
    this.travelled += Math.hypot(now.x - old.x, now.y - old.y);
    const other = [...this.pointers.values()].find((own) => own !== now);
    const apart = (own) => Math.hypot(own.x - other.x, own.y - other.y) || 1;
    if (other) this.shift(0, 0, apart(now) / apart(old), other);
    else if (this.travelled > 4) this.shift(now.x - old.x, now.y - old.y);
  }

  release(event) {
    if (this.pointers.delete(event.pointerId) && this.travelled <= 4) this.owner.tap(event);
  }

  hover(event) {
    const [place] = this.near(event);
    this.frame.title = place?.id ?? "";
    this.frame.style.cursor = place ? "pointer" : "";
  }

  // The nearest place within reach, and any others that lie under it.
  near(event, reach = event.pointerType === "touch" ? 22 : 11, wanted = () => true) {
    const [point, k] = [this.pointAt(event), this.view.k];
    const pixels = (place) => Math.hypot(place.x - point.x, place.y - point.y) * k;
    const close = this.owner.places().filter((place) => Math.abs(place.x - point.x) * k <= reach && pixels(place) <= reach && wanted(place));
    const nearest = close.reduce((best, own) => (pixels(own) < pixels(best) ? own : best), close[0]);
    return close.filter((place) => place.x === nearest.x && place.y === nearest.y);
  }

  // The number of the route whose line passes there.
  routeNear(event, reach = 7) {
    const { x, y } = this.pointAt(event);
    let [least, found] = [reach / this.view.k, null];
    for (const route of this.svg.querySelectorAll("[data-route]")) {
      for (const line of this.linesOf(route)) {
        for (let at = 2; at < line.length; at += 2) {
          const [across, down, left, top] = [line[at] - line[at - 2], line[at + 1] - line[at - 1], x - line[at - 2], y - line[at - 1]];
          const share = Math.min(Math.max((left * across + top * down) / (across ** 2 + down ** 2), 0), 1);
          const distance = Math.hypot(left - share * across, top - share * down);
          if (distance < least) [least, found] = [distance, route.dataset.route];
        }
      }
    }
    return found;
  }

  linesOf(route) {
    if (!this.lines.has(route)) {
      const text = [...route.querySelectorAll(".tour, .ends")].map((path) => path.getAttribute("d")).join("");
      this.lines.set(route, text.split("M").slice(1).map((line) => line.split(/[ ,]/).map(Number)));
    }
    return this.lines.get(route);
  }

  pointsOf(route) {
    return this.linesOf(route).flatMap((line) => line.flatMap((x, at) => (at % 2 ? [] : { x, y: line[at + 1] })));
  }

  pixel({ x, y }, view) {
    return { x: (x - view.x) * view.k + this.size[0] / 2, y: (y - view.y) * view.k + this.size[1] / 2 };
  }

  draw() {
    clearTimeout(this.timer);
    const [width, height] = (this.size = [this.frame.clientWidth, this.frame.clientHeight]);
    const { x, y, k } = (this.drawn = this.view);
    if (!width) return;
    this.sheet.style.transform = "";
    this.svg.setAttribute("viewBox", [x - width / k, y - height / k, (2 * width) / k, (2 * height) / k].join(" "));
    const seen = this.owner.places().filter((place) => Math.abs(place.x - x) * k < width / 2 && Math.abs(place.y - y) * k < height / 2);
    this.inView = seen.length;
    this.svg.style.setProperty("--dot", `${Math.round(Math.min(Math.max(Math.sqrt((width * height) / (seen.length + 1)) / 3.5, 2), 8))}px`);
    this.drawLabels(this.owner.labels(seen, seen.length <= MOST_NAMED));
    this.drawScale();
    if (this.frame.dataset.tiles) this.drawTiles();
  }

  // Each goes to the first side of its stop where it covers no other label or dot, and is left out if there is none.
  drawLabels(wanted) {
    const [shown, [width, height]] = [[], this.size];
    const labels = wanted.slice(0, 3 * MOST_NAMED).map((own) => ({ ...own, ...this.pixel(own.place, this.view) }));
    const taken = labels.map(({ x, y }) => ({ left: x - 2, right: x + 2, top: y - 3, bottom: y + 3 }));
    for (const { offsetLeft: left, offsetTop: top, offsetWidth, offsetHeight } of this.frame.querySelectorAll(".key, .zoom, .credit")) {
      taken.push({ left, top, right: left + offsetWidth, bottom: top + offsetHeight });
    }
    const isFree = (box) =>
      box.left >= 0 && box.right <= width && box.top >= 0 && box.bottom <= height &&
      !taken.some((other) => box.left < other.right + 3 && other.left < box.right + 3 && box.top < other.bottom && other.top < box.bottom);
    for (const { x, y, texts, isStrong, isPicked } of labels) {
      this.ruler.font = `${isStrong ? 700 : 400} 11px ${(this.family ??= getComputedStyle(this.frame).fontFamily)}`;
      const boxes = texts.flatMap((text) => {
        const [length, gap] = [this.ruler.measureText(text).width, isPicked ? 11 : 6];
        const sides = [[x - length / 2, y - gap - 13], [x - length / 2, y + gap], [x + gap + 1, y - 7], [x - gap - 1 - length, y - 7]];
        return sides.map(([left, top]) => ({ text, left, top, right: left + length, bottom: top + 12 }));
      });
      const box = boxes.find(isFree) ?? (isPicked ? boxes[0] : null);
      if (isPicked) shown.push(make("i", { className: "pick", style: `left: ${x}px; top: ${y}px` }));
      if (!box) continue;
      taken.push(box);
      shown.push(make("span", { className: isStrong ? "strong" : "", style: `left: ${box.left}px; top: ${box.top}px` }, box.text));
    }
    this.frame.querySelector(".labels").replaceChildren(...shown);
  }

  drawScale() {
    const stretch = this.equator ? this.equator * Math.cos((this.coordinatesOf(this.view)[0] * Math.PI) / 180) : 1;
    const perPixel = stretch / this.scale / this.view.k;
    const power = 10 ** Math.floor(Math.log10(120 * perPixel));
    const length = [5, 2, 1].map((factor) => factor * power).find((round) => round <= 120 * perPixel) ?? power;
    const [amount, unit] = !this.equator ? [length, ""] : length < 1 ? [1000 * length, " m"] : [length, " km"];
    const style = `width: ${length / perPixel}px`;
    Object.assign(this.frame.querySelector(".scale"), { textContent: Number(amount.toPrecision(1)) + unit, style, hidden: false });
  }

  drawTiles() {
    const world = this.scale * this.view.k;
    const z = Math.min(Math.max(Math.round(Math.log2(world / TILE)), 0), LAST_TILE_LEVEL);
    const [count, side, kept] = [2 ** z, world / 2 ** z, new Map()];
    const origin = this.pixel({ x: -this.corner[0] * this.scale, y: -this.corner[1] * this.scale }, this.view);
    for (let x = Math.floor(-origin.x / side); origin.x + x * side < this.size[0]; x++) {
      for (let y = Math.max(Math.floor(-origin.y / side), 0); y < count && origin.y + y * side < this.size[1]; y++) {
        const numbers = { z, x: ((x % count) + count) % count, y };
        const src = this.frame.dataset.tiles.replace(/\{([zxy])\}/g, (_, letter) => numbers[letter]);
        const tile = this.tiles.get(`${z}/${x}/${y}`) ?? make("img", { alt: "", referrerPolicy: "origin", src });
        tile.style = `left: ${origin.x + x * side}px; top: ${origin.y + y * side}px; width: ${side + 0.5}px; height: ${side + 0.5}px`;
        kept.set(`${z}/${x}/${y}`, tile);
      }
    }
    this.tiles = kept;
    this.frame.querySelector(".tiles").replaceChildren(...kept.values());
  }
}
