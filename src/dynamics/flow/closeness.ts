// Distances in phase space, as shares of the range of each state.

/** A state this small is zero: far below any start, and well above what the scalar stepper's rounding leaves. */
export const VANISHED = 1e-9;
/** Two points that Newton's method has found are one within this. */
export const COINCIDENT = 1e-7;
/** Less than this is no movement that a run could show, whether of a state or of a rate over the whole span. */
export const IMPERCEPTIBLE = 1e-6;
/** The same where integration over a period, or continuation, lies between the two points. */
export const RECURRENT = 1e-5;
/** Within this of an equilibrium, its linear part is expected to rule. */
export const LOCAL = 0.02;
