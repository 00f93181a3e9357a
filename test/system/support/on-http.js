const placed = (node, wires = []) => ({ z: "tab", x: 0, y: 0, wires, ...node });

/** A POST to /ID goes to this node, and is answered with its payload or its error. */
function onHttp(node) {
  const { id } = node;
  const rules = [{ t: "set", p: "payload", pt: "msg", to: "error", tot: "msg" }];
  return [
    placed({ id: `${id}-in`, type: "http in", url: `/${id}`, method: "post" }, [[id]]),
    placed(node, [[`${id}-out`], [`${id}-out`], []]),
    placed({ id: `${id}-catch`, type: "catch", scope: [id] }, [[`${id}-error`]]),
    placed({ id: `${id}-error`, type: "change", rules }, [[`${id}-out`]]),
    placed({ id: `${id}-out`, type: "http response" }),
  ];
}

/** A POST to /crash leaves an error uncaught, as a bug in any other package may. */
const CRASH = onHttp({
  id: "crash",
  type: "function",
  func: 'Promise.reject(new Error("Another node has a bug.")); return null;',
});

/** Gives the function that posts to a node of a running Node-RED. */
function poster({ url }) {
  return async (id, payload = {}) => {
    const body = typeof payload === "string" ? payload : JSON.stringify(payload);
    const headers = { "content-type": "application/json" };
    return (await fetch(`${url}/${id}`, { method: "POST", headers, body })).json();
  };
}

/** Resolves when the process has ended. */
async function crash(red) {
  await poster(red)("crash").catch(() => {});
  await red.exited;
}

module.exports = { CRASH, crash, onHttp, placed, poster, TAB: { id: "tab", type: "tab", label: "Flow" } };
