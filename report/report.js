// A click on a column's title sorts by it, and a second click reverses that.
// Undefined figures go last either way.
const collator = new Intl.Collator(undefined, {numeric: true});

function sortBy(title) {
  const sign = title.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
  for (const other of title.parentNode.cells) other.removeAttribute('aria-sort');
  title.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');

  const column = title.cellIndex;
  const isText = column < 2;
  const body = title.closest('table').tBodies[0];
  const keyed = [...body.querySelectorAll('tr:not(.why)')].map((row) => {
    const cell = row.cells[column];
    const why = row.nextElementSibling?.matches('.why') ? [row.nextElementSibling] : [];
    return {rows: [row, ...why], key: isText ? cell.textContent : Number(cell?.dataset.value)};
  });
  keyed.sort((a, b) => {
    if (isText) return sign * collator.compare(a.key, b.key);
    return isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key) || 0;
  });
  for (const {rows} of keyed) body.append(...rows);
}

for (const button of document.querySelectorAll('.results th button')) {
  button.addEventListener('click', () => sortBy(button.parentNode));
}
