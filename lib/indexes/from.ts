import { refusal } from '../column/cast';
import { Column, toData, toTarget } from '../column/column';
import type { Data } from '../column/data';
import { DATE, DATETIMES, type DType } from '../column/dtype';
import { tryCastInZone } from '../time/instants';
import { UTC, type Zone } from '../time/zone';
import { Axis, type Name } from './axis';
import { DatetimeAxis, flatAxis } from './flat-axis';

/** Without a dtype, text gets the coarsest unit from milliseconds that holds it. */
function readTimes(data: Data, dtype: unknown, zone: Zone): Data {
  const target = dtype === undefined ? undefined : toTarget(dtype);
  const candidates = target ? [target] : data.dtype.kind === 'datetime' ? [data.dtype] : DATETIMES.slice(1);
  const usable = candidates.filter(
    (candidate): candidate is DType =>
      typeof candidate === 'object' && 'kind' in candidate && candidate.kind === 'datetime',
  );
  if (usable.length === 0 || (usable[0] === DATE && zone !== UTC) || (!target && data.dtype.kind === 'number')) {
    throw new TypeError("timeZone needs Dates, time text or a datetime dtype such as 'datetime[ms]'");
  }
  let failedRow = 0;
  for (const candidate of usable) {
    const attempt = tryCastInZone(data, candidate, zone);
    if (attempt.failedRow < 0) return attempt.data;
    failedRow = attempt.failedRow;
  }
  throw refusal(data, failedRow, usable[usable.length - 1]);
}

export function axisFrom(
  values: unknown,
  { name, dtype, timeZone }: { name?: Name; dtype?: unknown; timeZone?: Zone },
): Axis {
  if (!(values instanceof Axis))
    return flatAxis(
      timeZone ? readTimes(toData(values), dtype, timeZone) : toData(values, dtype),
      [name ?? null],
      timeZone,
    );
  if (dtype === undefined && !timeZone && name === undefined) return values;
  if (values.kind === 'multi')
    throw new TypeError('name, dtype and timeZone do not apply to a MultiIndex; set them on its levels');
  const names = name === undefined ? values.names : [name];
  if (dtype === undefined && !timeZone) return values.withNames(names);
  const column = new Column(values.columns()[0]);
  const data = timeZone ? readTimes(column.data, dtype, timeZone) : toData(column, dtype);
  return flatAxis(data, names, timeZone ?? (values instanceof DatetimeAxis ? values.zone : UTC));
}
