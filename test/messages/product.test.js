const assert = require("node:assert/strict");
const fc = require("fast-check");
const { parseProduct } = require("../../dist/nodes/settings/arithmetic");

describe("a product", () => {
  it("is read from left to right, with brackets and pi", () => {
    const cases = {
      "200*16/5": 640,
      " 3200 / 360 ": 8.88888888888889,
      "200×16÷(20×2)": 80,
      "２００＊１６": 3200,
      "1e3/2/5": 100,
      "2*PI": 6.283185307179586,
      "2×π": 6.283185307179586,
      Π: 3.141592653589793,
      12.5: 12.5,
    };
    for (const [text, value] of Object.entries(cases)) assert.equal(parseProduct(text), value, text);
  });

  it("is nothing else", () => {
    const texts = [
      "",
      "200*",
      "*2",
      "2**3",
      "1+1",
      "200 16",
      "(2",
      "2)",
      "2(3)",
      "1/0",
      "1/(1/0)",
      "0/0",
      "1,5*2",
      "200x16",
      "process.exit()",
      "1e308*10",
      "(".repeat(5000),
    ];
    for (const text of [...texts, null, true, [2]]) assert.equal(parseProduct(text), undefined, text);
  });

  it("is a finite number or none, whatever the text", () => {
    const text = fc.array(fc.constantFrom(..."0123456789.*/()e- ", "pi")).map((parts) => parts.join(""));
    fc.assert(fc.property(text, (each) => Number.isFinite(parseProduct(each) ?? 0)));
  });
});
