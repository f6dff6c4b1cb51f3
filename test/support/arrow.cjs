// Arrow data for tests. flechette writes the layouts that apache-arrow cannot.
const flechette = require('@uwdata/flechette');
const arrow = require('apache-arrow');

const field = (name, type, metadata) =>
  new arrow.Field(name, type, true, metadata && new Map(Object.entries(metadata)));
const vector = arrow.vectorFromArray;
const fromBuffers = (type, length, buffers) => new arrow.Vector([arrow.makeData({ type, length, ...buffers })]);
const ipc = (columns, form = 'stream') => Buffer.from(arrow.tableToIPC(new arrow.Table(columns), form));

/** A flechette batch on given buffers. */
const batch = (type, length, buffers) =>
  new (flechette.batchType(type))({ type, length, nullCount: 0, validity: new Uint8Array(), ...buffers });

/** A stream with these batches as its column `x`. */
const streamOf = (batches, options) =>
  Buffer.from(flechette.tableToIPC(flechette.tableFromColumns({ x: new flechette.Column(batches) }), options));

/** Each message of a stream, with its prefix and its body. */
function messagesOf(stream) {
  const messages = [];
  for (let at = 0, size; (size = stream.readInt32LE(at + 4)) > 0; at += messages.at(-1).length) {
    const { bodyLength } = arrow.Message.decode(stream.subarray(at + 8, at + 8 + size));
    messages.push(stream.subarray(at, at + 8 + size + bodyLength));
  }
  return messages;
}

/** A copy in which the first place that has the one array's bytes has the other's. */
function replaced(bytes, from, to) {
  const copy = Buffer.from(bytes);
  const at = copy.indexOf(new Uint8Array(from.buffer));
  if (at < 0) throw new Error('the bytes to replace are not there');
  copy.set(new Uint8Array(to.buffer), at);
  return copy;
}

module.exports = { batch, field, fromBuffers, ipc, messagesOf, replaced, streamOf, vector };
