// The drawing of a scene, on Cytoscape.js.

const LABEL_PIXELS = 11;
const LABEL_FONT = "Helvetica, Arial, sans-serif";

function paletteColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function graphStyle() {
  const kinds = ["positive", "negative", "gained", "kept", "lost", "absent", "rises", "falls", "steady"];
  const rule = (selector, style) => ({ selector, style });
  return [
    rule("node", {
      width: "data(size)",
      height: "data(size)",
      "background-color": paletteColour("node"),
      "border-color": "#fff",
      "border-width": 1,
      color: paletteColour("ink"),
      "font-family": LABEL_FONT,
      "text-background-color": "#fff",
      "text-background-opacity": 0.85,
      "text-events": "yes",
    }),
    rule("node.hub", { "background-color": paletteColour("ink") }),
    rule("node.changing", { "background-color": paletteColour("changing") }),
    rule("node.lit", { "background-color": paletteColour("lit"), "border-color": paletteColour("ink") }),
    rule("node.dim", { "background-opacity": 0.2 }),
    rule("node[?label]", { label: "data(label)", "font-size": "data(font)", "text-valign": "data(side)", "z-index": 1 }),
    // Haystack edges are the quickest kind to draw.
    rule("edge", { "curve-style": "haystack", width: "data(width)", "line-opacity": "data(opacity)" }),
    ...kinds.map((kind) => rule(`edge.${kind}`, { "line-color": paletteColour(kind) })),
    rule("edge.lost, edge.dashed", { "line-style": "dashed" }),
    rule("edge.dim", { events: "no" }),
  ];
}

function indexOf(drawn) {
  return Number(drawn.id().slice(1));
}

function edgeElement({ pair, kind, dashed, strength, emphasis }) {
  const opacity = { lit: 0.9, dim: 0.05, plain: Math.min(Math.max(2.4 * strength, 0.14), 0.85) }[emphasis];
  const width = (emphasis === "lit" ? 1.2 : 0.5) + 6 * strength;
  const [source, target] = pair.ends.map((end) => `n${end}`);
  return { data: { id: `e${pair.index}`, source, target, width, opacity }, classes: [kind, emphasis, ...(dashed ? ["dashed"] : [])] };
}

class Graph {
  constructor(container, onPick) {
    // Features keep one spacing however many there are, and spread to the shape of the frame.
    const radius = Math.max(30 * Math.sqrt(FEATURES.length), 300);
    const stretch = Math.min(Math.max(container.clientWidth / container.clientHeight || 1, 0.8), 1.4);
    const nodes = FEATURES.map(({ index, x, y }) => ({
      data: { id: `n${index}`, size: 8 },
      position: { x: x * radius * stretch, y: -y * radius },
    }));
    this.container = container;
    this.mostEdges = Math.max(1, ...FEATURES.map((feature) => Math.max(...feature.degree)));
    this.ruler = element("canvas").getContext("2d");
    this.ruler.font = `${LABEL_PIXELS}px ${LABEL_FONT}`;
    this.cy = cytoscape({
      container,
      elements: nodes,
      style: graphStyle(),
      layout: { name: "preset", fit: false },
      autoungrabify: true,
      autounselectify: true,
      boxSelectionEnabled: false,
      userZoomingEnabled: false,
      textureOnViewport: PAIRS.length > 4000,
      minZoom: 0.03,
      maxZoom: 6,
    });
    this.nodes = this.cy.nodes();
    this.cy.on("viewport", debounced(() => this.placeLabels(), 120));
    this.cy.on("tap", ({ target }) => {
      if (target === this.cy) onPick({});
      else onPick(target.isNode() ? { feature: FEATURES[indexOf(target)] } : { pair: PAIRS[indexOf(target)] });
    });
    // Not every name has room, so the pointer can ask for one.
    this.cy.on("mouseover", "node, edge", ({ target }) => {
      const ends = target.isNode() ? [indexOf(target)] : PAIRS[indexOf(target)].ends;
      container.title = ends.map((end) => FEATURES[end].name).join(" – ");
      container.style.cursor = "pointer";
    });
    this.cy.on("mouseout", "node, edge", () => (container.title = container.style.cursor = ""));
    this.cy.on("tapstart", () => container.focus({ preventScroll: true }));
    // The wheel scrolls the page until the reader has entered the graph.
    container.onfocus = () => this.cy.userZoomingEnabled(true);
    container.onblur = () => this.cy.userZoomingEnabled(false);
    container.onkeydown = (event) => this.steer(event);
    let width = container.clientWidth;
    this.cy.on("resize", () => {
      if (container.clientWidth && container.clientWidth !== width) this.fit();
      width = container.clientWidth || width;
    });
    this.fit();
  }

