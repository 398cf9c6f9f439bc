import { costOf, iterationsOf, rowCost } from '../../../kernels/compile/cost.ts';
import { flatten, type Listing } from '../../../kernels/compile/listing.ts';
import { DISPATCH_ARGUMENTS, INPUT_HEADER, printWgsl } from '../../../kernels/targets/wgsl.ts';
import { messageOf, RunError } from '../../model/errors.ts';
import { settingValues } from '../cpu-kernel.ts';
import { type Chunk, type Kernel, REPETITIONS } from '../kernel.ts';
import { describeAdapter } from './adapter.ts';
import { acquireContext, WideKernel } from './gpu-js.ts';

export interface GpuOptions {
  signal?: AbortSignal;
  /** Lower limits than the device's, for a GPU that also drives a display. */
  mostBufferBytes?: number;
  dispatchSeconds?: number;
}

/** Drivers reset a GPU whose dispatch runs for about two seconds. */
const DISPATCH_SECONDS = 0.2;
/** The first dispatch assumes a device as slow as this. Later ones go by the clock. */
const CAUTIOUS_OPERATIONS_PER_SECOND = 5e9;
/** Positions in a buffer reach the shader as floats, which are exact up to a quarter of this. */
const MOST_BUFFER_BYTES = 1 << 26;
const MOST_CHUNK_ROWS = 1 << 18;

