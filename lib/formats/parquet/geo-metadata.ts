// GeoParquet stores geometry as plain bytes, and says so in the footer. That travels with the column, as its metadata.
import { isObject } from '../../arguments';
import { withTraits } from '../../column/data';
import { BINARY } from '../../column/dtype';
import { type Frame, mapColumns } from '../../column/frame';

export const GEO_KEY = 'geo';

function objectIn(json: string): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = JSON.parse(json);
    return isObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** Changes no dtype or value. A note that is damaged is ignored. */
export function withGeoTraits(note: string, frame: Frame): Frame {
  const { columns } = objectIn(note) ?? {};
  const described = new Map(isObject(columns) ? Object.entries(columns) : []);
  return mapColumns(frame, (data, name) => {
    const entry: unknown = described.get(name);
    if (data.dtype !== BINARY || !isObject(entry)) return data;
    // These speak of the file's rows and its other columns, which a job changes.
    const { bbox: _bbox, covering: _covering, ...lasting } = entry;
    const others = data.traits.metadata?.filter(([key]) => key !== GEO_KEY) ?? [];
    return withTraits(data, { metadata: [...others, [GEO_KEY, JSON.stringify({ ...lasting, geometry_types: [] })]] });
  });
}

export function geoNoteOf({ names, columns }: Frame): string | undefined {
  const entries = columns.flatMap(({ dtype, traits }, i) => {
    const json = dtype === BINARY ? traits.metadata?.find(([key]) => key === GEO_KEY)?.[1] : undefined;
    const entry = json && objectIn(json);
    return entry ? [[names[i], entry] as const] : [];
  });
  if (entries.length === 0) return undefined;
  return JSON.stringify({ version: '1.0.0', primary_column: entries[0][0], columns: Object.fromEntries(entries) });
}
