const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

/** The values at both ends of what a parameter allows, and those just outside. */
function endsOf({ values }) {
  if (values.choices) {
    const inside = Object.keys(values.choices).map(Number);
    const neighbours = inside.flatMap((value) => [value - 1, value + 1]);
    return { inside, outside: neighbours.filter((value) => !inside.includes(value)) };
  }
  const { min, max, decimals = 0, zeroIsOff } = values;
  const beside = (value, steps) => Number((value + steps * 10 ** -decimals).toFixed(decimals));
  return { inside: [min, max, ...(zeroIsOff ? [0] : [])], outside: [beside(min, -1), beside(max, 1)] };
}

const SAMPLES = {
  vsmd: {
    plain: "crn",
    speed: "spd",
    value: 0.5,
    geometry: { mcs: 5 },
    address: { cid: 9 },
    baudRate: { bdr: 115_200 },
  },
  "modbus-stepper": {
    plain: "homeSpeed",
    speed: "speed",
    value: 50,
    geometry: { microsteps: 3200 },
    baudRate: { baudRateHundreds: 1152 },
  },
  hanstar: {
    plain: "currentA",
    speed: "runPeriodUs",
    value: 0.5,
    geometry: { microsteps: 8 },
    address: { address: "0xC9" },
  },
};

for (const [type, { plain, speed, value, geometry, address, baudRate }] of Object.entries(SAMPLES)) {
  describe(`parameters: ${type}`, () => {
    const { PARAMETERS } = require(`../../dist/lib/protocols/${type}/parameters`);
    const makeRig = useRig(type);

    it("takes every writable one at both ends of its range, and refuses it just outside", async () => {
      const axis = makeRig().add();
      for (const parameter of PARAMETERS.filter(({ readOnly }) => !readOnly)) {
        const { name } = parameter;
        const { inside, outside } = endsOf(parameter);
        for (const good of inside) {
          assert.deepEqual(await axis.do("setParams", { params: { [name]: good } }), { [name]: good });
          assert.deepEqual(await axis.do("getParams", { names: [name] }), { [name]: good });
        }
        const words = new RegExp(`"${name}" takes .*${inside[0]}`);
        for (const bad of outside)
          await axis.refuses("setParams", { params: { [name]: bad } }, "OUT_OF_RANGE", words);
      }
    });

    it("writes none of them when one is wrong", async () => {
      const axis = makeRig().add();
      const [other] = Object.keys(geometry);
      const wrong = [
        ["nope", 1],
        [other, ""],
        [other, null],
        [other, [4]],
        [plain.toUpperCase(), value],
      ];
      for (const { name } of PARAMETERS.filter(({ readOnly }) => readOnly)) wrong.push([name, 1]);
      for (const [name, bad] of wrong) {
        await axis.refuses(
          "setParams",
          { params: { [plain]: value, [name]: bad } },
          "INVALID_ARGUMENT",
          new RegExp(name, "i"),
        );
      }
      await axis.refuses(
        "setParams",
        { params: { [plain]: value + 0.00001 } },
        "INVALID_ARGUMENT",
        /whole|in steps of 0\.01/,
      );
      await axis.refuses("setParams", { params: {} }, "INVALID_ARGUMENT");
      await axis.refuses(
        "getParams",
        { names: ["nope"] },
        "INVALID_ARGUMENT",
        new RegExp(`"nope".*${plain}`),
      );
    });

    it("keeps them over a power cycle only once they are saved", async () => {
      const axis = makeRig().add();
      const isKept = async () => {
        axis.drive.powerOn();
        return (await axis.do("getParams", { names: plain }))[plain] === value;
      };
      await axis.do("setParams", { params: { [plain]: value } });
      assert.equal(await isKept(), false);
      await axis.do("setParams", { params: { [plain]: value } });
      await axis.do("saveParams");
      assert.equal(await isKept(), true);
    });

    it("changes the speed and the size of a step only at rest, and the latter clears homed", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      const move = axis.send("moveTo", { position: 3000 });
      await rig.clock.pass(100);
      await axis.refuses("setParams", { params: geometry }, "BUSY");
      await axis.refuses("setParams", { params: { [speed]: 50 } }, "BUSY");
      await axis.do("setParams", { params: { [plain]: value } });
      await move.ends("done");
      await axis.do("setParams", { params: await axis.do("getParams", { names: Object.keys(geometry) }) });
      assert.equal(axis.status.homed, true);
      await axis.do("setParams", { params: geometry });
      assert.equal(axis.status.homed, false);
    });

    it("says what to do after a change of address or baud rate", async () => {
      const axis = makeRig().add();
      for (const [params, words] of [
        [address, /new address in this node/],
        [baudRate, /new baud rate in the bus/],
      ]) {
        if (!params) continue;
        const { notice } = await axis.send("setParams", { params }).ends("done");
        assert.match(notice, /saveParams, then switch the drive off and on/);
        assert.match(notice, words);
      }
    });
  });
}
