// Each export is a value of `time.method`.
export { dopri5 } from './dopri5.ts';
export { rk4 } from './rk4.ts';
export { rosenbrock } from './rosenbrock.ts';
