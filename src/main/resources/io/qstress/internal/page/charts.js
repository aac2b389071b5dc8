// Puts a chart on the page, with its legend, its numbers and its buttons.

const ON_SCREEN = { font: 12, height: 230 };
// The browser lays out its pages after the last script has run, so a chart is drawn at the width that print.css will give it on A4.
const IN_PRINT = { font: 9.5, height: 150, thirds: 219, halves: 336 };

/** Gives the function that draws the chart for a scene, on the screen or for print. */
function mount(figure, chart) {
  const legend = element('div', '', 'legend');
  const plot = element('div', '', 'plot');
  plot.setAttribute('role', 'img');
  const listing = element('div', '', 'table numbers');
  const tools = element('div', '', 'tools');
  listing.hidden = true;
  figure.querySelector('figcaption').after(legend, plot);
  figure.append(tools);
  // The numbers take a row of their own below the charts, since one chart's width would hide their columns.
  figure.after(listing);
  const drawing = echarts.init(plot, null, { renderer: 'svg', width: 1, height: 1 });
  let scene;
  let printing = false;

  function list() {
    listing.replaceChildren();
    if (listing.hidden) return;
    const caption = element('p', '', 'caption');
    const [title, scope] = captionOf(figure);
    caption.append(element('strong', title), element('span', scope, 'scope'));
    const scroll = element('div', '', 'scroll');
    scroll.append(numbersTable(chart, scene.position));
    listing.append(caption, scroll, tableTools(listing));
  }

  function draw() {
    const { font, height } = printing ? IN_PRINT : ON_SCREEN;
    const width = printing ? IN_PRINT[figure.parentNode.classList.contains('thirds') ? 'thirds' : 'halves'] : figure.clientWidth;
    if (!width) return;
    const size = { width, font, height: heightOf(chart, width, font, height) };
    drawing.resize({ width, height: size.height });
    drawing.setOption(option(chart, scene, size), true);
    drawing.getZr().flush();
    plot.querySelector('svg').setAttribute('viewBox', `0 0 ${width} ${size.height}`);
    plot.setAttribute('aria-label', captionOf(figure).join(': '));
    legend.replaceChildren(...legendOf(chart, scene.position).map(({ name, kind, colour }) => {
      const entry = element('span', name);
      const key = element('i', '', kind);
      key.style.color = colour;
      entry.prepend(key);
      return entry;
    }));
  }

  const toggle = button('Show the numbers', () => {
    listing.hidden = !listing.hidden;
    toggle.textContent = listing.hidden ? 'Show the numbers' : 'Hide the numbers';
    toggle.setAttribute('aria-expanded', !listing.hidden);
    list();
    listing.scrollIntoView({ block: 'nearest' });
  });
  toggle.setAttribute('aria-expanded', false);
  tools.append(toggle, button('Save as picture', () => savePicture(figure, chart, scene)));
  new ResizeObserver(() => printing || figure.clientWidth === drawing.getWidth() || draw()).observe(figure);
  return (next, forPrint) => {
    scene = next;
    printing = forPrint;
    draw();
    list();
  };
}
