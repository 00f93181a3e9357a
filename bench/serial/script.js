// The least that makes one move after another: write the target, start, and poll the status until the move is over.

/** `ask` makes one exchange. A drive may still say that it rests just after the start, so it must first be seen to move. */
async function runScript({ move, status, isAtRest }, ask, address, targets) {
  for (const target of targets) {
    for (const exchange of move(address, target)) await ask(exchange);
    while (isAtRest(await ask(status(address))));
    while (!isAtRest(await ask(status(address))));
  }
}

module.exports = { runScript };
