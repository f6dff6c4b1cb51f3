const { createHash } = require('node:crypto');
const { hashRows, readBatches, readTable, writeTable } = require('hashframe');
const { dataset, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();

function output(...args) {
  const { status, stdout, stderr } = folder.run(args);
  expect({ status, stderr }).toMatchObject({ status: 0 });
  return stdout;
}

beforeEach(() => {
  folder.write('people.csv', 'ID ,name\n1,Ana\n2,Bo\n,Cy\n1,Di\n');
  folder.write('scores.jsonl', '{"id":1,"score":10}\n{"id":3,"score":30}\n{"id":null,"score":0}\n');
});

test('zip codes join to airports with their zeros', () => {
  const lines = output('join', dataset('zipcodes.csv'), dataset('airports.csv'), '--on', 'city,state')
    .trim()
    .split('\n');
  expect([lines.length - 1, lines[1].slice(0, 6)]).toEqual([20_200, '00603,']);
  expect(
    output('join', dataset('zipcodes.csv'), dataset('airports.csv'), '--on', 'city,state', '--how', 'left'),
  ).toContain('\n00501,');
});

test('three million flights join to airports', async () => {
  output(
    'join',
    dataset('flights-3m.parquet'),
    dataset('airports.csv'),
    '--left-on',
    'origin',
    '--right-on',
    'iata',
    '--validate',
    'm:1',
    '-o',
    'out.arrow',
  );
  let rows = 0;
  for await (const batch of readBatches(folder.path('out.arrow'))) {
    expect(
      Buffer.from(hashRows(batch.column('origin')).buffer).equals(Buffer.from(hashRows(batch.column('iata')).buffer)),
    ).toBe(true);
    rows += batch.numRows;
  }
  expect(rows).toBe(3_000_000);
});

test('hash takes its algorithm and columns', () => {
  const digest = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
  expect(output('hash', 'people.csv', '--columns', 'name,id', '--separator', ':', '--as', 'key')).toContain(
    `ID ,name,key\n1,Ana,${digest('sha256', 'Ana:1')}\n`,
  );
  expect(output('hash', 'people.csv', '--preset', 'dbt')).toContain(
    `,Cy,${digest('md5', '_dbt_utils_surrogate_key_null_-Cy')}\n`,
  );
  expect(output('hash', 'people.csv', '--infer', '--algorithm', 'pandas')).toContain(
    hashRows({ a: [1], b: ['Ana'] }, { algorithm: 'pandas' })[0].toString(16),
  );
});

test('join matches loose names and typed keys, and counts the matches', () => {
  const { stdout, stderr } = folder.run([
    'join',
    'people.csv',
    'scores.jsonl',
    '--on',
    'id',
    '--how',
    'outer',
    '--no-nulls-equal',
  ]);
  expect(stdout).toBe('ID ,name,score\n1,Ana,10\n2,Bo,\n,Cy,\n1,Di,10\n3,,30\n,,0\n');
  expect(stderr).toContain('2 of 4 left rows and 1 of 3 right rows matched');
  expect(folder.run(['join', 'people.csv', 'scores.jsonl', '--on', 'id', '-q']).stderr).toBe('');
  expect(folder.run(['join', 'people.csv', 'scores.jsonl', '--on', 'id', '--validate', '1:1'])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('left side repeats keys: 1'),
  });
});

test.each([
  [['a ', 'b '], /2 more left rows would match with the spaces around keys trimmed/],
  [['A', 'B'], /case of keys ignored/],
  [['007', '8.0'], /read as numbers, which --types does/],
  [['x', 'y'], /^[^\n]*matched\n$/],
])('join hints at what would make %p match', (keys, hint) => {
  expect(
    folder.run([
      'join',
      folder.write('l.csv', `k\n${keys.join('\n')}\n`),
      folder.write('r.csv', 'k\na\nb\n7\n8\n'),
      '--on',
      'k',
    ]).stderr,
  ).toMatch(hint);
});

