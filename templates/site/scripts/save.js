// Saves what the page shows as a file.

pk.save = (name, blob) => {
  const href = URL.createObjectURL(blob);
  pk.el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};

/** Text that a spreadsheet would run as a formula is made inert. Numbers stay numbers. */
function field(text) {
  const plain = pk.unmarked(text).replace(/^−(?=[\d.]+$)/, "-");
  const formula = /^\s*[=+\-@]|^[\t\r]/.test(plain) && !Number.isFinite(Number(plain));
  return `"${formula ? "'" : ""}${plain.replaceAll('"', '""')}"`;
}

pk.saveCsv = (name, columns, rows) => {
  const labels = columns.map(({ span, label }) => [span, label].filter(Boolean).join(": "));
  const lines = [labels, ...rows].map((row) => `${row.map(field).join(",")}\r\n`);
  // The byte-order mark tells Excel that this is UTF-8.
  pk.save(`${name}.csv`, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
};
