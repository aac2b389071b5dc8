// Draws the figures that Chart.java and Page.java describe. Users' text only ever goes into textContent.
(() => {
  'use strict';
  const { figures } = JSON.parse(document.getElementById('data').textContent);
  const SOFT = '#56606e';
  const GATE = '#b3261e';
  const current = (figure, frames) => frames[frames.length > 1 ? Number(figure.slider.value) : 0];

  function element(tag, text, className) {
    const node = document.createElement(tag);
    node.textContent = text ?? '';
    if (className) node.className = className;
    return node;
  }

  function table(header, rows) {
    const node = element('table');
    node.createTHead().insertRow().append(...header.map(cell => element('th', cell)));
    const body = node.createTBody();
    rows.forEach(row => body.insertRow().append(...row.map(cell => element('td', cell))));
    return node;
  }

  function number(value, percent) {
    if (value === null || value === undefined) return '';
    const shown = Number((percent ? 100 * value : value).toPrecision(13));
    return (shown !== 0 && (Math.abs(shown) >= 1e13 || Math.abs(shown) < 1e-5) ? shown.toExponential() : shown) + (percent ? '%' : '');
  }

  function tick(value, percent) {
    return !percent && Math.abs(value) >= 1e6 && Math.abs(value) < 1e13 ? `${number(value / 1e6)}M` : number(value, percent);
  }

  // The chart's numbers at the slider's position: a row for each x, and a column for each series.
  function numbers(chart) {
    const header = [chart.xName];
    const rows = new Map();
    for (const series of chart.series) {
      const frame = current(chart, series.frames);
      const band = series.kind === 'band';
      const columns = [[band ? `${series.name}, from` : series.name, frame.y]];
      if (frame.z) columns.push([band ? `${series.name}, to` : series.kind === 'step' ? 'Change' : 'Standard error', frame.z]);
      for (const [name, values] of columns) {
        values.forEach((value, i) => {
          const x = chart.categories ? i : (frame.x ?? chart.x)[i];
          if (!rows.has(x)) rows.set(x, [chart.categories ? chart.categories[i] : number(x)]);
          rows.get(x)[header.length] = number(value, chart.percent);
        });
        header.push(name);
      }
    }
    return { header, rows: new Map([...rows].sort((a, b) => a[0] - b[0]).map(([x, row]) => [x, Array.from(header, (_, c) => row[c] ?? '')])) };
  }

  function tooltip(chart, points) {
    const { header, rows } = numbers(chart);
    const row = rows.get(chart.categories ? points[0].dataIndex : points[0].value[0]) ?? [];
    const box = element('div');
    row.forEach((cell, c) => cell === '' || box.append(element('div', `${header[c]}: ${cell}`)));
    return box;
  }

  function series(chart, one) {
    const frame = current(chart, one.frames);
    const x = frame.x ?? chart.x;
    const base = { zlevel: 0, color: one.colour, silent: true, emphasis: { disabled: true } };
    if (one.kind === 'bar') {
      return { ...base, type: 'bar', barMaxWidth: 18, barGap: '10%', data: frame.y.map((value, i) => ({ value, itemStyle: { color: chart.colours?.[i] ?? one.colour } })) };
    }
    if (one.kind === 'step') return { ...base, ...steps(chart, frame) };
    const data = frame.y.map((y, i) => [x[i], y]);
    if (['dots', 'up', 'down'].includes(one.kind)) {
      return { ...base, type: 'scatter', z: 5, data, symbolSize: 8, symbol: one.kind === 'dots' ? 'circle' : 'triangle', symbolRotate: one.kind === 'down' ? 180 : 0, itemStyle: { opacity: 1 } };
    }
    if (one.kind === 'level') {
      const ends = [x[0], x.at(-1), ...(chart.unmeasuredZero ? [0] : [])].sort((a, b) => a - b);
      return { ...base, type: 'line', data: ends.map(end => [end, frame.y[0]]), showSymbol: false, lineStyle: { width: 1.5, type: 'dashed' } };
    }
    // A line or a band does not cross a 0 that was not run.
    const sides = chart.unmeasuredZero ? [data.filter(point => point[0] < 0), data.filter(point => point[0] > 0)].filter(side => side.length) : [data];
    return sides.map(side => curve(one, side, side.map(point => frame.z?.[data.indexOf(point)]), { ...base, showSymbol: chart.unmeasuredZero || side.length === 1 }));
  }

  // A waterfall: a mark at each level, and a thick line along each change. A row's label stands at its right end.
  function steps(chart, frame) {
    const start = i => (frame.z[i] === null ? frame.y[i] : frame.y[i - 1]);
    const rows = frame.y.map((_, i) => i).filter(i => frame.y[i] !== null && start(i) !== null);
    const line = (from, to, lineStyle) => [{ coord: from, lineStyle: { type: 'solid', ...lineStyle } }, { coord: to }];
    const lines = rows.flatMap(i => [
      ...(rows.includes(i - 1) ? [line([start(i), i - 1], [start(i), i], { width: 1, color: '#9aa3af' })] : []),
      ...(frame.z[i] ? [line([start(i), i], [frame.y[i], i], { width: 14, color: chart.colours[i] })] : []),
    ]);
    return {
      type: 'scatter',
      data: frame.y.map((y, i) => ({ value: [rows.includes(i) ? Math.max(y, start(i)) : null, i], symbolSize: frame.z[i] === null ? 11 : 0.01, itemStyle: { color: chart.colours[i], opacity: 1 } })),
      label: { show: true, position: 'right', color: '#1b2430', formatter: point => chart.labels[point.dataIndex] },
      markLine: { symbol: 'none', silent: true, precision: 15, data: lines },
    };
  }

  function curve(one, data, upper, base) {
    const line = { ...base, type: 'line', data, symbol: 'circle', symbolSize: 8 };
    if (one.kind === 'band') {
      // Out along the lower edge and back along the upper one, which encloses the band.
      const outline = data.concat(upper.map((y, i) => [data[i][0], y]).reverse()).filter(point => point[1] !== null);
      return { ...line, data: outline, showSymbol: false, lineStyle: { width: data.length === 1 ? 10 : 0, opacity: 0.18 }, areaStyle: { opacity: 0.18, origin: 'start' } };
    }
    if (one.kind === 'area') return { ...line, step: 'middle', lineStyle: { width: 1.2 }, areaStyle: { opacity: 0.25 } };
    return { ...line, lineStyle: one.kind === 'dashed' ? { width: 1.5, type: 'dashed' } : { width: 2.2 } };
  }

  function baselines(chart) {
    const data = (chart.baselines ?? []).map(({ colour, value }) => ({ value: [0, value], itemStyle: { color: '#fff', borderColor: colour, borderWidth: 2, opacity: 1 } }));
    return { type: 'scatter', z: 5, silent: true, symbolSize: 8, data };
  }

  // Unseen points at the extremes of all frames and limits, so that the axes hold still as the slider moves.
  function anchor(chart) {
    const values = chart.series.flatMap(one => one.frames.flatMap(frame => frame.y.concat(one.kind === 'band' ? frame.z : [])))
      .concat(chart.rules.filter(rule => rule.axis === 'y').map(rule => rule.value)).filter(value => value !== null);
    const ends = values.length ? [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))] : [];
    const rules = chart.rules.map(rule => ({
      [`${rule.axis}Axis`]: rule.value,
      lineStyle: { color: rule.axis === 'y' ? GATE : SOFT, type: rule.axis === 'y' ? 'solid' : 'dotted', width: 1.2 },
      label: { formatter: () => rule.label, position: rule.axis === 'y' ? 'insideMiddleTop' : 'insideEndTop', color: rule.axis === 'y' ? GATE : SOFT, fontSize: 11 },
    }));
    return {
      type: 'scatter', symbolSize: 0, silent: true, tooltip: { show: false },
      data: ends.map(end => (chart.categories ? [end, 0] : [chart.x[0], end])),
      markLine: { symbol: 'none', silent: true, precision: 15, data: rules },
    };
  }

  /** A category's name beside its axis. A range, such as "above 14 and up to 21", takes a line for each end. */
  function label(name) {
    return name.replace(/^(above \S+) and (up to \S+)$/, '$1,\n$2').replace(/(.{25}).{2,}/g, '$1…');
  }

  function option(chart) {
    const axis = name => ({ name, nameLocation: 'middle', nameGap: 26, nameTextStyle: { color: SOFT }, axisTick: { show: false }, axisLine: { onZero: false, lineStyle: { color: '#9aa3af' } } });
    // The room for labels is measured in their own font, not in the chart's.
    const { fontFamily } = getComputedStyle(document.body);
    const labels = formatter => ({ color: SOFT, fontFamily, hideOverlap: true, formatter });
    const values = { ...axis(chart.yName), type: 'value', scale: !chart.zero && (!chart.categories || !!chart.labels), splitNumber: 4, splitLine: { lineStyle: { color: '#eceff3' } }, axisLabel: labels(value => tick(value, chart.percent)) };
    const shares = chart.percent && !chart.categories && chart.series.every(one => one.frames.every(frame => frame.y.every(y => y <= 1.0001)));
    if (shares) values.max = extent => (extent.max > 0.99 && extent.min < 0.5 ? 1 : null);
    // An estimate just below 0 should not cost the axis a whole negative step.
    if (chart.percent && !values.scale) values.min = extent => (extent.min < 0 && extent.min > -0.005 ? 0 : null);
    const upright = { nameLocation: chart.categories ? 'start' : 'end', nameGap: 12, nameTextStyle: { color: SOFT, align: chart.categories ? 'center' : 'left' } };
    const round = chart.x && chart.x.length > 1 && [chart.x[0], chart.x.at(-1)].every(end => Number.isInteger(10 * end));
    return {
      animation: false,
      textStyle: { fontFamily },
      grid: { containLabel: true, left: 8, right: chart.labels ? 92 : 18, top: chart.labels ? 8 : 30, bottom: 26 },
      tooltip: { trigger: 'axis', confine: true, textStyle: { fontSize: 12 }, formatter: points => tooltip(chart, points) },
      xAxis: chart.categories ? values
        : { ...axis(chart.xName), type: 'value', scale: true, splitNumber: 5, splitLine: { show: false }, axisLabel: labels(value => tick(value)), ...(round ? { min: 'dataMin', max: 'dataMax' } : {}) },
      yAxis: chart.categories
        ? { ...axis(chart.labels ? '' : chart.xName), ...upright, type: 'category', inverse: true, data: chart.categories, axisLabel: { color: SOFT, fontFamily, interval: 0, lineHeight: 14, formatter: label } }
        : { ...values, ...upright },
      series: [...chart.series.flatMap(one => series(chart, one)), baselines(chart), anchor(chart)],
    };
  }

  function drawChart(node, chart) {
    const legend = element('div', '', 'legend');
    for (const one of chart.series.length > 1 ? chart.series : []) {
      const mark = element('i', '', one.kind === 'level' ? 'dashed' : one.kind);
      mark.style.color = one.colour;
      legend.appendChild(element('span', one.name)).prepend(mark);
    }
    if (chart.baselines) legend.append(element('span', '○ Untouched rows, at θ = 0'));
    const plot = element('div', '', 'plot');
    plot.style.height = `${chart.categories ? Math.max(250, 80 + chart.categories.length * (12 + 12 * chart.series.length)) : 250}px`;
    plot.setAttribute('role', 'img');
    plot.setAttribute('aria-label', `${chart.title}: ${chart.yName} by ${chart.xName}`);
    const details = element('details');
    const holder = element('div', '', 'scroll');
    details.append(element('summary', 'Show the numbers'), holder);
    node.append(element('figcaption', chart.title), legend, plot, ...(chart.note ? [element('p', chart.note, 'note')] : []), details);
    const drawing = echarts.init(plot, null, { renderer: 'svg' });
    const scalable = () => plot.querySelector('svg').setAttribute('viewBox', `0 0 ${drawing.getWidth()} ${drawing.getHeight()}`);
    const list = () => {
      const { header, rows } = numbers(chart);
      holder.replaceChildren(...(details.open ? [table(header, [...rows.values()])] : []));
    };
    details.addEventListener('toggle', list);
    new ResizeObserver(() => {
      if (!matchMedia('print').matches) drawing.resize();
      scalable();
    }).observe(plot);
    return () => {
      drawing.setOption(option(chart), true);
      list();
    };
  }

  for (const node of document.querySelectorAll('[data-figure]')) {
    const figure = { ...figures[node.dataset.figure], slider: node.closest('[data-thetas]')?.querySelector('input') };
    const draw = figure.series ? drawChart(node, figure) : () => node.replaceChildren(table(figure.header, current(figure, figure.frames)));
    draw();
    if (!figure.series || figure.series.some(one => one.frames.length > 1)) figure.slider.addEventListener('input', draw);
  }
  for (const part of document.querySelectorAll('[data-thetas]')) {
    const slider = part.querySelector('input');
    const label = () => {
      slider.nextElementSibling.textContent = `θ = ${String(JSON.parse(part.dataset.thetas)[slider.value]).replace('-', '−')}`;
      slider.setAttribute('aria-valuetext', slider.nextElementSibling.textContent);
    };
    label();
    slider.addEventListener('input', label);
  }
})();
