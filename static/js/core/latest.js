/**
 * Runs `task` one at a time. However often it is asked for while it runs, it runs once more
 * afterwards, and reads the newest values then. So replies cannot cross, and the last value wins.
 * @param {() => Promise<unknown>} task
 * @returns {() => void}
 */
export function latest(task) {
  let running = false;
  let wanted = false;
  async function drain() {
    running = true;
    while (wanted) {
      wanted = false;
      await task().catch(reportError);
    }
    running = false;
  }
  return () => {
    wanted = true;
    if (!running) void drain();
  };
}
