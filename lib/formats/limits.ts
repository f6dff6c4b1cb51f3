// Far above real files, and low enough to refuse a broken one at once. The cell and nesting limits are the addon's.

export const MAX_COLUMNS = 20_000;

/** How much text makes one batch: enough for every thread, and small enough for a 128 MB Lambda. */
export const BATCH_BYTES = 4 << 20;
/** Short rows take many times their text as columns, so a CSV batch aims at no more. Two threads still get a share. */
export const BATCH_ROWS = 70_000;
