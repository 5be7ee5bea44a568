// The explorer's controls, tied to the graph and the panel.

const controls = byId("controls");
const field = (name) => controls.elements.namedItem(name);
const graph = new Graph(byId("graph"), pick);
let focus = null;

function readView() {
  const number = (name) => Number(field(name).value);
  return {
    level: number("level"),
    colour: field("colour").value,
    onlyChanging: field("show").value === "changing",
    filters: {
      probability: number("probability"),
      strength: number("strength"),
      stability: number("stability"),
      support: field("support").value,
    },
  };
}

function describe(scene, { level, colour, onlyChanging }) {
  const { title, edges } = NETWORK.levels[level];
  const shown = scene.shown === edges ? "" : `${scene.shown.toLocaleString("en")} of `;
  const tally = (kind) => scene.edges.filter((edge) => edge.kind === kind).length.toLocaleString("en");
  const text = `${title}: ${shown}${counted(edges, "edge")}`;
  if (onlyChanging) return `${text} change, and ${counted(scene.edges.filter((edge) => edge.dashed).length, "other pair")}`;
  if (colour !== "change") return text;
  if (level === 0) return `${text}; step on to see what changes`;
  return `${text}; ${tally("gained")} gained and ${tally("lost")} lost since ${NETWORK.levels[level - 1].title}`;
}

function render() {
  const view = readView();
  const scene = composeScene(view, focus);
  if (graph.scene && graph.scene.level !== view.level) graph.fadeFromCurrent();
  graph.draw(scene);
  byId("status").textContent = describe(scene, view);
  byId("legend").dataset.colour = view.colour;
  byId("clear").hidden = !focus;
  byId("details").replaceChildren(...composeDetails(focus, view.level, pick).filter(Boolean));
}

function setFocus(next) {
  const panel = byId("panel");
  // The button that was pressed is about to go, and the keyboard must not lose its place.
  if (panel.contains(document.activeElement)) panel.focus({ preventScroll: true });
  focus = next;
  if (!next?.searched) field("search").value = "";
  field("geneSet").value = NETWORK.geneSets.includes(next?.geneSet) ? NETWORK.geneSets.indexOf(next.geneSet) : "";
  if (next) graph.reveal(next.features);
  render();
  panel.scrollTop = 0;
}

function pick({ feature, pair, geneSet }) {
  if (pair) setFocus({ pair, features: pair.ends.map((end) => FEATURES[end]) });
  else if (geneSet) setFocus({ geneSet, features: membersOf(geneSet) });
  else setFocus(feature ? { features: [feature] } : null);
}

function search() {
  const query = field("search").value.trim();
  if (!query) return focus?.searched && setFocus(null);
  const features = findFeatures(query);
  const note = features.length ? `${counted(features.length, "feature")} match.` : "No feature or gene matches.";
  setFocus({ features, searched: true, title: `“${query}”`, note });
}

/** Show a row of one of the page's tables. */
function explore(row) {
  const named = (name) => FEATURES.find((feature) => feature.name === name);
  const level = NETWORK.levels.findIndex(({ name }) => name === row.level);
  if (level >= 0) field("level").value = level;
  const absent = [row.feature, row.feature1, row.feature2].filter((name) => name !== undefined && !named(name));
  if (absent.length) setFocus({ features: [], title: absent.join(" and "), note: "Not among the features of the fit." });
  else if ("term" in row) {
    const listed = NETWORK.geneSets.find(({ term }) => term === row.term);
    pick({ geneSet: listed ?? { term: row.term, genes: (row.genes ?? "").split(";") } });
  } else if ("feature" in row) pick({ feature: named(row.feature) });
  else {
    const features = [named(row.feature1), named(row.feature2)];
    const pair = PAIRS_OF[features[0].index].find(({ ends }) => ends.includes(features[1].index));
    if (pair) pick({ pair });
    else setFocus({ features, title: `${row.feature1} – ${row.feature2}`, note: "This pair is never an edge." });
  }
  byId("controls").scrollIntoView();
  byId("panel").focus({ preventScroll: true });
}

async function savePicture() {
  const caption = `${NETWORK.cohort}${NETWORK.simulated ? " (simulated data)" : ""}. ${byId("status").textContent}`;
  saveFile(await graph.picture(caption), `${NETWORK.cohort}_network_${readView().level + 1}.png`);
}

function showSliders() {
  for (const output of controls.querySelectorAll("output")) {
    const value = Number(field(output.dataset.of).value);
    output.value = output.dataset.of === "stability" ? formatShare(value) : value.toFixed(2);
  }
}

const searchSoon = debounced(search, 200);
const renderSoon = debounced(render, 60);
controls.oninput = ({ target }) => {
  showSliders();
  if (target.name === "show" && target.value === "changing") field("colour").value = "tested";
  if (target.name === "search") searchSoon();
  else if (target.name === "geneSet") pick({ geneSet: NETWORK.geneSets[target.value] });
  else if (target.type === "range") renderSoon();
  else render();
};
controls.onsubmit = (event) => event.preventDefault();
byId("explorer").onkeydown = ({ key }) => {
  if (key === "Escape" && focus) setFocus(null);
};
byId("clear").onclick = () => setFocus(null);
byId("zoom-in").onclick = () => graph.zoomBy(1.4);
byId("zoom-out").onclick = () => graph.zoomBy(1 / 1.4);
byId("zoom-fit").onclick = () => graph.fit();
byId("save").onclick = savePicture;
document.addEventListener("explore", ({ detail }) => explore(detail));

const names = new Set(FEATURES.flatMap(({ name, genes }) => [name, ...genes]));
byId("names").append(...[...names].sort().map((value) => element("option", { value })));
showSliders();
render();
