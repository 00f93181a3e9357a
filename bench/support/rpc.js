// Calls from the benchmark to the processes that it starts, over their IPC channel.

const TIMEOUT_MS = 60_000;
/** The id of the answer by which a process says that it serves. */
const READY = 0;

/** For the child. It ends when the benchmark is gone. */
function serve(methods) {
  process.on("disconnect", () => process.exit());
  process.on("message", async ({ id, method, args }) => {
    try {
      process.send({ id, result: await methods[method](...args) });
    } catch (error) {
      process.send({ id, error: error.message });
    }
  });
  process.send({ id: READY });
}

/** For the parent. Resolves once the child serves, with the function that calls its methods. */
async function connect({ child, failure }) {
  const waiting = new Map();
  let lastId = READY;
  child.on("message", (answer) => waiting.get(answer.id)?.(answer));
  child.on("close", () => waiting.forEach((settle) => settle({ error: "The process ended." })));

  const answerTo = (id, what) =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => settle({ error: "No answer came." }), TIMEOUT_MS);
      const settle = ({ result, error }) => {
        clearTimeout(timer);
        waiting.delete(id);
        if (error === undefined) resolve(result);
        else reject(failure(`${what}: ${error}`));
      };
      waiting.set(id, settle);
    });

  await answerTo(READY, "start");
  return (method, ...args) => {
    const id = ++lastId;
    const answer = answerTo(id, method);
    child.send({ id, method, args }, (error) => error && waiting.get(id)?.({ error: error.message }));
    return answer;
  };
}

module.exports = { connect, serve };
