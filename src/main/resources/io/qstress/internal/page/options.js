// Turns what Chart.java describes into the options of ECharts. A scene is where the control is: its position, and its θ.

const INK = '#1b2430';
const SOFT = '#56606e';
const FAILING = '#b3261e';
const CROSS = 'path://M0 2L2 0L5 3L8 0L10 2L7 5L10 8L8 10L5 7L2 10L0 8L3 5Z';
const MOST_LABEL_LINES = 3;

// A chart of bars is at most this many times as high as its font, so that it fits a printed page.
const TALLEST = 78;

/** A category's name in a few lines. A name that needs more loses its middle, since long names often differ only at the end. */
function labelLines(chart, name, width, font) {
  const most = Math.max(1, Math.min(MOST_LABEL_LINES, Math.floor((TALLEST / chart.categories.length - 0.4) / 1.15)));
  const room = Math.floor(Math.min(0.42 * width, 260) / (0.58 * font));
  const lines = linesOf(name, line => line.length <= room);
  if (lines.length <= most) return lines;
  return most > 1 ? [...lines.slice(0, most - 1), `…${name.slice(1 - room)}`] : [`${name.slice(0, room >> 1)}…${name.slice(1 - (room >> 1))}`];
}

function rowHeight(chart, width, font) {
  const lines = chart.categories.reduce((most, name) => Math.max(most, labelLines(chart, name, width, font).length), 1);
  const bars = Math.max(1, chart.series.filter(one => one.kind === 'bar').length);
  return font * Math.min(TALLEST / chart.categories.length, Math.max(0.9 + 0.8 * bars, 0.4 + 1.15 * lines));
}

function heightOf(chart, width, font, usual) {
  return Math.ceil(chart.categories ? Math.max(7 * font, 4.5 * font + chart.categories.length * rowHeight(chart, width, font)) : usual);
}

function legendOf(chart, position) {
  const entries = chart.series.length > 1 ? chart.series.filter(one => frameOf(one, position).y.some(y => y !== null)) : [];
  if (chart.baselines) entries.push({ name: 'Untouched rows, at θ = 0', kind: 'rings', colour: SOFT });
  if (failingOf(chart, position).size) entries.push({ name: 'Fails a gate', kind: 'crosses', colour: FAILING });
  return entries;
}

function series(chart, one, position, size) {
  const frame = frameOf(one, position);
  // Without a zlevel, ECharts logs a warning when a tooltip opens.
  const base = { zlevel: 0, color: one.colour, silent: true, emphasis: { disabled: true } };
  if (one.kind === 'bar') {
    // Only the figure that a gate limits turns red. In the group's other charts, its name does.
    const limited = chart.series.some(other => other.kind === 'limit');
    const colour = i => (limited && frame.failing?.includes(i) ? FAILING : chart.colours?.[i] ?? one.colour);
    return { ...base, type: 'bar', barMaxWidth: 1.5 * size.font, barGap: '10%', data: frame.y.map((value, i) => ({ value, itemStyle: { color: colour(i) } })) };
  }
  if (one.kind === 'step') return { ...base, ...steps(chart, frame, size.font) };
  if (chart.categories) {
    const symbolSize = [2, (size.height - 4.5 * size.font) / chart.categories.length];
    return { ...base, type: 'scatter', z: 5, symbol: 'rect', symbolSize, itemStyle: { opacity: 1 }, data: frame.y.map((value, i) => [value, i]) };
  }
  const x = frame.x ?? chart.x;
  const data = frame.y.map((y, i) => [x[i], y]);
  const symbol = { dots: 'circle', spots: 'circle', rings: 'emptyCircle', up: 'triangle', down: 'triangle', crosses: CROSS }[one.kind];
  if (symbol) {
    const symbolSize = (one.kind === 'crosses' ? 0.85 : 0.6) * size.font;
    return { ...base, type: 'scatter', z: one.kind === 'crosses' ? 6 : 5, data, symbol, symbolSize, symbolRotate: one.kind === 'down' ? 180 : 0, itemStyle: { opacity: 1 } };
  }
  if (one.kind === 'level' || one.kind === 'limit') {
    const ends = extent([...x, ...(chart.theta ? [0] : [])]);
    return { ...base, type: 'line', data: ends.map(end => [end, frame.y[0]]), showSymbol: false, lineStyle: { width: 1.5, type: one.kind === 'level' ? 'dashed' : 'solid' } };
  }
  // A line or a band does not cross a 0 that was not run.
  const broken = chart.theta && !x.includes(0);
  const sides = broken ? [data.filter(point => point[0] < 0), data.filter(point => point[0] > 0)].filter(side => side.length) : [data];
  return sides.map(side => curve(one, side, side.map(point => frame.z?.[data.indexOf(point)]), {
    ...base, symbolSize: 0.5 * size.font, showSymbol: side.length === 1 || (broken && side.length <= 10 && one.kind === 'line'),
  }));
}

