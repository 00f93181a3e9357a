/** The ways in which real drives differ. */
export interface Cia402Quirks {
  /** It lacks every object that not all drives have. */
  lacksOptional: boolean;
  /** It answers every value as four bytes with no size. */
  padsReplies: boolean;
  /** It keeps its acknowledge up for a whole move. */
  holdsAcknowledge: boolean;
  /** It has its acknowledge up from the start. */
  acknowledgesEnable: boolean;
  /** It counts a distance from its last target, and not from where it is. */
  countsFromTarget: boolean;
  /** It goes for the target position when it is enabled or enters its mode, with no set-point. */
  startsOldTarget: boolean;
  ignoresTargetsInHalt: boolean;
  refusesModeInHalt: boolean;
  /** It needs 30 ms to enter a mode, and shows -1 meanwhile. */
  changesModeSlowly: boolean;
  /** It misses a reset of a fault whose two writes come within 2 ms. */
  missesQuickEdges: boolean;
  /** It obeys its controlword only in the NMT state operational. */
  needsOperational: boolean;
  /** It takes the reset of a lost heartbeat only after its communication has been reset. */
  needsCommunicationReset: boolean;
  /** It gives no acknowledge for a target that is where it rests. */
  skipsAcknowledge: boolean;
  /** At a limit switch it keeps its motion, and reports neither rest nor its target. */
  waitsAtLimit: boolean;
  /** It leaves a quick stop only by way of "switch on disabled". */
  staysInQuickStop: boolean;
  /** It obeys nothing but halt, quick stop and the reset of a fault. */
  isLocal: boolean;
}

/** What each new simulated drive starts with. */
export const USUAL_QUIRKS: Cia402Quirks = {
  lacksOptional: false,
  padsReplies: false,
  holdsAcknowledge: false,
  acknowledgesEnable: false,
  countsFromTarget: false,
  startsOldTarget: false,
  ignoresTargetsInHalt: false,
  refusesModeInHalt: false,
  changesModeSlowly: false,
  missesQuickEdges: false,
  needsOperational: false,
  needsCommunicationReset: false,
  skipsAcknowledge: false,
  waitsAtLimit: false,
  staysInQuickStop: false,
  isLocal: false,
};