/** A kernel on gpu.js. `navigator.gpu` must exist. */
export async function loadGpu(listing: Listing, options: GpuOptions = {}): Promise<Kernel> {
  const context = await acquireContext();
  const { device } = context;
  const shader = new WideKernel(printWgsl(listing), listing.settings.length);
  const { signal, dispatchSeconds = DISPATCH_SECONDS, mostBufferBytes = MOST_BUFFER_BYTES } = options;
  const bufferBytes = Math.min(mostBufferBytes, device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);
  const loops = listing.stages.flatMap(({ loop }) => (loop ? [loop] : []));
  const adapter = describeAdapter(context.adapter);
  let provenSpeed = CAUTIOUS_OPERATIONS_PER_SECOND;
  let ticket = 0;
  let queue: Promise<unknown> = Promise.resolve();

  /** gpu.js only logs what the device objects to, and would then hand back zeros. */
  async function watched(submit: () => Promise<void>): Promise<void> {
    device.pushErrorScope('out-of-memory');
    device.pushErrorScope('validation');
    let faults: (GPUError | null)[];
    try {
      await submit();
    } finally {
      faults = await Promise.all([device.popErrorScope(), device.popErrorScope()]);
    }
    for (const fault of faults) if (fault) throw new Error(fault.message);
  }

  /** Each trajectory is integrated once, in slices of time, with its state left on the device in between. */
  async function compute({ rows, settings, outputs }: Chunk, inputs: Float32Array): Promise<void> {
    const values = settingValues(listing.settingNames, settings);
    const dispatch = (stage: number, first: number, last: number, finishes: boolean): Promise<void> => {
      ticket = (ticket % 2 ** 24) + 1;
      const scalars = [stage, first, last, Number(finishes), ticket, outputs, 0, ...values];
      return watched(() => shader.dispatch(rows, 1 + outputs + listing.registers.length, inputs, scalars));
    };
    for (const [stage, loop] of loops.entries()) {
      const iterations = iterationsOf(loop, settings);
      // A few rows take as long as the many that would fill the device.
      const bodyCost = Math.max(rows, adapter.isSoftware ? 64 : 16384) * costOf(loop.body, settings);
      const mayLeaveEarly = flatten(loop.body).some(({ kind }) => kind === 'exitWhenAll');
      for (let first = 0, isBusy = true, speed = provenSpeed; isBusy && first < iterations; ) {
        signal?.throwIfAborted();
        const last = Math.min(iterations, first + Math.max(1, Math.floor((dispatchSeconds * speed) / bodyCost)));
        const finishes = last === iterations && stage === loops.length - 1;
        const started = performance.now();
        await dispatch(stage, first, last, finishes);
        if (finishes) return;
        isBusy = (await shader.read(1))[0] === ticket;
        const seen = ((last - first) * bodyCost) / ((performance.now() - started) / 1000);
        speed = Math.min(seen, 4 * speed);
        // Rows that have left flatter the device, and the next chunk starts with all of its rows busy.
        if (!mayLeaveEarly) provenSpeed = speed;
        first = last;
      }
    }
    await dispatch(loops.length, 0, 0, true);
  }

  async function runPiece(chunk: Chunk, start: number, rows: number, into: Float64Array): Promise<void> {
    const inputs = packInputs(listing, chunk.inputs, start, rows);
    // The next piece is dispatched while this one is read back.
    const submitted = queue.then(async () => {
      await compute({ ...chunk, rows }, inputs);
      return { reading: shader.read(1 + chunk.outputs * rows) };
    });
    queue = submitted.catch(() => {});
    const floats = await (await submitted).reading;
    if (context.isLost) throw new Error('the device was lost');
    for (let i = 0; i < chunk.outputs; i++)
      into.set(floats.subarray(1 + i * rows, 1 + (i + 1) * rows), i * chunk.rows + start);
  }

  function reportFailure(error: unknown): never {
    signal?.throwIfAborted();
    const reason = context.isLost ? 'the device was lost' : messageOf(error).split('\n--- generated')[0];
    throw new RunError(`the GPU failed: ${reason}`, { cause: error });
  }

  // A dispatch that runs no stage makes the driver compile now, so that its time is not taken for the device's speed.
  const idle = [...DISPATCH_ARGUMENTS.map((name) => (name === 'stage' ? -1 : 0)), ...listing.settings.map(() => 0)];
  const zeros = listing.inputs.map(() => new Float64Array(1));
  await watched(() => shader.dispatch(1, 1 + listing.registers.length, packInputs(listing, zeros, 0, 1), idle))
    .then(() => shader.read(1))
    .catch(reportFailure);

  return {
    backend: 'gpu',
    device: adapter.name,
    precision: 'f32',
    listing,
    pace(settings) {
      // Enough rows to fill a GPU, yet few enough that one iteration of the longest loop fits a dispatch.
      const bodyCost = Math.max(1, ...loops.map((loop) => costOf(loop.body, settings)));
      const cost = adapter.isSoftware ? rowCost(listing, settings) : bodyCost;
      const fitting = (dispatchSeconds * CAUTIOUS_OPERATIONS_PER_SECOND) / (cost / 4);
      return { chunkRows: 64 * Math.ceil(Math.min(MOST_CHUNK_ROWS, fitting) / 64), inFlight: 2 };
    },
    async run(chunk) {
      const result = new Float64Array(chunk.rows * chunk.outputs);
      const floatsPerRow = Math.max(chunk.inputs.length, 1 + chunk.outputs + listing.registers.length);
      const most = Math.max(1, Math.floor((bufferBytes / 4 - listing.table.length) / floatsPerRow) - INPUT_HEADER);
      for (let start = 0; start < chunk.rows; start += most) {
        await runPiece(chunk, start, Math.min(most, chunk.rows - start), result).catch(reportFailure);
      }
      return result;
    },
    async close() {
      await queue;
      shader.destroy();
    },
  };
}

/** Some rows of the input columns, as the shader reads them. A grid's axis goes up as its distinct values alone. */
function packInputs({ table }: Listing, columns: readonly Float64Array[], start: number, rows: number): Float32Array {
  const packed = new Float32Array(1 + table.length + columns.length * (INPUT_HEADER + rows));
  packed.set(table, columns.length * INPUT_HEADER);
  let length = columns.length * INPUT_HEADER + table.length;
  for (const [i, column] of columns.entries()) {
    const known = REPETITIONS.get(column) ?? { hold: 1, spent: 0, period: rows };
    // A hold longer than these rows is cut down to them, so that it fits a float exactly.
    const hold = Math.min(known.hold, rows);
    const spent = hold - Math.min(hold, known.hold - ((known.spent + start) % known.hold));
    const period = Math.min(known.period, Math.ceil((rows + spent) / hold));
    packed.set([length, hold, spent, period], i * INPUT_HEADER);
    for (let k = 0; k < period; k++) packed[length++] = column[start + Math.max(0, k * hold - spent)];
  }
  return packed.subarray(0, length + 1);
}
