const { step } = require("../cell");
const { BRAKING, STOP_ALL, toAxis, toStep } = require("./orders");

/**
 * Rules that can be judged only with nothing else going on. Each trial begins with sound wires and every axis at
 * rest and enabled, but in whatever state the random traffic has left behind.
 */
const TRIALS = {
  /** No screen moves an axis in a cycle, nothing moves or is on behind an open door, and neither spoils a part. */
  async cycle({ machine, random, witnesses, traffic, cycles, outputs, check, ask }) {
    const { clock, flow } = machine;
    const positions = (ids) =>
      witnesses.filter(({ id }) => ids.includes(id)).map(({ motor }) => motor.position);
    const isAt = (ids, before) => positions(ids).every((now, index) => Math.abs(now - before[index]) < 1);
    await clock.pass(3000);
    for (const id of "ac")
      if ((await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done") return false;
    for (const id of "ac") if ((await ask(toAxis(id, "moveTo", { position: 60 }))) !== "done") return false;
    const isNearSwitch = ({ drive: { motor, track } }) =>
      motor.position < track.negativeLimit + 200 || motor.position > track.positiveLimit - 200;
    if (witnesses.some(({ status }) => status.state === "fault")) return false;
    if (witnesses.some((each) => "ac".includes(each.id) && isNearSwitch(each))) return false;
    if ((await ask(toAxis("control", "start", { count: 0 }))) !== "done") return false;
    const [others, { "cycle finished": finished = 0 }] = [positions("be"), cycles.tally];
    for (let round = 0; round < 12 && cycles.run; round++) {
      traffic.page.watch();
      await clock.pass(random.between(20, 500));
      const witness = random.pick(witnesses.filter(({ node }) => node.machine));
      const [command, values] = random.pick([
        ["jog", { speed: 900 }],
        ["moveBy", { distance: 200 }],
        ["home", {}],
      ]);
      if (random.chance(0.5)) traffic.pressPanel(command, values, { witness });
      else void flow.sidebar(witness.id, { command, ...values });
      if (random.chance(0.1)) await ask(toAxis("control", "step"));
      if (random.chance(0.3)) await ask(toAxis("control", "start"));
      if (random.chance(0.7)) continue;
      cycles.setGate(true);
      await clock.pass(2000);
      const rest = positions("ac");
      outputs.checkSafe();
      await clock.pass(random.pick([100, 3000]));
      cycles.setGate(false);
      await clock.pass(500);
      check(isAt("ac", rest), "an axis has moved between the opening of the door and the resume");
      await ask(toAxis("control", "resume"));
    }
    check(isAt("be", others), "a screen has moved an axis in a cycle");
    if (cycles.run) await ask(toAxis("control", "start"));
    await ask(toAxis("control", "finish"));
    await clock.until(() => !cycles.run);
    check(cycles.tally["cycle finished"] === finished + 1, "a screen or the door has spoilt a part");
    return true;
  },

  /** No cycle goes on without the belt that it has started, whichever node is deployed. */
  async beltInCycle({ machine, random, witnesses, traffic, cycles, check, ask, settle }) {
    const belt = witnesses.find(({ node }) => node.modulo);
    const lift = { ...machine.node("lift") };
    const { command, axes, values } = step("lift", "run", { [belt.id]: { speed: 100 } });
    await machine.redeploy("lift", { command, axes, values });
    belt.license();
    await ask(toAxis("control", "start", { count: 0 }));
    await machine.clock.pass(random.between(300, 1500));
    const isRunning = cycles.run?.sent > 0 && belt.motor.isMoving;
    if (random.chance(0.3)) await ask(toAxis("control", "pause"));
    await machine.redeploy(random.pick(["lift", belt.id, "out", "d"]));
    await ask(toAxis("control", "resume"));
    await machine.clock.pass(2000);
    check(!isRunning || !cycles.run || belt.motor.isMoving, "a cycle goes on without its belt");
    traffic.send(STOP_ALL);
    await settle();
    await machine.redeploy("lift", lift);
    return isRunning;
  },

  /** With B down, nothing moves C: no command of the random traffic, no screen, no broadcast, no pause and no deploy. */
  async permits({ machine, random, witnesses, traffic, orders, check, ask, settle }) {
    const [b, c] = ["b", "c"].map((id) => witnesses.find((each) => each.id === id));
    const { track, motor } = b.drive;
    await machine.redeploy("b", { clearance: 0 });
    await machine.redeploy("c", { permit: ["B<=300"] });
    await machine.clock.pass(3000);
    const isClear =
      motor.position > track.negativeLimit + 3000 && motor.position < track.positiveLimit - 3000;
    const zeroed = [];
    for (const { id } of [b, c]) zeroed.push(await ask(toAxis(id, "setPosition", { position: 0 })));
    const zero = b.motor.position;
    const isDown = () => (b.node.invert ? -1 : 1) * (b.motor.position - zero) > 301 + b.vendor.tolerance;
    const points = { pick: { B: 1200, C: 700 }, place: { B: 900, C: -400 } };
    await ask(toAxis("control", "setPoints", { points }));
    let [restingAt, refused] = [undefined, 0];
    for (let round = 0; round < 150 && isClear && zeroed.every((end) => end === "done"); round++) {
      const order = random.choose([
        [5, () => orders.any()],
        [2, () => toAxis("control", "goTo", { point: random.pick(Object.keys(points)), speed: 6000 })],
        [1, () => toAxis("b", "moveTo", { position: random.pick([0, 1500]), speed: 6000 })],
        [2, () => toAxis("c", "moveBy", { distance: random.between(-600, 600) })],
      ]);
      // These change what the positions mean, or leave the motor to itself.
      const isLeftOut = ["setPosition", "home", "disable", "clearFault", "teach"].includes(order.command);
      if (!isLeftOut)
        traffic.send(order, { onEnd: ({ end }) => (refused += Number(end === "NOT_PERMITTED")) });
      traffic.page.watch();
      if (random.chance(0.05)) traffic.pressPanel("jog", { speed: 900 }, { witness: c });
      if (random.chance(0.02)) await machine.redeploy(random.pick(["b", "c"]));
      for (let ms = random.pick([0, 10, 100, 600]); ms > 0; ms -= 10) {
        await machine.clock.pass(10);
        restingAt = isDown() ? (restingAt ?? c.motor.position) : undefined;
        const moved = Math.abs(c.motor.position - (restingAt ?? c.motor.position));
        check(moved <= c.vendor.tolerance, `c has moved by ${moved} with b down`);
      }
    }
    traffic.send(STOP_ALL);
    await settle();
    await machine.redeploy("b", { clearance: undefined });
    await machine.redeploy("c", { permit: [] });
    return refused > 0;
  },

  /** A product's list gives each row until that row is taken, however the moves and the takes are cut short. */
  async scanList({ machine, random, witnesses, traffic, check, ask, settle }) {
    const { id, node, vendor, drive } = witnesses.find((each) => each.node.modulo);
    const control = (command, values) => ask(toAxis("control", command, values));
    await machine.clock.pass(3000);
    const { track, motor } = drive;
    const isClear =
      motor.position < track.positiveLimit - 3300 && motor.position > track.negativeLimit + 3300;
    if (!isClear || (await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done") return false;
    const zero = motor.position;
    await control("setProduct", { product: "A" });
    await control("selectProduct", { product: "A" });
    await control("setList", {
      point: "scan",
      rows: [300, 600, 900].map((at) => ({ positions: { [id]: at } })),
    });
    await control("resetGrid", { point: "scan" });
    const taken = [];
    for (let sent, tries = 0; !["full", "LOCKED"].includes(sent?.end) && tries < 40; tries++) {
      sent = traffic.send(toAxis(id, "goTo", { point: "scan", cell: "next", take: false, speed: 3000 }));
      await machine.clock.pass(random.pick([0, 5, 50, 200, 700]));
      await random.pick([() => ask(toAxis(id, "stop")), () => machine.redeploy(id), () => {}, () => {}])();
      await settle();
      machine.clock.disk.isFull = random.chance(0.2);
      const ends = [];
      for (let takes = sent.end === "done" ? random.pick([0, 1, 1, 2]) : 0; takes > 0; takes--)
        ends.push(await control("takeCell", { point: "scan" }));
      machine.clock.disk.isFull = false;
      if (ends.includes("done")) taken.push((node.invert ? -1 : 1) * (drive.motor.position - zero));
    }
    await control("deleteProduct", { product: "A" });
    const isRight = taken.every(
      (place, index) => Math.abs(place - 300 * (index + 1)) <= 2 * vendor.tolerance,
    );
    check(taken.length === 3 && isRight, `${id} has taken the rows at ${taken}`);
    return true;
  },

  /** A relative move covers its distance once at most, whatever becomes of its replies. */
  async moveOnce({ machine, random, witnesses, faults, check, ask, settle }) {
    const witness = random.pick(witnesses);
    faults.loseReplies(machine.wires[Number(witness.node.bus === "second")], 0.3);
    const [from, distance] = [witness.motor.position, random.pick([-1, 1]) * random.between(20, 60)];
    const end = await ask(toAxis(witness.id, "moveBy", { distance }));
    faults.mend();
    await settle();
    const covered = (witness.node.invert ? -1 : 1) * Math.sign(distance) * (witness.motor.position - from);
    const [length, slack] = [Math.abs(distance), witness.vendor.tolerance];
    const detour = end === "done" ? 0 : Math.abs(witness.node.backlash ?? 0);
    check(
      covered >= -slack - detour && covered <= length + slack + detour,
      `${witness.id} moved twice: ${covered} steps of ${length}`,
    );
    check(
      end !== "done" || covered >= length - slack,
      `${witness.id} was done too early: ${covered} steps of ${length}`,
    );
    return end === "done";
  },

  /** The jog of a page that has gone ends by itself, and what the network delivers afterwards starts nothing. */
  async pageGoes({ machine, random, witnesses, traffic, settle }) {
    const witness = random.pick(witnesses);
    const [from, speed] = [witness.motor.position, random.pick([-500, 500])];
    traffic.page.watch();
    for (let repeats = 0; repeats < 4; repeats++) {
      await machine.clock.pass(150);
      traffic.pressPanel("jog", { speed }, { witness });
    }
    await settle();
    witness.confirmStop(witness.licences);
    traffic.pressPanel("jog", { speed: -speed }, { witness, isLate: true });
    await settle();
    return witness.motor.position !== from;
  },

  /** On sound wires no lag makes a command fail, or costs an axis its reference. */
  async lagIsNoFailure({ machine, random, witnesses, traffic, check, ask, stall }) {
    await machine.clock.pass(3000);
    const { id, node, vendor, drive } = random.pick(witnesses);
    if ((await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done") return false;
    const { position } = drive.motor;
    const hasRoom = position > drive.track.negativeLimit + 700 && position < drive.track.positiveLimit - 700;
    const orders = [
      ...(hasRoom ? [1, 2].map(() => ["moveTo", { position: random.between(-600, 600), speed: 4000 }]) : []),
      // A lag in a search by the host lets the axis overrun its switch by far.
      ...(!vendor.lacksHome && !node.homeInput && Math.abs(position) < 10_000 ? [["home"], ["home"]] : []),
      ["stop"],
    ];
    for (const [command, values] of orders) {
      const sent = traffic.send(toAxis(id, command, values));
      for (let rounds = 0; !sent.end && rounds < 5000; rounds++) {
        if (rounds < 12 && random.chance(0.5)) stall();
        await machine.clock.pass(random.pick([0, 1, 1, 3, 20, 100]));
      }
      check(sent.end === "done", `a lag has made ${command} of ${id} end in ${sent.end}`);
    }
    await machine.clock.pass(1000);
    check(
      witnesses.every(({ status }) => status.state !== "offline"),
      "a lag has put an axis offline",
    );
    check(witnesses.find((each) => each.id === id).status.homed, `a lag has cost ${id} its reference`);
    return true;
  },

  /** A drive that is gone is found out however busy the host is, and a jog does not outlast its cable. */
  async goneDuringLag({ machine, random, witnesses, traffic, faults, check, ask, stall }) {
    const witness = random.pick(witnesses);
    const { id, node, vendor } = witness;
    await ask(toAxis(id, "setPosition", { position: 0 }));
    await ask(toAxis(id, "jog", { speed: random.pick([-500, 500]) }));
    await machine.clock.pass(100);
    const wire = machine.wires[Number(node.bus === "second")];
    // Near the end of the count a jog is a run, as the manual says.
    const isNearEnd = Math.abs(witness.drive.count) >= 2 ** 31 - 2 ** 24;
    const isBounded = vendor.takesTargets && witness.status.homed && !isNearEnd;
    wire.toHost = wire.toDrives = () => {};
    const sent = traffic.send(toAxis(id, "status"));
    for (let rounds = 0; !sent.end && rounds < 500; rounds++) {
      stall();
      await machine.clock.pass(random.pick([1, 3, 20]));
    }
    check(sent.end === "NO_REPLY", `the status of ${id}, which is gone, has ended in ${sent.end}`);
    await machine.clock.pass(2000);
    check(!isBounded || !witness.motor.isMoving, `the jog of ${id} has outlasted its cable`);
    faults.mend();
    return true;
  },

  /** An open door brings its axes to rest, and whatever comes then leaves them there, as does the unlock. */
  async openDoor({ machine, random, witnesses, traffic, orders, check, ask }) {
    const sendSome = async () => {
      for (let count = 0; count < 15; count++) {
        traffic.send(orders.any());
        await machine.clock.pass(random.pick([0, 1, 10, 100]));
      }
    };
    await sendSome();
    traffic.setDoor(true);
    await sendSome();
    await machine.clock.pass(6000);
    for (const witness of witnesses.filter(({ node }) => node.machine)) {
      check(!witness.motor.isMoving, `${witness.id} moves with the door open`);
      check(
        !witness.outputs.includes(witness.node.offOnLock),
        `${witness.id} has an output on with the door open`,
      );
      witness.confirmStop(witness.licences);
    }
    await sendSome();
    traffic.setDoor(false);
    await ask(toAxis("control", "unlock"));
    await machine.clock.pass(2000);
    return true;
  },

  /** However it is held and slowed on the way, a step ends where it would have. */
  async pauseOnTheWay({ machine, random, witnesses, traffic, check, ask, settle }) {
    const group = ["b", "c"];
    const axes = witnesses.filter(({ id }) => group.includes(id));
    await machine.clock.pass(3000);
    for (const { id, drive } of axes) {
      const isClear =
        Math.abs(drive.motor.position) < 900_000 && drive.motor.position > drive.track.negativeLimit + 1600;
      if (!isClear || (await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done") return false;
    }
    const targets = axes.map(({ motor, node }) => motor.position + (node.invert ? -1500 : 1500));
    const sent = traffic.send(toStep(group, "moveBy", () => ({ distance: 1500, speed: 2000, queue: false })));
    for (let count = 0; count < 6; count++) {
      const node = random.pick([...group, "control"]);
      const [hold, release] = random.pick([
        [["pause"], ["resume"]],
        [0, random.pick([40, 100])].map((percent) => ["override", { percent }]),
      ]);
      for (const command of [hold, release]) {
        await machine.clock.pass(random.pick([0, 1, 5, 20, 100, 400]));
        traffic.send(toAxis(node, ...command));
      }
    }
    await settle();
    const isThere = axes.every(
      ({ motor, vendor }, index) => Math.abs(motor.position - targets[index]) <= 2 * vendor.tolerance,
    );
    check(
      sent.end === "done" && isThere,
      `a step that was paused has ended in ${sent.end}, at ${axes.map(({ motor }) => motor.position)}`,
    );
    return true;
  },

  /** A trigger lies within its uncertainty, through lost replies, a lag or a pause. */
  async honestTrigger({ machine, random, witnesses, traffic, faults, check, ask, settle }) {
    const witness = random.pick(witnesses.filter(({ node }) => node.machine));
    const { id, node } = witness;
    await machine.clock.pass(3000);
    if ((await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done") return false;
    const zero = witness.motor.position;
    traffic.setEye(false);
    if (random.chance(0.5)) faults.loseReplies(machine.wires[Number(node.bus === "second")], 0.1);
    const sent = traffic.send(
      toAxis(id, "run", { speed: random.between(300, 900), until: "eye", timeoutMs: 5000 }),
    );
    await machine.clock.pass(random.between(50, 600));
    if (random.chance(0.3)) traffic.send(toAxis(id, "pause"));
    await machine.clock.pass(random.pick([0, 5, 30]));
    const place = (node.invert ? -1 : 1) * (witness.motor.position - zero);
    if (random.chance(0.3)) machine.stall(random.between(150, 900));
    traffic.setEye(true);
    traffic.send(toAxis(id, "resume"));
    await settle();
    faults.mend();
    const { position, uncertainty } = sent.motion?.trigger ?? {};
    const slack = uncertainty + witness.vendor.tolerance;
    check(
      sent.end !== "done" || witness.between(position, place) <= slack,
      `${id} has put ${place} at ${position} ± ${uncertainty}`,
    );
    return sent.end === "done";
  },

  /** Whatever ramps commands have had, and whatever has become of them, a plain move has the drive's own. */
  async rampsStayBehind({ machine, random, witnesses, traffic, faults, check, ask, settle }) {
    const witness = random.pick(witnesses.filter(({ vendor }) => vendor.ramps));
    if (!witness) return false;
    const { id, node, vendor, motor } = witness;
    await machine.clock.pass(3000);
    await ask(toAxis(id, "setPosition", { position: 0 }));
    faults.loseReplies(machine.wires[Number(node.bus === "second")], 0.2);
    traffic.send(toAxis(id, "moveBy", { distance: 200, acceleration: random.between(3000, 9000) }));
    await machine.clock.pass(random.pick([0, 3, 10, 30, 300]));
    await random.pick([() => ask(toAxis(id, "stop")), () => machine.redeploy(id), () => {}])();
    faults.mend();
    await settle();
    if ((await ask(toAxis(id, "moveBy", { distance: 100 }))) !== "done") return false;
    const own = vendor.type === "modbus-stepper" ? 3200 : 64_000;
    check(motor.ramps.acceleration === own, `${id} has moved with the ramp ${motor.ramps.acceleration}`);
    return true;
  },

  /** A point is where it was taught, and a tray gives each cell once, however the moves to them are cut short. */
  async workOffTray({ machine, random, witnesses, traffic, check, ask, settle }) {
    const witness = random.pick(witnesses.filter(({ node }) => node.backlash ?? node.modulo));
    const { id, node, vendor, drive } = witness;
    await machine.clock.pass(3000);
    const isClear =
      drive.motor.position < drive.track.positiveLimit - 3300 &&
      drive.motor.position > drive.track.negativeLimit + 3300;
    if (!isClear || (await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done") return false;
    const zero = witness.motor.position;
    await ask(toAxis("control", "setPoints", { points: { first: { [id]: 500 }, last: { [id]: 900 } } }));
    await ask(toAxis(id, "teach", { point: "first" }));
    await ask(
      toAxis("control", "setGrid", { point: "tray", corners: "first,last,first", columns: 4, rows: 1 }),
    );
    await ask(toAxis("control", "resetGrid", { point: "tray" }));
    const places = [];
    for (let sent, tries = 0; !["full", "LOCKED"].includes(sent?.end) && tries < 40; tries++) {
      machine.clock.disk.isFull = random.chance(0.15);
      sent = traffic.send(toAxis(id, "goTo", { point: "tray", cell: "next", speed: 3000 }));
      await machine.clock.pass(random.pick([0, 5, 50, 200, random.between(100, 700)]));
      await random.pick([() => ask(toAxis(id, "stop")), () => machine.redeploy(id), () => {}, () => {}])();
      await settle();
      if (
        random.chance(0.3) &&
        (await ask(toAxis("control", "renamePoint", { point: "tray", to: "box" }))) === "done"
      ) {
        machine.clock.disk.isFull = false;
        await ask(toAxis("control", "renamePoint", { point: "box", to: "tray" }));
      }
      if (sent.end === "done") places.push((node.invert ? -1 : 1) * (witness.motor.position - zero));
    }
    machine.clock.disk.isFull = false;
    const isRight = places.every((place, index) => Math.abs(place - 300 * index) <= 2 * vendor.tolerance);
    check(places.length === 4 && isRight, `${id} has gone to the cells at ${places}`);
    return true;
  },

  /** A rotary axis passes the end of its count as any other place. The traffic then goes on near there. */
  async passCountEnd({ machine, random, witnesses, traffic, check, ask, settle }) {
    const witness = witnesses.find(({ node }) => node.modulo);
    const { id, vendor, drive } = witness;
    await machine.clock.pass(3000);
    const isClear =
      Math.abs(drive.motor.position) < 900_000 && drive.motor.position > drive.track.negativeLimit + 1600;
    if (vendor.isServo || !isClear || (await ask(toAxis(id, "setPosition", { position: 0 }))) !== "done")
      return false;
    const sign = random.pick([-1, 1]);
    witness.forgetZero();
    drive.origin = witness.motor.position - sign * (2 ** 31 - random.between(2, 600));
    await machine.clock.pass(1000);
    const [from, { position }] = [witness.motor.position, witness.status];
    const sent = traffic.send(toAxis(id, "moveBy", { distance: sign * 1200, speed: 2000 }));
    for (const command of ["pause", "resume", "pause", "resume"]) {
      await machine.clock.pass(random.pick([0, 2, 5, 100, 400]));
      traffic.send(toAxis(id, command));
    }
    await settle();
    const isThere =
      witness.motor.position - from === sign * 1200 &&
      witness.between(witness.status.position, position + sign * 1200) === 0;
    check(
      sent.end === "done" && isThere && witness.status.homed,
      `${id} has passed the end of its count with ${sent.end}`,
    );
    return true;
  },

  /** A pulse ends by itself, whatever the wire does meanwhile. */
  async pulseOverFault({ machine, random, witnesses, traffic, faults, check, settle }) {
    const witness = random.pick(witnesses.filter(({ vendor }) => vendor.output));
    if (!witness) return false;
    const { name, on } = witness.vendor.output;
    traffic.send(toAxis(witness.id, "setOutput", { output: name, value: on, forMs: random.between(1, 600) }));
    for (let count = 0; count < 3; count++) {
      await machine.clock.pass(random.pick([0, 5, 100, 500]));
      faults.change();
    }
    faults.mend();
    await machine.clock.pass(5000);
    await settle();
    check(!witness.outputs.includes(name), `the pulse of ${witness.id} is left on`);
    return true;
  },

  /** A step that one axis refuses moves no other. */
  async refuseOne({ witnesses, check, ask, settle }) {
    const before = witnesses.map(({ motor }) => motor.position);
    const end = await ask(
      toStep(["b", "c"], "moveBy", (id) => ({
        distance: id === "b" ? 9000 : 500,
        speed: 4000,
        queue: false,
      })),
    );
    await settle();
    const moved = witnesses.filter(
      ({ motor, vendor }, index) => Math.abs(motor.position - before[index]) > vendor.tolerance,
    );
    check(end === "done" || moved.length === 0, `${moved[0]?.id} moved for a step that ended in ${end}`);
    return end === "OUT_OF_RANGE";
  },

  /** However the motion of one axis of a step ends, that of the others ends too. */
  async loseOne({ machine, random, witnesses, check, ask }) {
    const group = random.pick([
      ["b", "c"],
      ["a", "c", "d"],
      ["all", "a"],
    ]);
    const order = toStep(group, "run", () => ({ speed: random.pick([-3000, 3000]) }));
    if ((await ask(order)) !== "done") return false;
    const id = random.pick(group.filter((each) => each !== "all"));
    await machine.clock.pass(random.between(0, 300));
    await random.pick([
      () => ask(toAxis(id, random.pick(["stop", "quickStop", "disable"]))),
      () => ask(toAxis(id, "moveBy", { distance: 0 })),
      () => machine.redeploy(id),
      () => machine.redeploy(order.node),
      // Left alone, an axis with soft limits reaches one.
      () => {},
    ])();
    await machine.clock.pass(8000);
    const moving = witnesses.filter(({ motor }) => motor.isMoving);
    check(moving.length === 0, `${moving[0]?.id} runs on without the other axes of its step`);
    return true;
  },

  /** A broadcast move that is done arrives, although a broadcast stop came just before it. */
  async broadcastAfterStop({ machine, random, witnesses, traffic, check, ask, settle }) {
    const axes = witnesses.filter(({ node }) => node.bus === "second");
    const position = axes[0].drive.count + random.pick([-1, 1]) * 5000;
    if (
      axes.some(({ drive, status }) => Math.abs(drive.count - position) > 20_000 || status.state !== "idle")
    )
      return false;
    if (random.chance(0.5)) await ask(toAxis("all", "run", { speed: 2000 }));
    traffic.send(toAxis("all", "stop"));
    await machine.clock.pass(random.pick([0, 1, 10, 100]));
    if ((await ask(toAxis("all", "moveTo", { position, speed: 3000 }))) !== "done") return false;
    await machine.clock.pass(300);
    await settle();
    for (const { id, drive, status, vendor } of axes) {
      const isOnLimitSwitch = status.inputs.negativeLimit || status.inputs.positiveLimit;
      check(
        isOnLimitSwitch || Math.abs(drive.count - position) <= vendor.tolerance,
        `a broadcast to ${position} has left ${id} at ${drive.count}`,
      );
    }
    return true;
  },

  /** The soft limits stay on the machine, whatever happens before or during a run at one. The witness sees to that. */
  async keepLimits({ machine, random, witnesses, ask, settle }) {
    const witness = random.pick(witnesses.filter(({ node }) => "min" in node));
    const { id, node } = witness;
    const [hard, soft] = BRAKING[node.type] ?? [];
    await machine.clock.pass(3000);
    if (hard) await ask(toAxis(id, "setParams", { params: hard }));
    await ask(toAxis(id, "setPosition", { position: random.between(-500, 500) }));
    await ask(toAxis(id, "moveTo", { position: random.between(-1400, 2400) }));
    await random.pick([
      () => witness.setPower(true, true),
      () => ask(toAxis(id, "disable")),
      () => machine.redeploy(id, { invert: !node.invert }),
      () => {},
    ])();
    await machine.clock.pass(2000);
    await ask(toAxis(id, "enable"));
    await ask(toAxis(id, "run", { speed: random.pick([-8000, 8000]) }));
    await machine.clock.pass(random.between(50, 300));
    if (soft) await ask(toAxis(id, "setParams", { params: soft }));
    await settle();
    return witness.hasKnownLimits;
  },
};

module.exports = { TRIALS };
