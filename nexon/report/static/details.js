// The panel beside the graph. Its buttons lead to every feature and edge without a mouse.

const MOST_LISTED = 200;
const SUPPORT_WORDS = {
  validated: "STRING lists an interaction between their genes.",
  shared_gene: "Both measure the same gene, so STRING is not consulted.",
  none: "STRING lists no interaction at the chosen score.",
};

/** `columns` holds [heading, function of a row] for each column, or null for one that does not apply. */
function smallTable(rows, columns, isCurrent = () => false) {
  const present = columns.filter(Boolean);
  const head = element("tr", {}, present.map(([heading]) => element("th", { scope: "col" }, heading)));
  const lines = rows.map((row) => {
    const cells = present.map(([, cell]) => element("td", {}, cell(row)));
    return element("tr", { className: isCurrent(row) ? "current" : "" }, cells);
  });
  return element("table", {}, element("thead", {}, head), element("tbody", {}, lines));
}

function levelTable(current, columns) {
  const named = [NETWORK.noun, (level) => NETWORK.levels[level].name];
  return smallTable([...NETWORK.levels.keys()], [named, ...columns], (level) => level === current);
}

function correlationBar(pair, level) {
  const limit = Math.max(...[pair.correlation, pair.lower ?? [], pair.upper ?? []].flat().map(Math.abs), 0.1);
  const span = (className, from, to) => {
    const [left, width] = [50 + (50 * Math.min(from, to)) / limit, (50 * Math.abs(to - from)) / limit];
    return element("span", { className, style: `left:${left}%;width:${width}%` });
  };
  const value = pair.correlation[level];
  const interval = pair.lower ? span("interval", pair.lower[level], pair.upper[level]) : null;
  return element("span", { className: "bar", ariaHidden: true }, span(value > 0 ? "positive" : "negative", 0, value), interval);
}

function decimals(value, digits = 3) {
  return value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

function trendSentence({ trend }) {
  if (!trend) return null;
  return element("p", {}, `Trend in refits on shuffled samples: p = ${formatNumber(trend[0])}, FDR = ${formatNumber(trend[1])}.`);
}

function changeSentence({ change }) {
  if (!NETWORK.tested) return null;
  const rate = change ? ` (FDR = ${formatNumber(change.fdr)})` : "";
  if (!change?.shape) return element("p", {}, `The tests find no change in it${rate}.`);
  const what = change.z === undefined ? "It changes" : `Its correlation ${change.z > 0 ? "rises" : "falls"}`;
  return element("p", {}, element("strong", {}, `${what}: ${change.shape}${rate}.`));
}

function supportSentence({ ends, support }) {
  if (ends.some((end) => !FEATURES[end].genes.length)) return "An end has no known gene, so STRING cannot say.";
  return SUPPORT_WORDS[support ?? "none"];
}

function pairDetails(pair, level, pick) {
  const [one, other] = pair.ends.map((end) => linkButton(FEATURES[end].name, () => pick({ feature: FEATURES[end] })));
  const interval = (at) => element("small", {}, `${decimals(pair.lower[at], 2)} to ${decimals(pair.upper[at], 2)}`);
  const correlation = (at) => [decimals(pair.correlation[at]), correlationBar(pair, at), pair.lower ? interval(at) : null];
  return [
    element("h3", {}, one, " – ", other),
    levelTable(level, [
      [pair.lower ? "Partial correlation, 95% interval" : "Partial correlation", correlation],
      ["Edge (prob.)", (at) => `${isEdge(pair, at) ? "yes" : "no"} (${decimals(pair.ppi[at], 2)})`],
      NETWORK.resampled && ["Returns", (at) => formatShare(pair.stability?.[at] ?? null)],
    ]),
    element("p", {}, `β = ${formatNumber(pair.beta)}. `, NETWORK.validated ? supportSentence(pair) : null),
    changeSentence(pair),
    trendSentence(pair),
  ];
}

function featureDetails(feature, level, pick) {
  const strength = (pair) => (isEdge(pair, level) ? 1 + Math.abs(pair.correlation[level]) : 0);
  const pairs = [...PAIRS_OF[feature.index]].sort((one, other) => strength(other) - strength(one));
  const partner = (pair) => FEATURES[pair.ends.find((end) => end !== feature.index)];
  const marks = (pair) => {
    const names = NETWORK.levels.filter((_, at) => isEdge(pair, at)).map(({ name }) => name);
    const dots = [...pair.pattern].map((mark) => (mark === "1" ? "●" : "○")).join("");
    return element("span", { role: "img", ariaLabel: names.join(", "), title: names.join(", ") }, dots);
  };
  return [
    element("h3", {}, feature.name),
    element("p", {}, feature.genes.length ? `Genes: ${feature.genes.join(", ")}` : "No gene is known for it."),
    levelTable(level, [
      ["Edges", (at) => String(feature.degree[at])],
      ["Hub", (at) => (feature.hub[at] ? "yes" : "no")],
      NETWORK.resampled && ["Hub in resamples", (at) => formatShare(feature.stability?.[at] ?? null)],
    ]),
    changeSentence(feature),
    trendSentence(feature),
    pairs.length
      ? smallTable(pairs, [
          ["Partner", (pair) => linkButton(partner(pair).name, () => pick({ pair }))],
          ["Partial corr.", (pair) => (isEdge(pair, level) ? decimals(pair.correlation[level]) : "–")],
          ["Edge at", marks],
        ])
      : element("p", {}, "It has no edge in any network."),
  ];
}

function featureList(title, note, features, level, pick) {
  const sorted = [...features].sort((one, other) => other.degree[level] - one.degree[level]);
  const table = smallTable(sorted.slice(0, MOST_LISTED), [
    ["Feature", (feature) => linkButton(feature.name, () => pick({ feature }))],
    ["Edges", (feature) => String(feature.degree[level])],
  ]);
  const rest = sorted.length - MOST_LISTED;
  return [
    element("h3", {}, title),
    element("p", {}, note),
    sorted.length ? table : null,
    rest > 0 ? element("p", {}, `And ${rest} more.`) : null,
  ];
}

function composeDetails(focus, level, pick) {
  if (!focus) {
    const hubs = FEATURES.filter((feature) => feature.hub[level]);
    const title = `${NETWORK.levels[level].title}: ${counted(hubs.length, "hub")}`;
    return featureList(title, "Click a feature or an edge for its details.", hubs, level, pick);
  }
  const { pair, geneSet, features } = focus;
  if (pair) return pairDetails(pair, level, pick);
  if (geneSet) {
    const note = `${counted(features.length, "feature")} of this set, and the edges between them.`;
    return featureList(geneSet.term, note, features, level, pick);
  }
  if (features.length === 1) return featureDetails(features[0], level, pick);
  return featureList(focus.title, focus.note, features, level, pick);
}
