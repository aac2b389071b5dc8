// The one control, which picks the stress and the θ that the page shows.

const { figures, stresses, chosen } = JSON.parse(document.getElementById('data').textContent);
const [control, picker, slider, thetaValue, words, contents] = ['control', 'stress', 'theta', 'theta-value', 'words', 'contents'].map(id => document.getElementById(id));
const drawers = new Map();

/** Shows what the control is on. A chart is made when its stress is first picked. */
function show(within, forPrint = false) {
  const stress = stresses[picker.value];
  const position = Number(slider.value);
  const theta = stress?.thetas[position];
  if (stress) {
    thetaValue.textContent = theta === undefined ? '' : `θ = ${theta}`;
    slider.setAttribute('aria-valuetext', thetaValue.textContent);
    words.textContent = words.title = stress.words[position];
  }
  for (const part of document.querySelectorAll('[data-stress]')) {
    part.hidden = part.dataset.stress !== picker.value;
    if (part.hidden) continue;
    part.querySelectorAll('[data-at]').forEach(frame => { frame.hidden = Number(frame.dataset.at) !== position; });
    part.querySelectorAll('[data-follows]').forEach(scope => { scope.textContent = stress.labels[position]; });
  }
  for (const figure of document.querySelectorAll(`${within} figure`)) {
    if (figure.closest('[hidden]')) continue;
    if (!drawers.has(figure)) drawers.set(figure, mount(figure, figures[figure.dataset.figure]));
    drawers.get(figure)({ position, theta: theta === undefined ? undefined : Number(theta) }, forPrint);
  }
}

/** Keeps θ where the new stress has it too, so that two stresses can be compared. */
function pick(theta) {
  const stress = stresses[picker.value];
  slider.max = stress.labels.length - 1;
  slider.value = stress.thetas.includes(theta) ? stress.thetas.indexOf(theta) : stress.start;
  slider.hidden = stress.labels.length < 2;
}

/** Stresses differ in the height of their parts, so the section in view is held in place while they are swapped. */
function steadily(change) {
  const section = [...document.querySelectorAll('section')].find(one => one.getBoundingClientRect().bottom > innerHeight / 3);
  const before = section?.getBoundingClientRect().top;
  change();
  if (section) scrollBy(0, section.getBoundingClientRect().top - before);
}

// The text of an A4 page in print.css, in pixels, and the sizes of font that the first page may take.
const PAPER = { width: 688, height: 1015, fonts: [11, 10.5, 10, 9.5, 9, 8.5, 8] };

/** Gives the first page the largest font at which it fits one sheet, if any does. */
function fitFirstPage() {
  const page = document.getElementById('verdict');
  page.classList.add('measured');
  const font = PAPER.fonts.find(size => {
    page.style.cssText = `width: ${PAPER.width}px; font-size: ${size}px`;
    return page.offsetHeight <= PAPER.height;
  });
  page.classList.remove('measured');
  page.style.cssText = `--font: ${font ?? 9.5}px`;
}

for (const scanned of [false, true]) {
  const group = Object.assign(element('optgroup'), { label: scanned ? 'One input alone' : 'Stresses' });
  stresses.forEach((stress, s) => stress.scanned === scanned && group.append(new Option(stress.name, s)));
  if (group.children.length) picker.append(group);
}
picker.hidden = stresses.length < 2;
slider.hidden = !stresses.length;
if (stresses.length) {
  picker.value = chosen;
  pick();
}
control.hidden = false;
document.querySelectorAll('.table').forEach(holder => holder.append(tableTools(holder)));
show('main');

picker.addEventListener('change', () => steadily(() => {
  pick(thetaValue.textContent.replace('θ = ', ''));
  show('[data-stress]');
}));
slider.addEventListener('input', () => steadily(() => show('[data-stress]')));
contents.addEventListener('change', () => {
  document.getElementById(contents.value)?.scrollIntoView();
  contents.value = '';
});
addEventListener('beforeprint', () => {
  fitFirstPage();
  show('main', true);
});
addEventListener('afterprint', () => show('main'));
