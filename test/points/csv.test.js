const assert = require("node:assert/strict");
const fc = require("fast-check");
const { parsePointName } = require("../../dist/lib/common/point-name");
const { listRowsIn, pointsFromCsv, pointsIn } = require("../../dist/lib/machine/points/csv/read");
const { guessRoles } = require("../../dist/lib/machine/points/csv/roles");
const { openSheet } = require("../../dist/lib/machine/points/csv/sheet");
const { listToCsv, pointsToCsv } = require("../../dist/lib/machine/points/csv/write");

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
    ...Object.fromEntries(
      [
        "X (MM)",
        "X/mm",
        "X_mm",
        "X in mm",
        "X轴",
        "X坐标（毫米）",
        "X-Achse",
        "Mid X",
        "Center-X(mm)",
        "PosX",
      ].map((x) => [`with the heading ${x}`, CLEAN.replace("X,Y", `${x},${x.replace("X", "Y")}`)]),
    ),
    "with a row of units": CLEAN.replace("Y\n", "Y\n-,[mm],-\n"),
    "with a unit in each cell": "point,X,Y\n取料,12.5mm,-3 mm\nplace,1200.25mm,\n",
    "with row numbers and remarks": "Nr.,point,X,Y,Wozu\n1,取料,12.5,-3,links\n2,place,1200.25,,\n",
    "with an index and names that have no heading": ",,X,Y\n0,取料,12.5,-3\n1,place,1200.25,\n",
    "from a pick-and-place file":
      'Designator,Footprint,Mid X,Mid Y,Ref X,Ref Y,Layer,Rotation\n"取料","0402","12.5mm","-3mm","9mm","9mm","T","90"\n"place","0603","1200.25mm","","9mm","9mm","B","0"\n',
    "under a title with a size": `Plate 100 mm\n${CLEAN}`,
    // The bytes are from iconv.
    "in GBK": Buffer.from(
      "b5e3cebb2c58d6e12c59d6e10ac8a1c1cf2c31322e352c2d330a706c6163652c313230302e32352c0a",
      "hex",
    ),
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
    ["Title\n\npoint,X,Y\na,1 kg,2\n", /Row 4: "1 kg" for "X" is no number/],
    ["Unit: furlong\npoint,X\na,1\n", /Row 2: "furlong" cannot be converted/],
    ["Unit: mil\npoint,X (mm)\na,1\n", /Row 2: .*two units/],
    ["point,X (mm)\na,1mil\n", /Row 2: .*two units/],
    ["point,X\na,100mil\nb,200\n", /Row 3: "200" has no unit/],
    ["point,X (inch),Y\na,1.5,2\n", /Row 2: "2" has no unit/],
    ["Board, mil\npoint,X\na,500\n", /Row 1: It mentions "mil"/],
    ["point,X,Why\na,1,2\n", /Row 1: The column "Why" has numbers/],
    [Buffer.alloc(10 * 2 ** 20 + 1, "a"), /more than 10 MB/],
    // In UTF-8 this is λ, and in GBK it is 位.
    [Buffer.from("point,X\n\xce\xbb,1\n", "latin1"), /Row 2: .*Choose the encoding/],
    ["point,X,Y\na,01.Mai,2\n", /Row 2: .*no number/],
    ["point,X,Y\na,1,2\nA,3,4\n", /Row 3: .*in row 2 already/],
    ["point,X,Y\na,1,2\nb,3,4\nTotal,4,6\n", /Row 4: .*a sum/],
    ["point,X,Y\n,1,2\n", /Row 2: A point must have a name/],
    ["point,X,Y\na,,\n", /Row 2: .*no position/],
    ["point,X,Y\na,1,2\nb,1", /Row 3: .*fewer cells/],
    ["point,X,Z\na,1,2\n", /Row 1: The column "Z" has numbers, and is none of the axes X, Y/],
    ["point,X,x\na,1,2\n", /Row 1: .*two columns/],
    ["point,X (deg)\na,1\n", /Row 1: "deg" cannot be converted/],
    ["Z,X,Y\n5,1,2\n", /Row 1: The column "Z" has numbers/],
    ["X,Y\n1,2\n", /Row 1: .*no column "point"/],
    ["a,1,2\npoint,X,Y\nz,3,4\n", /Row 1: .*above the header/],
    ['point,X,Y\n"a,1,2\nb,3,4\n', /Row 2: A quotation mark/],
    ["point,X,Y\n", /Row 1: There are no points/],
    ["a,1,2\n", /No row names an axis/],
    // This is "точка" in Windows-1251.
    [Buffer.from("point,X\n\xf2\xee\xf7\xea\xe0,1\n", "latin1"), /Row 2: .*CSV UTF-8/],
    ["PK\x03\x04", /workbook/],
    [
      `point,X\n${Array.from({ length: 10_001 }, (_, index) => `p${index},1`).join("\n")}`,
      /Row 10002: .*at most 10000/,
    ],
  ];
  for (const [file, cause] of REFUSED)
    it(`are refused with ${cause}`, () => assert.throws(() => read(file), cause));

  for (const [file, X] of [
    ["Unit: mil\npoint,X\na,500\n", 12.7],
    ["Units used: mil,,\npoint,X,Y\na,500,\n", 12.7],
    ["单位：英寸\npoint,X\na,2\n", 50.8],
    ["All dimensions in inches\npoint,X\na,0.1\n", 2.54],
    ["point,X,Unit: mil\na,500,\n", 12.7],
    ["point,X [in]\na,2\n", 50.8],
    ["point,X\n,mil\na,500\n", 12.7],
    ["point,X,Unit\na,500,mil\n", 12.7],
    ['point;X\na;0,5"\n', 12.7],
  ])
    it(`are converted to mm in ${JSON.stringify(file)}`, () => assert.deepEqual(read(file), { a: { X } }));

  // The bytes are from iconv.
  for (const [name, hex] of [
    ["原位", "d4adcebb"],
    ["A点", "41b5e3"],
    ["Tür", "54fc72"],
    ["Größe", "4772f6df65"],
    ["90°", "3930b0"],
    ...["Tür", "αβγ", "точка", "原位", "Ø8 µm"].map((each) => [each, Buffer.from(each).toString("hex")]),
  ])
    it(`have the name ${name} in the bytes ${hex}`, () => {
      const file = Buffer.concat([Buffer.from("point,X\n"), Buffer.from(hex, "hex"), Buffer.from(",1\n")]);
      assert.deepEqual(Object.keys(read(file)), [name]);
    });

  it("are read with the encoding, the columns and the unit that the user has chosen", () => {
    const sheet = openSheet(Buffer.from("Ort;Weg;Hub\n\xce\xbb;500;1\n", "latin1"), AXES, "gbk");
    assert.deepEqual(guessRoles(sheet, AXES, false), ["name", "doubt", "doubt"]);
    assert.deepEqual(pointsIn(sheet, { axes: AXES, roles: ["name", "axis Y", "nothing"], unit: "mil" }), [
      { name: "位", positions: { Y: 12.7 } },
    ]);
  });

  it("make a list with data, which comes back from its export", () => {
    const readList = (file) => {
      const sheet = openSheet(Buffer.from(file), AXES);
      return listRowsIn(sheet, { axes: AXES, roles: guessRoles(sheet, AXES, true) });
    };
    const rows = [
      { positions: { X: 1.5, Y: 2 }, data: { dwell: 0.25, part: "0402" } },
      { positions: { X: 3, Y: 4 }, data: { part: "0603" } },
    ];
    assert.deepEqual(readList("#;X;Y;dwell;part\n1;1,5;2;0,25;0402\n2;3;4;;0603\n"), rows);
    assert.deepEqual(readList(listToCsv(rows)), rows);
    assert.throws(() => readList("X,Y\n1,2\n3,\n"), /Row 3: It has no position for "Y"/);
  });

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
