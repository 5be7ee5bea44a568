// What the explorer shows, worked out from its controls. Nothing here touches the page.

const NETWORK = DATA.network;
const FEATURES = NETWORK.features;
const PAIRS = NETWORK.pairs;

const PAIRS_OF = FEATURES.map(() => []);
for (const pair of PAIRS) for (const end of pair.ends) PAIRS_OF[end].push(pair);

function isEdge(pair, level) {
  return pair.pattern[level] === "1";
}

function passes(pair, level, filters) {
  return (
    isEdge(pair, level) &&
    pair.ppi[level] >= filters.probability &&
    Math.abs(pair.correlation[level]) >= filters.strength &&
    (pair.stability?.[level] ?? 0) >= filters.stability &&
    (filters.support === "any" || (pair.support ?? "none") === filters.support)
  );
}

/** Features whose name or gene is `query`; failing that, those that contain it. */
function findFeatures(query) {
  const plain = (text) => text.toLowerCase().replace(/[\s_.-]/g, "");
  const wanted = plain(query);
  const find = (test) => FEATURES.filter((feature) => [feature.name, ...feature.genes].map(plain).some(test));
  if (!wanted) return [];
  const exact = find((name) => name === wanted);
  return exact.length ? exact : find((name) => name.includes(wanted));
}

function membersOf(geneSet) {
  const genes = new Set(geneSet.genes.map((gene) => gene.toUpperCase()));
  return FEATURES.filter((feature) => feature.genes.some((gene) => genes.has(gene.toUpperCase())));
}

/** Whether the tests for change call this pair or feature. */
function changes({ change }) {
  return Boolean(change?.shape);
}

function edgeKind(pair, { level, colour }) {
  if (colour === "tested") return !changes(pair) ? "steady" : pair.change.z > 0 ? "rises" : "falls";
  if (colour === "sign") return pair.correlation[level] > 0 ? "positive" : "negative";
  return level > 0 && !isEdge(pair, level - 1) ? "gained" : "kept";
}

/** The edges to draw, and the features in focus. `focus` is null, or {features, pair?, geneSet?}. */
function composeScene(view, focus) {
  const { level, filters } = view;
  const chosen = new Set(focus?.features.map((feature) => feature.index));
  const inFocus = (pair) => {
    if (focus.pair) return pair === focus.pair;
    return pair.ends[focus.geneSet ? "every" : "some"]((end) => chosen.has(end));
  };
  const drawn = (pair, kind, at) => ({
    pair,
    kind,
    dashed: !isEdge(pair, at),
    strength: view.colour === "tested" && changes(pair) ? Math.min(Math.abs(pair.change.z) / 15, 0.6) : Math.abs(pair.correlation[at]),
    emphasis: !focus ? "plain" : inFocus(pair) ? "lit" : "dim",
  });

  const edges = [];
  let shown = 0;
  for (const pair of PAIRS) {
    if (view.onlyChanging && !changes(pair) && pair !== focus?.pair) continue;
    if (passes(pair, level, filters)) {
      edges.push(drawn(pair, edgeKind(pair, view), level));
      shown += 1;
    } else if (view.colour === "change" && level > 0 && !isEdge(pair, level) && passes(pair, level - 1, filters)) {
      edges.push(drawn(pair, "lost", level - 1));
    } else if (view.onlyChanging && changes(pair) && !isEdge(pair, level)) {
      edges.push(drawn(pair, view.colour === "tested" ? edgeKind(pair, view) : "absent", level));
    } else if (pair === focus?.pair) {
      edges.push(drawn(pair, "absent", level));
    }
  }
  const near = new Set(edges.filter((edge) => edge.emphasis === "lit").flatMap((edge) => edge.pair.ends));
  const involved = new Set(edges.flatMap((edge) => edge.pair.ends));
  const idle = (index) => view.onlyChanging && !involved.has(index) && !changes(FEATURES[index]);
  const emphasis = FEATURES.map(({ index }) =>
    !focus ? (idle(index) ? "dim" : "plain") : chosen.has(index) ? "lit" : near.has(index) ? "plain" : "dim",
  );
  const marked = FEATURES.map((feature) => view.colour === "tested" && changes(feature));
  return { level, edges, shown, emphasis, marked };
}