// A waterfall: a mark at each level, and a thick line along each change. A row's label stands at its right end.
function steps(chart, frame, font) {
  const start = i => (frame.z[i] === null ? frame.y[i] : frame.y[i - 1]);
  const rows = frame.y.map((_, i) => i).filter(i => frame.y[i] !== null && start(i) !== null);
  const line = (from, to, lineStyle) => [{ coord: from, lineStyle: { type: 'solid', ...lineStyle } }, { coord: to }];
  const lines = rows.flatMap(i => [
    ...(rows.includes(i - 1) ? [line([start(i), i - 1], [start(i), i], { width: 1, color: '#9aa3af' })] : []),
    ...(frame.z[i] ? [line([start(i), i], [frame.y[i], i], { width: font, color: chart.colours[i] })] : []),
  ]);
  return {
    type: 'scatter',
    data: frame.y.map((y, i) => ({ value: [rows.includes(i) ? Math.max(y, start(i)) : null, i], symbolSize: frame.z[i] === null ? 0.9 * font : 0.01, itemStyle: { color: chart.colours[i], opacity: 1 } })),
    label: { show: true, position: 'right', color: INK, fontSize: font, formatter: point => chart.labels[point.dataIndex] },
    markLine: { symbol: 'none', silent: true, precision: 15, data: lines },
  };
}

function curve(one, data, upper, base) {
  const line = { ...base, type: 'line', data, symbol: 'circle' };
  if (one.kind === 'band') {
    // Out along the lower edge and back along the upper one, which encloses the band.
    const outline = data.concat(upper.map((y, i) => [data[i][0], y]).reverse()).filter(point => point[1] !== null);
    return { ...line, data: outline, showSymbol: false, lineStyle: { width: data.length === 1 ? 10 : 0, opacity: 0.18 }, areaStyle: { opacity: 0.18, origin: 'start' } };
  }
  if (one.kind === 'area') return { ...line, step: 'middle', lineStyle: { width: 1.2 }, areaStyle: { opacity: 0.25 } };
  return { ...line, lineStyle: one.kind === 'dashed' ? { width: 1.5, type: 'dashed' } : { width: 2 } };
}

function baselines(chart, font) {
  const data = (chart.baselines ?? []).map(({ colour, value }) => ({ value: [0, value], itemStyle: { color: '#fff', borderColor: colour, borderWidth: 1.5, opacity: 1 } }));
  return { type: 'scatter', z: 5, silent: true, symbolSize: 0.6 * font, data };
}

// Unseen points at the extremes of all frames, so that the axes hold still as θ changes. They also carry the upright lines.
function anchor(chart, scene, font) {
  const ends = extent(chart.series.flatMap(one => one.frames.flatMap(frame => frame.y.concat(one.kind === 'band' ? frame.z : []))));
  const lines = chart.rules.map(rule => ({
    xAxis: rule.value,
    lineStyle: { color: SOFT, type: 'dotted', width: 1.2 },
    label: { formatter: () => rule.label, position: 'insideEndTop', backgroundColor: '#fff', color: SOFT, fontSize: font - 1 },
  }));
  if (chart.cursor && scene.theta !== undefined) lines.push({ xAxis: scene.theta, lineStyle: { color: INK, type: 'solid', width: 1, opacity: 0.45 }, label: { show: false } });
  return {
    type: 'scatter', symbolSize: 0, silent: true, tooltip: { show: false },
    data: ends.map(end => (chart.categories ? [end, 0] : [chart.x[0], end])),
    markLine: { symbol: 'none', silent: true, precision: 15, data: lines },
  };
}

