import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { BusOptions } from "../bus";
import type { Transport } from "../transport";
import type { Reception } from "./exchange";
import type { Peer } from "./reply-timing";

type Heard = Pick<Reception<unknown>, "echoed" | "heardBytes">;

interface Line extends Pick<BusOptions, "name" | "log"> {
  readonly echo: boolean;
  readonly transport: Pick<Transport<Buffer>, "advice">;
}

/** Tells from what was heard in a try what is wrong with the line. */
export class Diagnosis {
  /** Whether any valid reply has come, which shows that the transport is right. */
  hasAnswered = false;
  #isEchoReported = false;

  constructor(private readonly options: Line) {}

  /** An echo that the bus was not told of is an error where it could pass for a reply, and otherwise a warning. */
  echoError(peer: Peer, { echoed }: Heard): MotionError | undefined {
    const { name, echo, log } = this.options;
    if (!echoed || echo) return undefined;
    const message = t`The adapter of bus "${name}" echoes what it sends. Turn on the bus's echo setting.`;
    if (peer.echoLooksLikeReply) return new MotionError("INVALID_CONFIG", message);
    if (!this.#isEchoReported) log.warn(message);
    this.#isEchoReported = true;
    return undefined;
  }

  noRoom(): MotionError {
    return new MotionError(
      "BUS_DOWN",
      t`Bus "${this.options.name}" takes no more bytes. Check its adapter or server.`,
    );
  }

  noReply(peer: Peer, { echoed, heardBytes }: Heard): MotionError {
    const { name, echo, transport } = this.options;
    let advice = t`Check the drive's power, wiring, address and baud rate.`;
    if (echo && !echoed) {
      advice = t`The bus's echo setting is on, but no echo came: turn it off if the adapter has none. ${advice}`;
    } else if (heardBytes > 0) {
      advice = t`Bytes came, but no valid reply. Check the baud rate, the termination, and for twin addresses.`;
    }
    const more = this.hasAnswered ? undefined : transport.advice?.();
    if (more) advice = t`${advice} ${more}`;
    return new MotionError("NO_REPLY", t`No reply from ${peer.label} on bus "${name}". ${advice}`);
  }
}
