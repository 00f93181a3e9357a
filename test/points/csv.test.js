const assert = require("node:assert/strict");
const fc = require("fast-check");
const { parsePointName } = require("../../dist/lib/common/point-name");
const { pointsFromCsv, pointsToCsv } = require("../../dist/lib/machine/points/csv");

const AXES = [
  { name: "X", unit: "mm" },
  { name: "Y", unit: "mm" },
];
const read = (file) =>
  Object.fromEntries(pointsFromCsv(Buffer.from(file), AXES).map(({ name, positions }) => [name, positions]));

const CLEAN = "point,X,Y\n取料,12.5,-3\nplace,1200.25,\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("points in a CSV file", () => {
  const SAVED = {
    "as they are": CLEAN,
    "with a BOM and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
    "with old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "with semicolons and decimal commas": "point;X;Y\n取料;12,5;-3\nplace;1200,25;\n",
    "with marks for thousands": "point;X;Y\n取料;12,5;−3\nplace;1.200,25;\n",
    "with spaces for thousands": "point;X;Y\n取料;12,5;-3\nplace;1\u00a0200,25;\n",
    "with quoted decimal commas": 'point,X,Y\n取料,"12,5",-3\nplace,"1200,25",\n',
    "with a line that names the delimiter": "sep=;\npoint;X;Y\n取料;12.5;-3\nplace;1200.25;\n",
    "as Excel's Unicode text": utf16(`\ufeff${CLEAN.replaceAll(",", "\t")}`),
    "in UTF-16 without a mark": utf16(`点位表\n${CLEAN}`).swap16(),
    "with a title and empty rows":
      "Cell 1, left side;;\n;;\n\npoint;X;Y\n;;\n取料;12,5;-3\n\nplace;1200,25;\n;;\n",
    "in another case and order, with units":
      ",y [mm], NAME ,x (mm),Comment\n,-3,取料, 1.25E+01,first\n,,place,1200.25,\n",
  };
  for (const [how, file] of Object.entries(SAVED))
    it(`are read ${how}`, () =>
      assert.deepEqual(read(file), { 取料: { X: 12.5, Y: -3 }, place: { X: 1200.25 } }));

  const REFUSED = [
    ["point,X,Y\na,1,5,2,5\n", /Row 2: .*without a header/],
    ["point;X;Y\na;1.200;2\n", /Row 2: "1.200" for "X" could mean 1.2 or 1200/],
    ['point,X,Y\na,1.5,2\nb,"1,200",2\n', /Row 3: .*could mean/],
    ["point\tX\na\t1,200\n", /Row 2: .*could mean/],
    ["point;X;Y\na;1,5;2.5\n", /Row 2: .*another decimal mark/],
    ["Title\n\npoint,X,Y\na,1 mm,2\n", /Row 4: "1 mm" for "X" is no number/],
    ["point,X,Y\na,01.Mai,2\n", /Row 2: .*no number/],
    ["point,X,Y\na,1,2\nA,3,4\n", /Row 3: .*in row 2 already/],
    ["point,X,Y\na,1,2\nb,3,4\nTotal,4,6\n", /Row 4: .*a sum/],
    ["point,X,Y\n,1,2\n", /Row 2: A point must have a name/],
    ["point,X,Y\na,,\n", /Row 2: .*no position/],
    ["point,X,Y\na,1,2\nb,1", /Row 3: .*fewer cells/],
    ["point,X,Z\na,1,2\n", /Row 1: The column "Z" is none of the axes X, Y/],
    ["point,X,x\na,1,2\n", /Row 1: .*two columns/],
    ["point,X (in)\na,1\n", /Row 1: .*not in the axis's unit/],
    ["Z,X,Y\n5,1,2\n", /Row 1: The column "Z" has numbers/],
    ["X,Y\n1,2\n", /Row 1: .*no column "point"/],
    ["a,1,2\npoint,X,Y\nz,3,4\n", /Row 1: .*above the header/],
    ['point,X,Y\n"a,1,2\nb,3,4\n', /Row 2: A quotation mark/],
    ["point,X,Y\n", /Row 1: There are no points/],
    ["a,1,2\n", /No row names an axis/],
    [Buffer.from("point,X\nT\xfcr,1\n", "latin1"), /Row 2: .*CSV UTF-8/],
    ["PK\x03\x04", /workbook/],
    [
      `point,X\n${Array.from({ length: 10_001 }, (_, index) => `p${index},1`).join("\n")}`,
      /Row 10002: .*at most 10000/,
    ],
  ];
  for (const [file, cause] of REFUSED)
    it(`are refused with ${cause}`, () => assert.throws(() => read(file), cause));

  it("keep their names as text in the export", () => {
    const names = ["=1+1", "-a", "007", "1-2", "7", "Mar 1", "'q", 'a,"b"'];
    const file = pointsToCsv(
      names.map((name) => ({ name, positions: { x: -1.5 } })),
      ["X", "Y"],
    );
    const cells = ["'=1+1", "'-a", "'007", "'1-2", "7", "'Mar 1", "''q", '"a,""b"""'];
    assert.equal(file, `\ufeffpoint,X,Y\r\n${cells.map((cell) => `${cell},-1.5,\r\n`).join("")}`);
  });

  it("come back from the export as they were", () => {
    const name = fc
      .oneof(fc.string({ unit: "grapheme" }), fc.string())
      .map(parsePointName)
      .filter(Boolean);
    const position = fc.double({ noNaN: true, min: -1e9, max: 1e9 }).map((value) => value + 0);
    const point = fc.record(
      {
        name,
        positions: fc.record(
          { X: position, Y: fc.integer().map((each) => each / 1000) },
          { noNullPrototype: true },
        ),
      },
      { noNullPrototype: true },
    );
    const list = fc.uniqueArray(point, { minLength: 1, selector: (each) => each.name.toLowerCase() });
    fc.assert(
      fc.property(list, (points) =>
        assert.deepEqual(pointsFromCsv(Buffer.from(pointsToCsv(points, ["X", "Y"])), AXES), points),
      ),
    );
  });

  it("are read or refused, whatever the file", () => {
    const parts = fc.array(fc.constantFrom(...'1.,;\t"\n\r-X ', "point", "\0"), { maxLength: 40 });
    fc.assert(
      fc.property(parts, (each) => {
        try {
          assert.ok(Object.values(read(`point,X\n${each.join("")}`)).every(({ X }) => Number.isFinite(X)));
        } catch (error) {
          assert.equal(error.code, "INVALID_ARGUMENT");
        }
      }),
    );
  });
});
