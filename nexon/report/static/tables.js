// Tables that sort, filter and download. Only one page of rows is in the document at a time.

const PAGE_ROWS = 15;
const collator = new Intl.Collator("en", { numeric: true });

function cellText(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "string" ? value : formatNumber(value);
}

function compareCells(one, other, direction) {
  // Empty cells go last, whichever way the column is sorted.
  if (one === null || other === null) return (one === null) - (other === null);
  return direction * (typeof one === "string" ? collator.compare(one, other) : one - other);
}

function tableFile(table, rows) {
  const escaped = new Map(table.escaped);
  const field = (value) => {
    if (typeof value === "boolean") return value ? "True" : "False";
    return escaped.get(value) ?? value ?? "";
  };
  const lines = [table.columns, ...rows].map((row) => `${row.map(field).join("\t")}\n`);
  return new Blob(lines, { type: "text/tab-separated-values" });
}

function tableCell(table, row, column) {
  const name = table.columns[column];
  const text = cellText(row[column]);
  if (table.numeric[column]) return element("td", { className: "number" }, text);
  if (name.endsWith("genes")) return element("td", { className: "list", title: text }, text);
  const className = text.length > 40 ? "long" : "";
  if (!table.links.includes(name)) return element("td", { className }, text);
  const record = Object.fromEntries(table.columns.map((key, index) => [key, row[index]]));
  const show = () => document.dispatchEvent(new CustomEvent("explore", { detail: record }));
  return element("td", { className }, linkButton(text, show));
}

function mountTable(root) {
  const table = DATA.tables[root.dataset.table];
  const part = (name) => root.querySelector(`.${name}`);
  const haystacks = new Map(table.rows.map((row) => [row, row.map(cellText).join("\t").toLowerCase()]));
  let rows = table.rows;
  let page = 0;
  let sorted = { column: -1, direction: 1 };

  function turnTo(wanted) {
    const last = Math.max(Math.ceil(rows.length / PAGE_ROWS) - 1, 0);
    page = Math.min(Math.max(wanted, 0), last);
    const start = page * PAGE_ROWS;
    const shown = rows.slice(start, start + PAGE_ROWS);
    const lines = shown.map((row) => element("tr", {}, table.shown.map((column) => tableCell(table, row, column))));
    root.querySelector("tbody").replaceChildren(...lines);
    const range = `${start + 1} to ${start + shown.length} of ${counted(rows.length, "row")}`;
    part("range").textContent = rows.length ? range : "No row matches";
    // Not `disabled`, which would take the focus away from someone paging by keyboard.
    part("previous").ariaDisabled = page === 0;
    part("next").ariaDisabled = page === last;
  }

  function refresh() {
    const words = part("filter").value.toLowerCase().split(/\s+/);
    const { column, direction } = sorted;
    rows = table.rows.filter((row) => words.every((word) => haystacks.get(row).includes(word)));
    if (column >= 0) rows.sort((one, other) => compareCells(one[column], other[column], direction));
    headers.forEach((header, index) => {
      header.ariaSort = table.shown[index] !== column ? null : direction > 0 ? "ascending" : "descending";
    });
    turnTo(0);
  }

  const headers = table.shown.map((column) => {
    const onclick = () => {
      sorted = { column, direction: sorted.column === column ? -sorted.direction : 1 };
      refresh();
    };
    const button = element("button", { type: "button", onclick }, table.headings[column]);
    return element("th", { scope: "col", className: table.numeric[column] ? "number" : "" }, button);
  });
  root.querySelector("thead tr").append(...headers);
  part("filter").oninput = refresh;
  part("previous").onclick = () => turnTo(page - 1);
  part("next").onclick = () => turnTo(page + 1);
  part("download").onclick = () => saveFile(tableFile(table, rows), table.file);
  refresh();
}

for (const root of document.querySelectorAll("details[data-table]")) {
  if (root.open) mountTable(root);
  else root.addEventListener("toggle", () => mountTable(root), { once: true });
}
