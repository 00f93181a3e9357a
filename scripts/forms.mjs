// Makes the HTML of the editor's dialogs from the nodes' tables of settings.

/** `strings` is the English catalogue, which says what texts a setting has. */
export function formTemplate({ type, isConfig, fields }, strings) {
  const prefix = isConfig ? "node-config-input" : "node-input";
  const rowOf = ([name, field]) => {
    const id = `${prefix}-${name}`;
    // A setting may have texts of its own in one type of node.
    const key = strings.setting[type]?.[name] ? `${type}.${name}` : name;
    return `<div class="form-row${{ list: " motion-tall", table: " motion-wide", profile: " motion-wide" }[field.type] ?? ""}" data-setting="${name}">
      <label for="${id}" ${i18n(`setting.${key}.label`)}></label>
      <div class="motion-control">${control(id, key, field, strings.setting[type]?.[name] ?? strings.setting[name])}</div>
      ${strings.setting[name].tip ? `<div class="motion-tip" ${i18n(`setting.${name}.tip`)}></div>` : ""}
      <div class="motion-problem"></div><div class="motion-remark"></div></div>`;
  };
  const entries = Object.entries(fields);
  const groups = [...new Set(entries.map(([, { section }]) => section))].map((section) => {
    const rows = entries
      .filter(([, field]) => field.section === section)
      .map(rowOf)
      .join("\n");
    if (!section) return rows;
    const heading = `<summary class="motion-section" ${i18n(`section.${section}`)}></summary>`;
    return `<details open data-section="${section}">${heading}${rows}</details>`;
  });
  return `<script type="text/html" data-template-name="${type}"><div class="motion-form">\n${groups.join("\n")}\n</div></script>`;
}

function control(id, name, field, texts) {
  if (field.type === "boolean") {
    return `<label><input type="checkbox" id="${id}"><span ${i18n(`setting.${name}.tick`)}></span></label>`;
  }
  // Not under its usual id, or Node-RED would save it as text.
  if (["list", "table"].includes(field.type))
    return `<div class="motion-${field.type}-field" id="${id}-list"></div>`;
  if (field.type === "profile")
    return `<textarea id="${id}" rows="16" spellcheck="false" wrap="off"></textarea>`;
  if (field.type === "choice") {
    const options = field.choices.map(
      (value) => `<option value="${value}" ${i18n(`setting.${name}.choice.${value}`)}></option>`,
    );
    return `<select id="${id}">${options.join("")}</select>`;
  }
  const placeholder =
    texts.placeholder && field.default === null ? i18n(`setting.${name}.placeholder`, "[placeholder]") : "";
  const suggestions = field.suggestions?.map((value) => `<option value="${value}"></option>`).join("");
  return [
    `<input type="text" id="${id}" autocomplete="off" ${placeholder} ${suggestions ? `list="${id}-list"` : ""}>`,
    suggestions ? `<datalist id="${id}-list">${suggestions}</datalist>` : "",
    field.type === "number"
      ? `<span class="motion-unit" ${field.unit ? `data-unit="${field.unit}"` : ""}></span>`
      : "",
  ].join("");
}

function i18n(key, target = "") {
  return `data-i18n="${target}motion.${key}"`;
}
