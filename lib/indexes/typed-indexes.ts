// The indexes that Index.from gives for categories and times. Their behaviour lies in their axes.
import { type CategoricalDtype, type Column } from '../column/column';
import { cast } from '../column/cast';
import { INT64 } from '../column/dtype';
import { fromValues } from '../column/from-values';
import { toValues } from '../column/to-values';
import { refuseOptions } from '../runtime/no-options';
import { nanosPerTick, toWall } from '../time/instants';
import { periodKind } from '../time/periods';
import type { DatetimeAxis } from './flat-axis';
import { Index, INDEX_CLASSES } from './index';
import { PeriodAxis } from './period-axis';

export class CategoricalIndex extends Index {
  get categories(): Column {
    return (this.dtype as CategoricalDtype).categories as Column;
  }

  get ordered(): boolean {
    return (this.dtype as CategoricalDtype).ordered;
  }
}

/** Labels may be Dates, ISO text or bigint ticks. Text such as '2024-03' selects that whole period. */
export class DatetimeIndex extends Index {
  static {
    refuseOptions(this);
  }

  /** @internal */
  declare readonly axis: DatetimeAxis;

  /** The zone in which text without an offset is read. */
  get timeZone(): string {
    return this.axis.zone.name;
  }

  /** The period in which each time falls, by the zone's calendar. */
  toPeriod(freq: string): PeriodIndex {
    const kind = periodKind(freq, 'freq');
    const { data, zone, names } = this.axis;
    const tick = nanosPerTick(data.dtype);
    const texts = toValues(cast(data, INT64)).map((ticks) =>
      ticks === null ? null : kind.text(kind.numberOf(toWall((ticks as bigint) * tick, zone))),
    );
    return new PeriodIndex(new PeriodAxis(fromValues(texts), names, kind));
  }
}

/** Labels may be bigint ticks, or text such as '5min'. */
export class TimedeltaIndex extends Index {}

/** Spans of time, which read back as their text, such as '2024Q1'. A label means the period in which it falls. */
export class PeriodIndex extends Index {
  /** @internal */
  declare readonly axis: PeriodAxis;

  get freq(): string {
    return this.axis.period.freq;
  }
}

INDEX_CLASSES.set('category', (axis) => new CategoricalIndex(axis))
  .set('datetime', (axis) => new DatetimeIndex(axis))
  .set('timedelta', (axis) => new TimedeltaIndex(axis))
  .set('period', (axis) => new PeriodIndex(axis));
