// apache-arrow calls a field required unless told otherwise, whatever it holds. An output's schema is written before
// its last rows are read, so the claim is checked first.
import { type Field, TypeId } from '../../column/arrow/model';
import { DTYPES_KEY } from '../stored-types';
import { Kind, type Message, readRecords } from './messages';
import { locateNodes, type Node } from './nodes';
import type { Schema } from './schema';

const claims = (field: Field): boolean => !field.nullable || field.children.some(claims);

/** The schema with only those fields required that are. Without `messages` to look ahead in, none is. */
export async function withTrueNullability(schema: Schema, messages?: () => AsyncIterable<Message>): Promise<Schema> {
  if (!schema.fields.some(claims) || schema.metadata.some(([key]) => key === DTYPES_KEY)) return schema;
  const lying = new Set<Field>();
  /** The child of a struct or of a list of fixed size may be missing wherever its parent is. */
  const check = ({ field, nulls, children }: Node, excused: number): void => {
    if (nulls > excused) lying.add(field);
    const rowsEach = field.type.id === TypeId.Struct ? 1 : (field.type.size ?? 0);
    for (const child of children) check(child, Math.max(nulls, excused) * rowsEach);
  };
  for await (const message of messages?.() ?? []) {
    if (message.kind === Kind.Records)
      for (const node of locateNodes(schema.fields, readRecords(message))) check(node, 0);
  }
  const correct = (field: Field): Field => ({
    ...field,
    nullable: field.nullable || !messages || lying.has(field),
    children: field.children.map(correct),
  });
  return { ...schema, fields: schema.fields.map(correct) };
}
