// Small helpers for every page. Names from users' files only ever become text nodes.

const DATA = JSON.parse(document.getElementById("data").textContent);

function byId(id) {
  return document.getElementById(id);
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child !== null));
  return made;
}

function linkButton(text, onclick) {
  return element("button", { type: "button", className: "link", onclick }, text);
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function formatNumber(value) {
  if (value === null) return "–";
  let text = String(value);
  if (!Number.isInteger(value)) {
    const size = Math.abs(value);
    text = size < 0.0001 ? value.toExponential(1) : size >= 100 ? value.toFixed(1) : value.toPrecision(3);
  }
  return text.replace(/^-/, "−");
}

function formatShare(value) {
  return value === null ? "–" : `${Math.round(100 * value)}%`;
}

function debounced(action, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
