// Numbers as NumberStyle.java writes them, and a chart's numbers as a table. Users' text only ever goes into textContent.

function element(tag, text, className) {
  const node = document.createElement(tag);
  node.textContent = text ?? '';
  if (className) node.className = className;
  return node;
}

const formats = new Map();

/** Rounded to so many digits but never short of the units, with separators, and with an exponent only at extreme sizes. */
function readable(value, digits) {
  const size = Math.abs(value);
  const whole = size < 1 || size >= 1e15 ? 0 : String(Math.trunc(size)).length;
  const notation = size !== 0 && (size < 1e-6 || size >= 1e20) ? 'scientific' : 'standard';
  const options = { maximumSignificantDigits: Math.min(17, Math.max(digits, whole)), notation };
  const key = `${notation} ${options.maximumSignificantDigits}`;
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat('en-US', options));
  return formats.get(key).format(value + 0).replace(/E(?=\d)/, 'E+');
}

/** Writes some values alike. They get more digits than usual only where the usual ones would not tell them apart. */
function styleOf(values, percent, usual = percent ? 3 : 4) {
  const [low, high] = extent(values);
  const shared = high > low ? Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low))) : 0;
  const digits = Math.max(usual, Math.min(shared, 9) + 1);
  return value => (percent ? `${readable(100 * value, digits)}%` : readable(value, digits));
}

function extent(values) {
  const known = values.filter(Number.isFinite);
  return known.length ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))] : [];
}

function tick(value, percent) {
  const size = Math.abs(value);
  if (percent) return `${readable(100 * value, 12)}%`;
  if (size < 1e4 || size >= 1e13 || value % 100) return readable(value, 12);
  const [unit, name] = size < 1e6 ? [1e3, 'k'] : size < 1e9 ? [1e6, 'M'] : [1e9, 'bn'];
  return readable(value / unit, 12) + name;
}

/** A series' points at the θ that the control is on. */
function frameOf(one, position) {
  return one.frames[one.frames.length > 1 ? position : 0];
}

function failingOf(chart, position) {
  return new Set(chart.series.flatMap(one => frameOf(one, position).failing ?? []));
}

// What the chart is about comes first in its table, and what it is held against comes after.
const SECONDARY = ['dashed', 'level', 'limit', 'band'];

/** The chart's numbers: a row for each x, and a column for each series. A cell has a text, and a value if it is a number. */
function numbers(chart, position) {
  const listed = chart.series.filter(one => !['rings', 'spots', 'crosses'].includes(one.kind))
    .sort((a, b) => SECONDARY.indexOf(a.kind) - SECONDARY.indexOf(b.kind));
  const xText = chart.categories ? null : styleOf(chart.x, chart.xPercent, chart.xPercent ? 3 : 6);
  const yText = styleOf(listed.flatMap(one => frameOf(one, position).y), chart.percent);
  const header = [chart.xName || 'Name'];
  const rows = new Map();
  for (const one of listed) {
    const frame = frameOf(one, position);
    const band = one.kind === 'band';
    const columns = [[band ? `${one.name}, from` : one.name, frame.y]];
    if (frame.z) columns.push([band ? `${one.name}, to` : one.kind === 'step' ? 'Change' : 'Standard error', frame.z]);
    for (const [name, values] of columns) {
      const seen = new Map();
      values.forEach((value, i) => {
        const x = chart.categories ? i : (frame.x ?? chart.x)[i];
        // A curve may have several points at one x.
        seen.set(x, (seen.get(x) ?? 0) + 1);
        const key = `${x} ${seen.get(x)}`;
        if (!rows.has(key)) rows.set(key, { x, cells: [chart.categories ? { text: chart.categories[i], words: true } : { text: xText(x), value: x }] });
        if (value !== null) rows.get(key).cells[header.length] = { text: yText(value), value };
      });
      header.push(name);
    }
  }
  const failing = failingOf(chart, position);
  if (failing.size) {
    rows.forEach(row => { row.cells[header.length] = { text: failing.has(row.x) ? 'fails' : '', words: true }; });
    header.push('Gate');
  }
  const sorted = [...rows.values()].sort((a, b) => a.x - b.x);
  return { header, rows: sorted.map(row => ({ x: row.x, cells: Array.from(header, (_, c) => row.cells[c] ?? { text: '' }) })) };
}

/** As in Cell.java. */
function wrapping(text) {
  return text.length > 18 ? ' long' : '';
}

function numbersTable(chart, position) {
  const { header, rows } = numbers(chart, position);
  const table = element('table');
  table.createTHead().insertRow().append(...header.map((name, c) => element('th', name, (rows[0]?.cells[c].words ? 'text' : '') + wrapping(name))));
  const body = table.createTBody();
  for (const row of rows) {
    body.insertRow().append(...row.cells.map(cell => {
      const node = element('td', cell.text, cell.words ? `text${wrapping(cell.text)}` : '');
      if (cell.value !== undefined) node.dataset.v = cell.value;
      return node;
    }));
  }
  return table;
}