  draw(scene) {
    this.scene = scene;
    this.cy.batch(() => {
      this.cy.edges().remove();
      this.cy.add([...scene.edges].sort((one, other) => one.strength - other.strength).map(edgeElement));
      this.nodes.forEach((node, index) => {
        const { degree, hub } = FEATURES[index];
        const lit = scene.emphasis[index] === "lit";
        node.data("size", (lit ? 14 : 6) + 15 * Math.sqrt(degree[scene.level] / this.mostEdges));
        node.classes([scene.emphasis[index], ...(hub[scene.level] ? ["hub"] : []), ...(scene.marked[index] ? ["changing"] : [])]);
      });
    });
    this.placeLabels();
  }

  /** Name as many features as fit without overlap: those in focus first, then the best connected. */
  placeLabels() {
    if (!this.scene) return;
    const { level, emphasis, marked } = this.scene;
    const zoom = this.cy.zoom();
    const [frameWidth, frameHeight] = [this.cy.width(), this.cy.height()];
    const rank = ({ index, degree }) => (emphasis[index] === "lit" ? 1e6 : 0) + (marked[index] ? 1e5 : 0) + degree[level];
    // In the overview, spare room between names leaves the edges visible.
    const margin = emphasis.includes("dim") ? 2 : 7;
    const taken = [];
    const isFree = (box) =>
      box.left > 0 && box.right < frameWidth && box.top > 0 && box.bottom < frameHeight &&
      taken.every((it) => box.right < it.left || box.left > it.right || box.bottom < it.top || box.top > it.bottom);
    this.cy.batch(() => {
      for (const { index, label } of [...FEATURES].sort((one, other) => rank(other) - rank(one))) {
        const node = this.nodes[index];
        const { x, y } = node.renderedPosition();
        const reach = (node.data("size") * zoom) / 2;
        const half = this.ruler.measureText(label).width / 2 + margin;
        const at = (side, top) => ({ side, left: x - half, right: x + half, top: top - margin, bottom: top + LABEL_PIXELS + margin });
        const places = [at("top", y - reach - LABEL_PIXELS), at("bottom", y + reach)];
        const box = emphasis[index] === "dim" ? undefined : places.find(isFree);
        if (box) {
          taken.push(box);
          node.data({ label, font: LABEL_PIXELS / zoom, side: box.side });
        } else if (node.data("label")) node.data("label", "");
      }
    });
  }

  /** Lay the old picture over the new and let it fade, which costs the same for any number of edges. */
  fadeFromCurrent() {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const layers = [...this.container.querySelectorAll("canvas")].reverse();
    const old = element("canvas", { className: "fading", width: layers[0].width, height: layers[0].height });
    for (const layer of layers) if (layer.width && layer.height) old.getContext("2d").drawImage(layer, 0, 0);
    this.container.after(old);
    this.cy.one("render", () => {
      old.animate({ opacity: [1, 0] }, { duration: 600, easing: "ease-in-out" }).onfinish = () => old.remove();
    });
  }

  fit() {
    // From positions alone: Cytoscape's own box includes the labels, whose size depends on the zoom.
    const [xs, ys] = ["x", "y"].map((axis) => this.nodes.map((node) => node.position(axis)));
    this.cy.fit({ x1: Math.min(...xs), x2: Math.max(...xs), y1: Math.min(...ys), y2: Math.max(...ys) }, 30);
  }

  /** Bring features back into the frame if the reader has moved away from them. */
  reveal(features) {
    const { x1, x2, y1, y2 } = this.cy.extent();
    const outside = ({ x, y }) => x < x1 || x > x2 || y < y1 || y > y2;
    if (features.some(({ index }) => outside(this.nodes[index].position()))) this.fit();
  }

  zoomBy(factor) {
    const renderedPosition = { x: this.cy.width() / 2, y: this.cy.height() / 2 };
    this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
  }

  steer(event) {
    const pan = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const zoom = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(pan || zoom)) return;
    event.preventDefault();
    if (pan) this.cy.panBy({ x: pan[0], y: pan[1] });
    else this.zoomBy(zoom);
  }

  /** The view as a PNG, with `caption` below it so that the picture says what it shows. */
  async picture(caption) {
    const scale = 3;
    const view = await createImageBitmap(this.cy.png({ output: "blob", bg: "#fff", scale }));
    const canvas = element("canvas", { width: view.width, height: view.height + 28 * scale });
    const pen = canvas.getContext("2d");
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(view, 0, 0);
    pen.fillStyle = paletteColour("ink");
    pen.font = `${13 * scale}px ${LABEL_FONT}`;
    pen.fillText(caption, 10 * scale, view.height + 18 * scale, canvas.width - 20 * scale);
    return new Promise((resolve) => canvas.toBlob(resolve));
  }
}
