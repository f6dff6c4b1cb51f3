// What BigQuery does to its tables in a load or a query, as its documents describe it. It is stricter where they are silent.

class JobFailure extends Error {
  constructor(message, reason = 'invalid') {
    super(message);
    this.problem = { reason, message };
  }
}

function check(holds, message, reason) {
  if (!holds) throw new JobFailure(message, reason);
}

const ALIASES = { INT64: 'INTEGER', FLOAT64: 'FLOAT', BOOL: 'BOOLEAN', STRUCT: 'RECORD' };
const typeOf = ({ type }) => ALIASES[type] ?? type;
const modeOf = ({ mode }) => mode ?? 'NULLABLE';
const named = (fields, name) => fields.find((field) => field.name.toLowerCase() === name.toLowerCase());

const isText = (pattern) => (value) => typeof value === 'string' && pattern.test(value);
const ACCEPTS = {
  STRING: isText(/^/),
  BYTES: isText(/^[\w+/]*=*$/),
  INTEGER: (value) =>
    Number.isSafeInteger(value) || (isText(/^-?\d+$/)(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value)),
  FLOAT: (value) => typeof value === 'number' || /^-?Infinity$/.test(value),
  NUMERIC: isText(/^-?\d{1,29}(\.\d{1,9})?$/),
  BIGNUMERIC: isText(/^-?\d{1,38}(\.\d{1,38})?$/),
  BOOLEAN: (value) => typeof value === 'boolean',
  TIMESTAMP: isText(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/),
  DATE: isText(/^\d{4}-\d\d-\d\d$/),
  JSON: () => true,
};

function checkRow(row, fields) {
  check(typeof row === 'object' && row !== null && !Array.isArray(row), 'Flat value specified for record field');
  for (const name of Object.keys(row)) check(named(fields, name), `No such field: ${name}`);
  for (const field of fields) {
    const value = row[field.name] ?? null;
    check(value !== null || modeOf(field) !== 'REQUIRED', `Missing required field: ${field.name}`);
    if (value === null) continue;
    const repeated = modeOf(field) === 'REPEATED';
    check(!repeated || Array.isArray(value), `Repeated field must be imported as a JSON array: ${field.name}`);
    for (const item of repeated ? value : [value]) {
      if (typeOf(field) === 'RECORD') checkRow(item, field.fields);
      else
        check(
          item !== null && ACCEPTS[typeOf(field)](item),
          `Could not convert ${JSON.stringify(item)} for ${field.name}`,
        );
    }
  }
}

function checkSchema(fields) {
  check(fields?.length > 0, 'Schema has no fields');
  for (const field of fields) if (typeOf(field) === 'RECORD') checkSchema(field.fields);
}

/** The table's fields after a load that keeps them. */
function extended(own, given, mayAdd) {
  const added = given.filter(({ name }) => !named(own, name));
  for (const field of added) check(mayAdd && modeOf(field) !== 'REQUIRED', `Cannot add the field ${field.name}`);
  const kept = own.map((field) => {
    const other = named(given, field.name);
    check(other ?? field.defaultValueExpression, `Field ${field.name} is missing in new schema`);
    if (!other) return field;
    check(typeOf(other) === typeOf(field), `Field ${field.name} has changed type from ${field.type} to ${other.type}`);
    check(modeOf(other) === modeOf(field), `Field ${field.name} has changed mode`);
    check(!other.policyTags, 'User does not have permission to get taxonomy', 'accessDenied');
    return field.fields ? { ...field, fields: extended(field.fields, other.fields, mayAdd) } : field;
  });
  return [...kept, ...added];
}

function runLoad(tables, load, text) {
  const { destinationTable, schema, writeDisposition, schemaUpdateOptions = [], timePartitioning, clustering } = load;
  const name = `${destinationTable.projectId}.${destinationTable.datasetId}.${destinationTable.tableId}`;
  const table = tables.get(name) ?? { rows: [], timePartitioning, clustering };
  const rows = text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  checkSchema(schema.fields);
  const sameLayout =
    JSON.stringify([timePartitioning, clustering]) === JSON.stringify([table.timePartitioning, table.clustering]);
  check(sameLayout, 'Incompatible table partitioning specification');
  check(writeDisposition !== 'WRITE_EMPTY' || table.rows.length === 0, `Already Exists: Table ${name}`, 'duplicate');
  const mayAdd = schemaUpdateOptions.includes('ALLOW_FIELD_ADDITION');
  check(
    !mayAdd || /APPEND|TRUNCATE_DATA/.test(writeDisposition),
    'Schema update options do not go with this disposition',
  );
  const fields =
    table.fields && writeDisposition !== 'WRITE_TRUNCATE'
      ? extended(table.fields, schema.fields, mayAdd)
      : schema.fields;
  for (const row of rows) checkRow(row, schema.fields);
  tables.set(name, { ...table, fields, rows: writeDisposition === 'WRITE_APPEND' ? [...table.rows, ...rows] : rows });
}

const WIDER = { INTEGER: ['FLOAT', 'NUMERIC', 'BIGNUMERIC'], NUMERIC: ['BIGNUMERIC', 'FLOAT'] };

/** The field with the type that the tokens spell. What lies in an array cannot change. */
function altered(field, tokens, frozen = false) {
  const take = (token) =>
    check(tokens.shift() === token, `The type of ${field.name} is not assignable`, 'invalidQuery');
  if (modeOf(field) === 'REPEATED') {
    ['ARRAY', '<'].forEach(take);
    altered({ ...field, mode: 'NULLABLE' }, tokens, true);
    take('>');
    return field;
  }
  if (typeOf(field) === 'RECORD') {
    take('STRUCT');
    const fields = field.fields.map((child, i) => {
      [i === 0 ? '<' : ',', `\`${child.name}\``].forEach(take);
      return altered(child, tokens, frozen);
    });
    take('>');
    return { ...field, fields };
  }
  const type = typeOf({ type: tokens.shift() });
  const allowed = type === typeOf(field) || (!frozen && WIDER[typeOf(field)]?.includes(type));
  check(allowed, `The type of ${field.name} is not assignable to ${type}`, 'invalidQuery');
  return { ...field, type };
}

function runQuery(tables, sql, projectId) {
  const name = /`(.*?)`/.exec(sql)[1];
  const table = tables.get(name) ?? tables.get(`${projectId}.${name}`);
  const alter = /^ALTER TABLE `.*?` ALTER COLUMN `(.*?)` SET DATA TYPE (.*)$/.exec(sql);
  if (alter) {
    const tokens = alter[2].match(/`.*?`|\w+|\S/g);
    table.fields = table.fields.map((field) => (field.name === alter[1] ? altered(field, tokens) : field));
    return check(tokens.length === 0, 'Syntax error', 'invalidQuery');
  }
  const assertion = /^ASSERT NOT EXISTS\(SELECT 1 FROM `.*?` AS (t.*) NOT BETWEEN (-\d+) AND (\d+)\) AS '(.*)'$/.exec(
    sql,
  );
  check(assertion, 'Syntax error', 'invalidQuery');
  const [, path, least, most, message] = assertion;
  const values = [...path.matchAll(/`(.*?)`/g)].reduce(
    (found, [, step]) => found.flatMap((one) => one[step] ?? []),
    table.rows,
  );
  check(
    values.every((value) => BigInt(value) >= BigInt(least) && BigInt(value) <= BigInt(most)),
    message,
    'invalidQuery',
  );
}

module.exports = { JobFailure, runLoad, runQuery };
