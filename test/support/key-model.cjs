// The naive model of the verbs on keys, on arrays of records. It shares no code with the package.

/** The foldings of Unicode's CaseFolding.txt, for the letters outside ASCII that the tests use. */
const FOLDINGS = {
  ß: 'ss',
  ẞ: 'ss',
  Σ: 'σ',
  ς: 'σ',
  İ: 'i\u0307',
  Ñ: 'ñ',
  '\u212a': 'k',
  ﬁ: 'fi',
  '\u0345': 'ι',
  ᾳ: 'αι',
};
const SPACES = '[\\t-\\r \\x85\\xa0\\u2007\\u202f\\u3000\\ufeff]+';

function normalized(value, steps = []) {
  if (typeof value !== 'string') return value;
  const has = (step) => steps.includes(step);
  if (has('trim')) value = value.replace(new RegExp(`^${SPACES}|${SPACES}$`, 'g'), '');
  if (has('unicode')) value = value.normalize('NFD');
  if (has('case')) value = Array.from(value, (c) => FOLDINGS[c] ?? (/[A-Z]/.test(c) ? c.toLowerCase() : c)).join('');
  if (has('unicode')) value = value.normalize('NFD');
  return has('zeros') && /^[0-9]+$/.test(value) ? String(BigInt(value)) : value;
}

const keyOf = (row, names, steps) => JSON.stringify(names.map((name) => normalized(row[name], steps)));

function grouped(rows, names, steps) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row, names, steps);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}

function dedupe(rows, { columns, keep = 'first', orderBy, invert = false, nullsEqual = true, normalize }) {
  const winner = (group) => {
    const valued = orderBy ? group.filter((row) => row[orderBy] !== null) : [];
    const best = (keep === 'last' ? Math.max : Math.min)(...valued.map((row) => row[orderBy]));
    return (valued.length > 0 ? valued.filter((row) => row[orderBy] === best) : group).at(keep === 'last' ? -1 : 0);
  };
  const kept = new Set(
    [...grouped(rows, columns, normalize).values()].flatMap((group) => {
      if (!nullsEqual && columns.some((name) => group[0][name] === null)) return group;
      return keep === 'none' && group.length > 1 ? [] : [winner(group)];
    }),
  );
  return rows.filter((row) => kept.has(row) !== invert);
}

const countBy = (rows, names, { normalize, min = 0 }) =>
  [...grouped(rows, names, normalize).values()]
    .filter((group) => group.length >= min)
    .sort((a, b) => b.length - a.length)
    .map((group) => ({ ...Object.fromEntries(names.map((name) => [name, group[0][name]])), count: group.length }));

/** The pairs of rows, with null for no partner. */
function pairs(left, right, { on, how, normalize, nullsEqual = true }) {
  if (how === 'right') return pairs(right, left, { on, how: 'left', normalize, nullsEqual }).map(([a, b]) => [b, a]);
  const groups = grouped(right, on, normalize);
  const partners = (row) =>
    !nullsEqual && on.some((name) => row[name] === null) ? [] : (groups.get(keyOf(row, on, normalize)) ?? []);
  if (how === 'semi' || how === 'anti')
    return left.filter((row) => partners(row).length > 0 === (how === 'semi')).map((row) => [row, null]);
  const found = left.flatMap((row) => {
    const own = partners(row);
    return (own.length > 0 || how === 'inner' ? own : [null]).map((partner) => [row, partner]);
  });
  const met = new Set(found.map(([, partner]) => partner));
  return how === 'outer' ? [...found, ...right.filter((row) => !met.has(row)).map((row) => [null, row])] : found;
}

module.exports = { countBy, dedupe, normalized, pairs };