function tooltip(chart, position, points) {
  const { header, rows } = numbers(chart, position);
  const x = chart.categories ? chart.categories.indexOf(points[0].axisValue) : points[0].value[0];
  const box = element('div');
  rows.find(row => row.x === x)?.cells.forEach((cell, c) => cell.text === '' || box.append(element('div', `${header[c]}: ${cell.text}`)));
  return box;
}

/** An axis with at most so many round steps, which ends at the first of them that holds the data. */
function roundAxis([low, high], most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const steps = interval => [Math.floor(low / interval + 1e-9), Math.ceil(high / interval - 1e-9)];
  const interval = [1, 2, 2.5, 5, 10, 20].map(step => step * power).find(step => steps(step)[1] - steps(step)[0] <= most);
  return { interval, min: steps(interval)[0] * interval, max: steps(interval)[1] * interval };
}

/** The size has the width, the height and the font's size, in pixels. */
function option(chart, scene, size) {
  const { width, font } = size;
  // The room for labels is measured in their own font, not in the chart's.
  const text = { color: SOFT, fontSize: font, fontFamily: getComputedStyle(document.body).fontFamily };
  const room = Math.floor(0.8 * width / (0.58 * font));
  const axis = name => ({
    name: name.length > room ? `${name.slice(0, room - 1)}…` : name, nameLocation: 'middle', nameGap: 2.1 * font, nameTextStyle: text,
    axisTick: { show: false }, axisLine: { onZero: false, lineStyle: { color: '#9aa3af' } },
  });
  const ticks = percent => ({ ...text, hideOverlap: true, formatter: value => tick(value, percent) });
  const across = Math.max(2, Math.min(5, Math.floor(width / ((chart.categories ? 12 : 7) * font))));
  const values = {
    ...axis(chart.yName), type: 'value', scale: !chart.zero && (!chart.categories || !!chart.labels), splitNumber: chart.categories ? across : 4,
    splitLine: { lineStyle: { color: '#eceff3' } }, axisLabel: ticks(chart.percent),
  };
  const shares = chart.percent && !chart.categories && chart.series.every(one => one.frames.every(frame => frame.y.every(y => y <= 1.0001)));
  const [least, most] = extent(chart.series.flatMap(one => one.frames.flatMap(frame => frame.y)));
  if (shares && most > 0.9 && least < 0.5) Object.assign(values, { max: 1, interval: 0.25 });
  // An estimate just below 0 should not cost the axis a whole negative step.
  if (chart.percent && !values.scale) values.min = ({ min, max }) => (min < 0 && min > -0.01 * max ? 0 : null);
  const ends = chart.x ? extent(chart.series.flatMap(one => one.frames.flatMap(frame => frame.x ?? chart.x)).concat(chart.theta ? [0] : [])) : [];
  const tight = ends[0] < ends[1] && (chart.theta || chart.xPercent || (ends[0] === 0 && ends[1] === 100));
  const failing = failingOf(chart, scene.position);
  const names = {
    ...text, interval: 0, lineHeight: 1.15 * font, color: (_, i) => (failing.has(i) ? FAILING : SOFT),
    formatter: (name, i) => (failing.has(i) ? '✕ ' : '') + labelLines(chart, name, width, font).join('\n'),
  };
  return {
    animation: false,
    textStyle: text,
    grid: { containLabel: true, left: 6, right: font * (chart.labels ? 8 : 2.4), top: font * (chart.categories || !chart.yName ? 0.8 : 2.4), bottom: font * (chart.categories && !chart.yName ? 0.4 : 2) },
    tooltip: { trigger: 'axis', confine: true, textStyle: { fontSize: 12 }, formatter: points => tooltip(chart, scene.position, points) },
    xAxis: chart.categories ? values
      : { ...axis(chart.xName), type: 'value', scale: true, splitNumber: across, splitLine: { show: false }, axisLabel: ticks(chart.xPercent), ...(tight ? roundAxis(ends, across + 1) : {}) },
    yAxis: chart.categories
      ? { ...axis(''), type: 'category', inverse: true, data: chart.categories, axisLabel: names }
      : { ...values, nameLocation: 'end', nameGap: font, nameTextStyle: { ...text, align: 'left' } },
    series: [...chart.series.flatMap(one => series(chart, one, scene.position, size)), baselines(chart, font), anchor(chart, scene, font)],
  };
}
