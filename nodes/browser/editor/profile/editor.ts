import { encodingOf } from "../../../../lib/common/encoding";
import { findName } from "../../../../lib/common/names";
import { parseNumber } from "../../../../lib/common/numbers";
import type { Profile } from "../../../../lib/protocols/modbus-axis/profile";
import ABB from "../../../../profiles/examples/abb-acs355.json";
import ALTIVAR from "../../../../profiles/examples/altivar-320.json";
import GALT from "../../../../profiles/examples/galt-g200.json";
import INVERTEK from "../../../../profiles/examples/invertek-e3.json";
import MKS from "../../../../profiles/examples/mks-servo.json";
import { inverterFormOf } from "../../../axis/profile/inverter";
import { previewOf } from "../../../axis/profile/preview";
import { BUILT_IN, MAX_PROFILE_BYTES, profileOf, TOO_LARGE } from "../../../axis/profile/read";
import { parseJson } from "../../../step/source";
import { button, download, filePicker } from "../../sidebar/parts";
import { profileText } from "../drives";
import { option } from "../parts";
import { text, worded } from "../red";
import { inverterForm } from "./inverter-form";
import { layOut } from "./layout";

const TO_COPY: Readonly<Record<string, object>> = {
  ...BUILT_IN,
  ...Object.fromEntries([ABB, ALTIVAR, GALT, INVERTEK, MKS].map((profile) => [profile.name, profile])),
};
const [OWN, INVERTER, COPY] = ["own", "inverter", "copy "];

/** Chooses or edits a profile. The text area always holds the setting, which may be the name of a built-in profile. */
export class ProfileEditor {
  readonly #choice = $('<select id="motion-profile-choice">').attr(
    "aria-label",
    text("setting.profile.label"),
  );
  readonly #form = $("<div>");
  readonly #note = $('<div class="motion-hint">');
  readonly #frames = $("<table>");
  readonly #preview = $('<details open class="motion-preview">').append(
    $("<summary>").text(text("profile.preview")),
    this.#frames,
  );
  readonly #export = button("export", text("profile.export"), () => this.#save());
  /** The user's own profile, which a look at another choice must not lose. */
  #own = "";

  constructor(
    private readonly input: JQuery,
    stored: unknown,
    private readonly address: () => unknown,
  ) {
    const group = (key: string, options: JQuery[]): JQuery =>
      $("<optgroup>")
        .attr("label", text(`profile.${key}`))
        .append(options);
    const file = filePicker(".json,application/json", (picked) => this.#load(picked));
    this.#choice.append(
      option("", text("profile.choose")),
      group(
        "builtIn",
        Object.keys(BUILT_IN).map((name) => option(name)),
      ),
      group("yours", [
        option(INVERTER, text("profile.inverter")),
        option(OWN, text("profile.json")),
        ...Object.keys(TO_COPY).map((name) => option(COPY + name, text("profile.copy", { name }))),
      ]),
    );
    this.#choice.on("change", () => this.#choose(String(this.#choice.val())));
    const tools = [
      this.#choice,
      button("import", text("profile.import"), file.open),
      this.#export,
      file.root,
    ];
    input.before($('<div class="motion-profile-tools">').append(tools), this.#note, this.#form);
    input.closest(".form-row").append(this.#preview);
    input.closest(".motion-form").on("change input", () => this.#refresh());
    this.#show(profileText(stored));
  }

  get #profile(): Profile | undefined {
    try {
      return profileOf(profileText(this.input.val()));
    } catch {
      return undefined;
    }
  }

  #choose(choice: string): void {
    const copied = choice.startsWith(COPY) ? TO_COPY[choice.slice(COPY.length)] : undefined;
    const isOfForm = inverterFormOf(parseJson(this.#own)) !== undefined;
    if (copied) this.#show(layOut(copied), OWN);
    else if (choice === INVERTER) this.#show(isOfForm ? this.#own : "", choice);
    else this.#show(choice === OWN ? this.#own : choice, choice);
  }

  #show(setting: string, chosen?: string): void {
    const fields = inverterFormOf(parseJson(setting));
    const choice = chosen ?? findName(["", ...Object.keys(BUILT_IN)], setting) ?? (fields ? INVERTER : OWN);
    const onChange = (profile: object | undefined): void =>
      void this.input.val(profile ? layOut(profile) : "");
    this.#choice.val(choice);
    this.input.val(setting).toggle(choice === OWN);
    this.#form.empty().append(choice === INVERTER ? inverterForm(fields ?? {}, onChange) : []);
    this.#refresh();
  }

  #refresh(): void {
    const [profile, choice] = [this.#profile, String(this.#choice.val())];
    const setting = profileText(this.input.val());
    if ([OWN, INVERTER].includes(choice) && setting && !BUILT_IN[setting])
      this.#own = String(this.input.val());
    const rows = (profile ? previewOf(profile, parseNumber(this.address()) ?? 1) : []).flatMap(
      ({ command, frames }) =>
        frames.map(({ bytes, meaning }, index) =>
          $("<tr>")
            .attr("data-command", command)
            .append(
              $("<th>").text(index === 0 ? command : ""),
              $("<td>").append($("<code>").text(bytes), $('<div class="motion-hint">').text(meaning)),
            ),
        ),
    );
    this.#frames.empty().append(rows);
    this.#preview.toggle(profile !== undefined);
    this.#export.prop("disabled", !profile);
    this.#note.text(choice === INVERTER ? text("profile.inverterHint") : (profile?.description ?? ""));
  }

  /** A file that is wrong is shown with its problem, so that it can be corrected here. */
  async #load(file: File): Promise<void> {
    if (file.size > MAX_PROFILE_BYTES) {
      this.input.closest(".form-row").find(".motion-problem").text(worded(TOO_LARGE));
      return;
    }
    const bytes = new Uint8Array(await file.arrayBuffer());
    this.#show(new TextDecoder(encodingOf(bytes)).decode(bytes).trim());
    this.input.trigger("change");
  }

  #save(): void {
    const setting = profileText(this.input.val());
    const builtIn = BUILT_IN[setting];
    download(
      this.#profile?.name ?? "",
      "json",
      "application/json",
      `${builtIn ? layOut(builtIn) : setting}\n`,
    );
  }
}
