// How tables and charts leave the report: through the clipboard, as CSV, and as pictures.

function button(text, action) {
  const node = element('button', text);
  node.type = 'button';
  node.addEventListener('click', () => action(node));
  return node;
}

/** The title and the scope of a chart or a table. */
function captionOf(node) {
  return ['strong', '.scope'].map(part => node.querySelector(part).textContent);
}

function download(blob, caption, extension) {
  const link = element('a');
  link.download = `${caption.join(' ').replaceAll('θ', 'theta').replaceAll('= -', 'minus ').replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '').slice(0, 100)}.${extension}`;
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function isText(cell) {
  return cell.matches('th, .text');
}

/** A text that a spreadsheet will not take for a formula, as in Csv.java. */
function inert(text) {
  return /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
}

function quoted(text) {
  return `"${text.replaceAll('"', '""')}"`;
}

function shownRows(table) {
  return [...table.rows].filter(row => !row.parentNode.hidden).map(row => [...row.cells]);
}

/** Numbers have all their digits and no separator, and rates are fractions. The mark at the start tells Excel that it is UTF-8. */
function saveCsv(table, caption) {
  const field = cell => (isText(cell) ? quoted(inert(cell.textContent)) : cell.dataset.v ?? (cell.textContent === 'no value' ? '' : cell.textContent));
  const lines = shownRows(table).map(cells => `${cells.map(field).join(',')}\r\n`);
  download(new Blob(['\ufeff', ...lines], { type: 'text/csv' }), caption, 'csv');
}

// Cells are copied as they are shown. The browser's own copy would let a spreadsheet run a name that starts like a formula.
document.addEventListener('copy', event => {
  const selection = getSelection();
  const rows = [...document.querySelectorAll('table')].filter(table => table.offsetParent && selection.containsNode(table, true))
    .map(table => shownRows(table).map(cells => cells.filter(cell => selection.containsNode(cell, true))).filter(cells => cells.length));
  const beyond = [...document.querySelectorAll('h1, h2, h3, p:not(.caption), li')].some(node => selection.containsNode(node, true));
  if (rows.length !== 1 || rows[0].flat().length < 2 || beyond) return;
  const shown = cell => (isText(cell) ? inert(cell.textContent.replace(/\s+/g, ' ')) : cell.textContent);
  const table = element('table');
  for (const cells of rows[0]) {
    table.insertRow().append(...cells.map(cell => {
      const copy = element(cell.tagName, shown(cell));
      // Excel then keeps the zeros of a code such as 01234.
      if (isText(cell)) copy.setAttribute('style', 'mso-number-format:"\\@"');
      return copy;
    }));
  }
  const plain = cell => (shown(cell).includes('"') ? quoted(shown(cell)) : shown(cell));
  event.clipboardData.setData('text/plain', rows[0].map(cells => cells.map(plain).join('\t')).join('\n'));
  event.clipboardData.setData('text/html', table.outerHTML);
  event.preventDefault();
});

function copyTable(table, pressed) {
  getSelection().selectAllChildren(table);
  // The newer clipboard API is refused inside a notebook's frame.
  pressed.textContent = document.execCommand('copy') ? 'Copied' : 'Selected: now copy it';
  setTimeout(() => { pressed.textContent = 'Copy'; }, 2000);
}

function tableTools(holder) {
  const tools = element('div', '', 'tools');
  const table = () => holder.querySelector('table');
  tools.append(button('Copy', pressed => copyTable(table(), pressed)), button('Save as CSV', () => saveCsv(table(), captionOf(holder))));
  return tools;
}

/** A text in lines that fit a width. A word that is too long for one is cut. */
function linesOf(text, fits) {
  const lines = [''];
  for (const word of text.split(/(?<=[\s_])/)) {
    for (const piece of fits(word.trimEnd()) ? [word] : [...word]) {
      if (lines.at(-1) && !fits((lines.at(-1) + piece).trimEnd())) lines.push('');
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map(line => line.trimEnd());
}

const PICTURE = { width: 760, margin: 18, scale: 2, font: 13 };

/** A PNG with the chart's title, scope, legend and note. Its size does not depend on the screen's. */
function savePicture(figure, chart, scene) {
  const { width, margin, scale, font } = PICTURE;
  const inner = width - 2 * margin;
  const [title, scope] = captionOf(figure);
  const canvas = element('canvas');
  const pen = canvas.getContext('2d');
  const steps = [];
  let top = margin;
  const write = (text, size, weight, colour, left = 0) => {
    const style = `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;
    pen.font = style;
    for (const line of linesOf(text, part => pen.measureText(part).width <= inner - left)) {
      const y = top + size;
      steps.push(() => Object.assign(pen, { font: style, fillStyle: colour }).fillText(line, margin + left, y));
      top += 1.45 * size;
    }
  };
  write(title, font + 4, 600, INK);
  write(scope, font, 400, SOFT);
  for (const entry of legendOf(chart, scene.position)) {
    const y = top + 0.65 * font;
    steps.push(() => drawKey(pen, entry, margin, y));
    write(entry.name, font, 400, INK, 26);
  }
  const size = { width: inner, height: heightOf(chart, inner, font, 340), font };
  const drawing = echarts.init(element('canvas'), null, { renderer: 'canvas', devicePixelRatio: scale, width: size.width, height: size.height });
  drawing.setOption(option(chart, scene, size));
  const plotTop = top;
  steps.push(() => pen.drawImage(drawing.getDom(), margin, plotTop, size.width, size.height));
  top += size.height + 6;
  figure.querySelectorAll('.note').forEach(note => write(note.textContent, font - 1, 400, SOFT));
  Object.assign(canvas, { width: scale * width, height: scale * Math.ceil(top + margin) });
  pen.scale(scale, scale);
  Object.assign(pen, { fillStyle: '#fff' }).fillRect(0, 0, width, top + margin + 1);
  steps.forEach(step => step());
  drawing.dispose();
  canvas.toBlob(blob => download(blob, [title, scope], 'png'));
}

/** A legend's key, as screen.css draws it on the page. */
function drawKey(pen, { kind, colour }, x, y) {
  const glyph = { dots: '●', spots: '●', up: '▲', down: '▼', rings: '○', crosses: '✕' }[kind];
  pen.save();
  Object.assign(pen, { fillStyle: colour, globalAlpha: ['band', 'area'].includes(kind) ? 0.35 : 1, font: '13px sans-serif', textBaseline: 'middle' });
  if (glyph) pen.fillText(glyph, x + 3, y);
  else if (['bar', 'band', 'area'].includes(kind)) pen.fillRect(x, y - 5, 18, 10);
  else if (['dashed', 'level'].includes(kind)) [0, 7, 14].forEach(left => pen.fillRect(x + left, y - 1, 4, 2));
  else pen.fillRect(x, y - 1, 18, 2.5);
  pen.restore();
}
