const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

/** Raw requests that certainly start nothing, and some that may. */
const RAW = {
  vsmd: [
    "sts,dev,cfg,sav,eclr,stp,stp 0,stp 1,s1 on,s6 off,sv1 160,sv3 0,nmos1 255,nmos3 0".split(","),
    "mov,pos 5,ena,org,cfg spd=5,stp 2,sts mov,stsx,STS,s1,s7 on,s1 on mov,sv4 1,nmos1,zero start".split(","),
  ],
  "modbus-stepper": [[[3, 0, 0x4b, 0, 1]], [[6, 0, 0x46, 0, 1]]],
};

for (const { type, hasBroadcast, firstAddress, lacksHome } of Object.values(VENDORS)) {
  for (const address of hasBroadcast ? [firstAddress, 0] : [firstAddress]) {
    describe(`what sends to address ${address} of a ${type} bus`, () => {
      const makeRig = useRig(type);

      it("refuses a command or a motion that it does not have", async () => {
        const { drive } = makeRig().add({ address }).device.target;
        for (const name of ["dance", "moveTo", "constructor"])
          assert.throws(() => drive.act({ name, values: { data: [6] } }), { code: "UNSUPPORTED" }, name);
        const motions = ["dance", "home", "raw"].map((name) => ({ kind: "own", name, values: {} }));
        for (const motion of lacksHome ? [...motions, { kind: "home", values: {} }] : motions)
          await assert.rejects(async () => drive.prepare(motion), { code: "UNSUPPORTED" });
      });

      if (!RAW[type]) return;
      it("takes a raw request for one that may move, unless it certainly starts nothing", () => {
        const { drive } = makeRig().add({ address }).device.target;
        const mayMove = (data) => drive.act({ name: "raw", values: { data } }).mayMove;
        const [still, others] = RAW[type];
        assert.deepEqual([...still, ...others].filter(mayMove), others);
      });
    });
  }
}
