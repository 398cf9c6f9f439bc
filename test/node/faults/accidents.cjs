// Loaded into the command by the tests, so that accidents come at a known point however busy the machine is.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { isMainThread, parentPort } = require('node:worker_threads');

const { SIGNAL, ONCE_SAVED, TASK, SLURM_ARRAY_TASK_ID, SLURM_RESTART_COUNT, CRASH } = process.env;

// Sends SIGNAL when the journal ONCE_SAVED first lists a batch. Under Slurm, only in the first run of one TASK.
if (isMainThread && SIGNAL && (!TASK || (TASK === SLURM_ARRAY_TASK_ID && !SLURM_RESTART_COUNT))) {
  const timer = setInterval(() => {
    if (!existsSync(ONCE_SAVED) || readFileSync(ONCE_SAVED, 'utf8').split('\n').length < 3) return;
    clearInterval(timer);
    writeFileSync(2, `sending ${SIGNAL}\n`);
    process.kill(process.pid, SIGNAL);
  }, 1).unref();
}

// A worker dies when it is given a task: the first to get one, or every one.
if (!isMainThread && CRASH) {
  parentPort.once('message', () => {
    if (CRASH === 'once' && existsSync('crashed')) return;
    writeFileSync('crashed', '');
    process.exit(7);
  });
}
