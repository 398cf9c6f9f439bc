// Relative tolerances. Each is a share of a value's own size, or of the size of the initial state.

/** Too small to be anything but a slow approach to zero. */
export const NEGLIGIBLE = 1e-26;
/** What rounding leaves of a zero after a few operations: some hundreds of units in the last place. */
export const NOISE = 1e-13;
/** What rounding leaves after a long sum or a linear solve. */
export const CANCELLED = 1e-12;
/** Two routes to one number agree this well, even if one of them loses six digits. */
export const AGREEMENT = 1e-9;
/** The error of a quadruple root, the fourth root of the precision. No error estimate is trusted beyond it. */
export const LARGEST_ROOT_ERROR = 1e-4;

/** Above this many states, a null space is sought only if a factorisation cannot rule one out. */
export const MANY_STATES = 40;