test('filter takes conditions from a file or as JSON', async () => {
  expect(output('filter', 'people.csv', '--match', folder.write('c.csv', 'Name,id\nAna,1\nCy,\nBo,9\n'))).toBe(
    'ID ,name\n1,Ana\n,Cy\n',
  );
  expect(output('filter', 'people.csv', '--match', '[{"id":2},{"name":"Di"}]', '--invert')).toBe(
    'ID ,name\n1,Ana\n,Cy\n',
  );
  expect(output('filter', 'people.csv', '--match', '[{"id":null},{"name":5}]')).toBe('ID ,name\n,Cy\n');
  await writeTable({ day: [new Date('2024-01-31'), new Date(0)] }, folder.path('days.parquet'));
  expect(output('filter', 'days.parquet', '--match', folder.write('d.csv', 'day\n31/01/2024\n'))).toBe(
    'day\n2024-01-31T00:00:00.000Z\n',
  );
});

test.each([
  ['first', '1,Ana\n2,Bo\n,Cy\n'],
  ['last', '2,Bo\n,Cy\n1,Di\n'],
  ['none', '2,Bo\n,Cy\n'],
])('dedupe keeps %s, also from a pipe', (keep, rows) => {
  expect(
    folder.run(['dedupe', '-', '--columns', 'id', '--keep', keep], { input: folder.read('people.csv') }).stdout,
  ).toBe(`ID ,name\n${rows}`);
});

test('diff marks each change, and can tell by its status', () => {
  folder.write('old.csv', 'id,v\n1,a\n2,b\n3,c\n');
  folder.write('new.csv', 'V,id\nB,2\nd,4\na,1\n');
  expect(folder.run(['diff', 'old.csv', 'new.csv', '--key', 'id', '--exit-code'])).toEqual({
    status: 1,
    stdout: 'V,id,_change\nB,2,changed\nd,4,added\nc,3,removed\n',
    stderr: 'hashframe: 1 added, 1 changed, 1 removed, 1 unchanged\n',
  });
  expect(output('diff', 'old.csv', 'old.csv', '--key', 'id', '--exit-code')).toBe('id,v,_change\n');
  expect(folder.run(['diff', 'people.csv', 'people.csv', '--key', 'id']).status).toBe(1);
});

test.each([
  [1, 'csv'],
  [129, 'parquet'],
  [257, 'csv'],
])('partition into %i parts of %s loses no row', async (parts, format) => {
  output(
    'partition',
    dataset('airports.csv'),
    '--on',
    'state,city',
    '--parts',
    String(parts),
    '--out-dir',
    'parts',
    '--format',
    format,
  );
  expect(folder.list('parts')).toHaveLength(parts);
  const codes = [];
  for (const [part, file] of folder.list('parts').entries()) {
    const table = await readTable(folder.path('parts', file), { infer: false });
    expect([
      file,
      ...hashRows(table, { columns: ['state', 'city'] }).filter((hash) => hash % BigInt(parts) !== BigInt(part)),
    ]).toEqual([`part-${String(part).padStart(5, '0')}.${format}`]);
    codes.push(...table.column('iata'));
  }
  expect(codes.sort()).toEqual((await readTable(dataset('airports.csv'))).column('iata').toArray().sort());
});

test('partition refuses to mix with the parts of another split', () => {
  output('partition', 'people.csv', '--on', 'id', '--parts', '3', '--out-dir', 'parts');
  expect(folder.run(['partition', 'people.csv', '--on', 'id', '--parts', '2', '--out-dir', 'parts'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('part-00002.csv'),
  });
});

test('schema lists the columns, or gives the schema of BigQuery', () => {
  expect(output('schema', 'people.csv', '--infer')).toBe(
    'column,dtype,missing,type\nID ,int,1,int\nname,string,0,string\n',
  );
  expect(
    JSON.parse(output('schema', 'scores.jsonl', '--bigquery', '--required', 'score', '--field-types', 'score=float')),
  ).toEqual([
    { name: 'id', type: 'INTEGER', mode: 'NULLABLE' },
    { name: 'score', type: 'FLOAT', mode: 'REQUIRED' },
  ]);
  expect(folder.run(['schema', 'scores.jsonl', '--bigquery', '--required', 'id'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("row 2, field 'id'"),
  });
});
