/** Opens the Motion sidebar, on that axis if one is given, and gives the steps that its users take. */
async function openSidebar({ page }, axisId) {
  await page.evaluate("RED.sidebar.show('motion')");
  const root = page.locator(".motion-sidebar");
  const find = (selector) => root.locator(selector);
  const button = (action) => find(`.motion-page [data-action="${action}"]`);
  if (axisId) await find("[name=subject]").selectOption(axisId);
  return {
    root,
    find,
    button,
    click: (action) => button(action).click(),
    field: (name) => find(`[name="${name}"]`),
    says: (text) => root.getByText(text).first().waitFor(),
    texts: async (selector) =>
      (await find(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim()),
    async open(name, id) {
      await find(`.motion-tabs [data-action="${name}"]`).click();
      if (id) await find("[name=subject]").selectOption(id);
    },
  };
}

module.exports = { openSidebar };
