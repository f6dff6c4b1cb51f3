/** Of a conditional write that came too late. */
export const conflictAt = (path: string): Error =>
  Object.assign(new Error(`cannot write ${path}: another run has changed it since it was read`), {
    code: 'ECONFLICT',
    path,
  });
