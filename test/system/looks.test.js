const assert = require("node:assert/strict");
const { version } = require("node-red/package.json");
const { openEditor, runNodeRed } = require("./support/browser");
const { useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const placed = (y, node) => ({ z: "tab", x: 160, y, wires: [], ...node });
const FLOWS = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "line", type: "motion-serial-bus", name: "Line", transport: "simulated", baudRate: 115_200 },
  { id: "can", type: "motion-can-bus", name: "Rail", transport: "simulated" },
  placed(60, { id: "x", type: "vsmd", name: "X", bus: "line", unit: "mm", stepsPerUnit: 100, speed: 20 }),
  placed(140, { id: "y", type: "robomodule", name: "Y", bus: "can" }),
  placed(220, { id: "step", type: "motion-step", command: "moveTo", axes: ["x"] }),
];

/** Node-RED has had a dark theme since version 5. */
const LOOKS = [
  {
    locale: "zh-CN",
    theme: "light",
    idle: "0.00 mm，空闲",
    meaning: "匀速时的电流",
    help: "硬接线的急停装置",
  },
  {
    locale: "en-US",
    theme: "dark",
    idle: "0.00 mm, idle",
    meaning: "Current at steady speed",
    help: "hard-wired",
  },
].filter(({ theme }) => theme === "light" || parseInt(version) >= 5);

/** Runs in the page. Gives the texts whose colour is too near that of their ground. */
function findFaintTexts(root) {
  const { getComputedStyle } = root.ownerDocument.defaultView;
  const pen = root.ownerDocument.createElement("canvas").getContext("2d", { willReadFrequently: true });
  const luminance = (colours) => {
    for (const colour of ["#fff", ...colours]) Object.assign(pen, { fillStyle: colour }).fillRect(0, 0, 1, 1);
    const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map((value) => (value / 255) ** 2.2);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const groundsOf = (element) =>
    element ? [...groundsOf(element.parentElement), getComputedStyle(element).backgroundColor] : [];
  const texts = [...root.querySelectorAll("*")].filter(
    (element) =>
      element.checkVisibility() &&
      !element.disabled &&
      element.children.length === 0 &&
      (element.value || element.textContent),
  );
  return texts
    .filter((element) => {
      const ratio =
        luminance([...groundsOf(element), getComputedStyle(element).color]) / luminance(groundsOf(element));
      return Math.max(ratio, 1 / ratio) < 3;
    })
    .map((element) => element.outerHTML);
}

describe(`the dialogs and the sidebar in Node-RED ${version}`, () => {
  const bench = useBench();

  for (const { locale, theme, idle, meaning, help } of LOOKS) {
    it(`can be read in ${locale}, in the ${theme} theme`, async () => {
      const red = await runNodeRed(bench(), FLOWS, { lang: locale });
      const editor = await openEditor(bench(), red.url, { locale });
      const { page } = editor;
      await page.evaluate(`localStorage.setItem("view-dark-theme", "${theme}")`);
      await page.reload();
      await editor.shows("x", "mm");
      await page.locator("#red-ui-loading-progress").waitFor({ state: "hidden" });
      assert.equal(await page.locator("html.nr-theme-dark").count(), theme === "dark" ? 1 : 0);
      const check = async (name, root) => {
        await editor.shoot(`${locale}-${theme}-${name}`);
        assert.doesNotMatch(await root.innerText(), /motion\.|__/);
        assert.deepEqual(await root.evaluate(findFaintTexts), []);
      };

      const bar = await openSidebar(editor, "x");
      await bar.click("enable");
      await editor.shows("x", idle);
      await check("axis", bar.root);
      const [stop, whole] = [await bar.button("stop").boundingBox(), await bar.root.boundingBox()];
      assert.ok(stop.y + stop.height <= whole.y + whole.height, "Stop is out of sight");
      await bar.open("parameters");
      await bar.says(meaning);
      await bar.field("acc").fill("500");
      await check("parameters", bar.root);
      await bar.open("scan");
      await bar.click("start");
      await bar.says("vsmd 5");
      await check("scan", bar.root);
      await bar.open("monitor");
      await bar.find(".motion-sent").first().waitFor();
      await check("monitor", bar.root);

      await page.evaluate("RED.sidebar.show('help')");
      const form = page.locator(".motion-form").last();
      for (const id of ["x", "y", "step"]) {
        await editor.edit(id);
        await check(id, form);
        await page.getByText(help).locator("visible=true").waitFor();
        if (id !== "step") {
          await editor.press("#node-input-btn-bus-edit");
          await check(`${id}-bus`, form);
          await editor.press("#node-config-dialog-cancel");
        }
        await editor.press("#node-dialog-cancel");
      }
      assert.deepEqual(editor.errors, []);
    });
  }
});
