const assert = require("node:assert/strict");
const {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { setFlagsFromString } = require("node:v8");
const { runInNewContext } = require("node:vm");
const Papa = require("papaparse");
const { MotionError } = require("../../dist/lib/common/errors");
const { inWords, t } = require("../../dist/lib/common/text");
const { historyToCsv } = require("../../dist/lib/machine/history/csv");
const { HistoryFile } = require("../../dist/lib/machine/history/file");
const { History } = require("../../dist/lib/machine/history/history");
const catalogues = require("../../dist/nodes/locales/catalogues.json");
const { machineStep } = require("../support/cell");
const { FakeClock } = require("../support/clock");
const { cycle, moveBy, row, useCycleCell } = require("../support/cycle-cell");
const { effort } = require("../support/effort");
const { randomFrom } = require("../support/model/random");
const { forgetCalls } = require("../support/node-red");
const { Page, panel } = require("../support/panel");

describe("the history of a machine", () => {
  const load = useCycleCell();

  it("tells who has stopped the cycle, why, in which step and where, also on output 4 and in the log", async () => {
    const { flow, clock, reach, motor } = await load(undefined, {
      control: { wires: [["done"], ["aborted"], ["status"], ["status"]] },
    });
    await clock.pass(1000);
    const [since, lines] = [Date.now(), flow.logged("info").length];
    await flow.do("control", "start");
    await reach("out");
    await clock.pass(200);
    const [time, position] = [Date.now(), motor("x").position];
    await flow.do("control", "stop", { reason: "jam" });
    await flow.do("control", "stop", { reason: "jam" });
    await flow.do("control", "unlock");

    const events = await flow.do("control", "getEvents", { since });
    assert.deepEqual(
      events.map(({ kind }) => kind),
      ["unlock", "lock", "cycleEnd", "lock", "cycleStart"],
    );
    const { positions, ...lock } = events[3];
    assert.deepEqual(lock, {
      ...{
        time,
        lastTime: time,
        count: 1,
        kind: "lock",
        source: "Panel",
        axis: null,
        code: null,
        step: "out",
      },
      text: 'The machine "Cell" was locked: "Panel" has stopped it (jam).',
    });
    assert.ok(Math.abs(positions.X - position) < 200 && positions.Y === 0, JSON.stringify(positions));
    const sent = flow.statuses.flatMap(({ payload }) =>
      payload?.kind && payload.time >= since ? payload : [],
    );
    assert.deepEqual(sent.reverse(), events);
    assert.deepEqual(flow.logged("info").slice(lines), [lock.text]);
    assert.equal((await flow.do("control", "getEvents", { limit: "2" })).length, 2);
    await flow.fails("control", { command: "getEvents", since: "then" }, "INVALID_ARGUMENT");
  });

  it("has an event of each kind", async () => {
    const { flow, clock, drives, setInput } = await load();
    await flow.do("control", "teach", { point: "here" });
    await flow.do("control", "deletePoint", { point: "here" });
    await setInput("gate", false);
    await setInput("gate", true);
    await flow.fails("y", { command: "moveTo", position: "far" }, "INVALID_ARGUMENT");
    drives.y.powerOff();
    await clock.pass(5000);
    drives.y.powerOn();
    await clock.pass(5000);
    const kinds = new Set((await flow.do("control", "getEvents")).map(({ kind }) => kind));
    for (const kind of [
      "restart",
      "lock",
      "unlock",
      "homed",
      "points",
      "pause",
      "resume",
      "error",
      "offline",
      "online",
      "countLost",
    ])
      assert.ok(kinds.has(kind), `no ${kind} among ${[...kinds]}`);
  });

  it("lets a panel tell each stop of a night with faults, and memory stays flat", async () => {
    setFlagsFromString("--expose-gc");
    const collect = runInNewContext("gc");
    const random = randomFrom(Number(process.env.SEED ?? 1));
    const parts = effort({ quick: 1500, thorough: 10_000 });
    const { flow, clock, setInput, status, sent } = await load(
      [
        { ...cycle([]), wires: [["feed"], [], []] },
        ...row([moveBy("feed", "y", 40), machineStep("cure", "wait", { ms: 60 })]),
        ...panel({ machine: "cell" }),
      ],
      { x: { pollMs: 2000 }, io: { pollMs: 2000 } },
    );
    let shown;
    flow.statuses = { push: ({ payload }) => void (shown = payload.machine ? payload : shown) };
    flow.ended = Object.assign([], { push: (end) => end.message.ticket && [].push.call(flow.ended, end) });
    const FAULTS = [
      [/"door" is open/, () => setInput("door", false).then(() => setInput("door", true))],
      [/"Panel" has stopped it \(jam\)/, () => flow.do("control", "stop", { reason: "jam" })],
      [/"gate" is unknown/, () => setInput("gate", "?").then(() => setInput("gate", true))],
    ];
    const [stops, heaps] = [[], []];
    while ((await status()).cycle.total < parts) {
      await flow.do("control", "start");
      await clock.pass(random.between(1000, 9000));
      const step = random.pick(["feed", "cure"]);
      for (const isThere of [false, true]) await clock.until(() => (shown.cycle.step === step) === isThere);
      const [why, fault] = random.pick(FAULTS);
      stops.unshift({ time: Date.now(), step, why });
      await fault();
      await clock.pass(500);
      await flow.do("control", "unlock");
      flow.ended.length = sent.length = 0;
      forgetCalls();
      if (shown.cycle.total < (parts * (heaps.length + 1)) / 5) continue;
      collect();
      heaps.push(process.memoryUsage().heapUsed);
    }
    // The last 10,000 message ids are remembered, which takes most of this.
    assert.ok(heaps.at(-1) - heaps[1] < 4e6, `the heap has grown: ${heaps}`);

    const page = new Page();
    const told = [];
    for (let before, isWhole = false; !isWhole; before = page.last.history.entries.at(-1)?.id) {
      page.send({ kind: "history", onlyStops: true, before });
      page.last = undefined;
      await clock.until(() => page.last?.history);
      told.push(...page.last.history.entries.filter(({ kind, step }) => kind === "lock" && step));
      isWhole = page.last.history.entries.length === 0;
    }
    assert.deepEqual(
      told.map(({ time, step }) => [time, step]),
      stops.map(({ time, step }) => [time, step]),
    );
    for (const [index, { why }] of stops.entries()) assert.match(inWords(told[index].text), why);
  });
});

describe("a history's file", () => {
  let clock, path, warnings;
  const open = () =>
    new History(new HistoryFile(path, { warn: (text) => warnings.push(String(text)) }), inWords);
  const tell = (history, fact, name = "test") =>
    history.see({ time: Date.now(), source: { kind: "node", name }, ...fact }, () => ({
      step: null,
      positions: { X: 1.5 },
    }));
  const start = (history, number) => tell(history, { kind: "cycleStart", cycle: String(number) });
  const fail = (history, words) =>
    tell(history, { kind: "error", error: new MotionError("BUSY", t`${words}`) });
  const texts = (history) => history.list({ limit: 20_000 }).map(({ text }) => inWords(text));
  const numbers = (history) =>
    texts(history)
      .flatMap((text) => /"(\d+)" has started/.exec(text)?.[1] ?? [])
      .map(Number);

  beforeEach(() => {
    [clock, warnings] = [new FakeClock(), []];
    path = join(mkdtempSync(join(tmpdir(), "motion-history-")), "cell.jsonl");
  });
  afterEach(async () => {
    await clock.pass(10_000);
    clock.stop();
    rmSync(join(path, ".."), { recursive: true });
  });

  it("keeps the last 10,000 events over a restart, and does not grow beyond them", async () => {
    const history = open();
    const sizes = [];
    for (let number = 1; number <= 40_000; number++) {
      start(history, 100_000 + number);
      if (number % 500 === 0) await clock.pass(100).then(() => sizes.push(statSync(path).size));
    }
    assert.ok(Math.max(...sizes) < 1.25 * sizes[19], `${sizes}`);
    for (const each of [history, open()])
      assert.deepEqual(
        numbers(each),
        Array.from({ length: 10_000 }, (_, index) => 140_000 - index),
      );
  });

  it("loses no older event to a flood of errors, whether they are alike or not", async () => {
    const history = open();
    start(history, 1);
    for (let count = 0; count < 30_000; count++) {
      fail(history, count % 3 === 0 ? `position ${count}` : `kind ${count % 3}`);
      if (count % 100 === 0) await clock.pass(1000);
    }
    await clock.pass(6000);
    for (const each of [history, open()]) {
      const entries = each.list({ limit: 10_000 });
      assert.deepEqual([entries.length, numbers(each)], [21, [1]]);
      assert.equal(
        entries.reduce((sum, { count }) => sum + count, 0),
        30_001,
      );
    }
    assert.ok(statSync(path).size < 100_000);
  });

  it("folds no error across another event or a quiet minute", async () => {
    const history = open();
    for (const between of [
      () => start(history, 1),
      () => clock.pass(61_000),
      () => clock.pass(50_000),
      () => {},
    ]) {
      fail(history, "again");
      await between();
    }
    assert.deepEqual(
      history.list({ limit: 9 }).map(({ count }) => count),
      [2, 1, 1, 1],
    );
  });

  it("skips a torn or damaged line, and spoils no line after it", async () => {
    const history = open();
    for (const number of [1, 2]) start(history, number);
    await clock.pass(100);
    const torn = readFileSync(path, "utf8").slice(0, -30);
    writeFileSync(path, torn);
    const reopened = open();
    start(reopened, 3);
    await clock.pass(100);
    appendFileSync(path, '\n\0\0\nnull\n{"id":9,"kind":"lock","time":1,"lastTime":1,"text":{"key":7}}');
    assert.deepEqual([numbers(open()), warnings], [[3, 1], []]);
  });

  it("keeps its events while the disk is full, says so once, and writes them when there is room", async () => {
    const history = open();
    for (const [number, isFull] of [
      [1, false],
      [2, true],
      [3, true],
    ]) {
      clock.disk.isFull = isFull;
      start(history, number);
      await clock.pass(100);
    }
    assert.deepEqual([numbers(history), numbers(open()), warnings.length], [[3, 2, 1], [1], 1]);
    clock.disk.isFull = false;
    start(history, 4);
    await clock.pass(100);
    assert.deepEqual(numbers(open()), [4, 3, 2, 1]);
  });

  it("leaves the file of a newer version alone", async () => {
    writeFileSync(path, '{"format":2}\n');
    const history = open();
    start(history, 1);
    await clock.pass(100);
    assert.deepEqual([numbers(history), readFileSync(path, "utf8")], [[1], '{"format":2}\n']);
    assert.match(warnings.join(), /newer version/);
  });

  it("works in memory if it can be neither read nor written", async () => {
    mkdirSync(path);
    const history = open();
    start(history, 1);
    await clock.pass(100);
    assert.deepEqual([numbers(history), warnings.length], [[1], 2]);
    rmSync(path, { recursive: true });
    history.flush();
  });

  it("of format 1 opens whole", () => {
    const frozen = readFileSync(join(__dirname, "../frozen/1-cycle/history.jsonl"), "utf8");
    writeFileSync(path, frozen);
    const history = open();
    const lines = frozen.trim().split("\n").slice(1);
    assert.deepEqual(
      history.list({ limit: 100 }).reverse(),
      lines.map((line) => JSON.parse(line)),
    );
    assert.equal(texts(history)[1], 'The machine "Cell" is locked: "panel" has stopped it.');
  });

  it("gives a stored text in the language of its reader", async () => {
    start(open(), 7);
    await clock.pass(100);
    assert.equal(inWords(open().list({ limit: 1 })[0].text, catalogues["zh-CN"].screen), "循环“7”已启动。");
  });

  it("is exported as CSV in which text stays text", () => {
    const history = open();
    const names = ["=1+1", "@cmd", "007", "1-2", "true", 'a "b",\nc', "普通"];
    for (const name of names) tell(history, { kind: "unlock" }, name);
    const { data } = Papa.parse(historyToCsv(history.list({ limit: 9 }).reverse()), {
      header: true,
      skipEmptyLines: true,
    });
    assert.deepEqual(
      data.map(({ source }) => source),
      names.map((name, index) => (index < 5 ? `'${name}` : name)),
    );
    assert.deepEqual(
      [data[0].text, data[0].X, new Date(data[0].time).getTime()],
      ["The machine was unlocked.", "1.5", Date.now()],
    );
  });
});
