/** The parts of Node-RED's runtime that these nodes use. */

export type Config = Readonly<Record<string, unknown>> & { readonly id: string };

export interface Message {
  payload?: unknown;
  topic?: unknown;
  [property: string]: unknown;
}

export type Send = (messages: readonly (Message | null)[]) => void;
export type Done = (error?: Error) => void;

export interface Badge {
  readonly fill: "red" | "green" | "yellow" | "blue" | "grey";
  readonly shape: "ring" | "dot";
  readonly text: string;
}

export interface Node {
  readonly id: string;
  readonly type: string;
  /** The node's flow, or the instance of the subflow that the node is in. */
  readonly z: string;
  readonly name?: string;
  /** For each output, the ids of the nodes that it is wired to. */
  readonly wires: readonly (readonly string[])[];
  on(event: "input", listener: (message: Message, send: Send, done: Done) => void): void;
  /** Node-RED waits for `done` only if the listener takes it. */
  on(event: "close", listener: (isRemoved: boolean, done: () => void) => void): void;
  removeListener(event: "input", listener: (message: Message, send: Send, done: Done) => void): void;
  send: Send;
  receive(message: Message): void;
  status(badge: Badge | Record<string, never>): void;
  log(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

export interface HttpRequest {
  readonly params: Readonly<Record<string, string | undefined>>;
  readonly query: Readonly<Record<string, unknown>>;
  readonly headers: Readonly<Record<string, unknown>>;
  readonly body?: unknown;
  /** Gives a truthy value if the body has this content type. */
  is(type: string): unknown;
}

export interface HttpResponse {
  status(code: number): HttpResponse;
  setHeader(name: string, value: number): void;
  json(body: unknown): void;
}

export type Handler = (request: HttpRequest, response: HttpResponse, next: () => void) => void;

/** A message between two nodes, as a hook sees it. */
export interface Delivery {
  readonly msg: Message;
  readonly source?: { readonly id: string; readonly node?: Node };
  readonly destination: { readonly id: string; readonly node?: Node };
}

/** A node has said that it is done with a message. */
export interface Completion {
  readonly msg: Message;
  readonly node: { readonly id: string; readonly node: Node };
  readonly error?: unknown;
}

/** The settings of a dashboard that guard its pages and its socket. */
export interface DashboardSettings {
  readonly path?: unknown;
  /** With this, node-red-dashboard passes nothing on that its pages send. */
  readonly readOnly?: unknown;
  readonly middleware?: Handler | Handler[];
  readonly ioMiddleware?: unknown;
}

export interface RuntimeEvent {
  readonly id?: string;
  readonly payload?: { readonly error?: string };
  readonly status?: Partial<Badge>;
  /** The kind of a deploy, and the ids of the nodes and flows that it concerns. */
  readonly type?: string;
  readonly diff?: Partial<
    Record<"changed" | "removed" | "flowChanged" | "linked" | "rewired", readonly string[]>
  >;
}

export interface Red {
  readonly nodes: {
    createNode(node: Node, config: Config): void;
    registerType(type: string, constructor: (this: Node, config: Config) => void): void;
    getNode(id: string): Node | null | undefined;
    /** Goes through the stored settings of all nodes. A node in a subflow comes once, however many instances there are. */
    eachNode(callback: (config: Config) => void): void;
  };
  readonly httpAdmin: Record<"get" | "post", (path: string, ...handlers: Handler[]) => void>;
  readonly httpNode: { post(path: RegExp, ...handlers: Handler[]): void };
  /** Missing under node-red-node-test-helper. */
  readonly hooks?: {
    add(name: `onSend.${string}`, hook: (sent: readonly Delivery[]) => void): void;
    /** A hook that returns false keeps the message from the node. */
    add(name: `onReceive.${string}`, hook: (received: Delivery) => unknown): void;
    add(name: `onComplete.${string}`, hook: (completed: Completion) => void): void;
    /** A hook that returns false has delivered the message itself. */
    add(name: `preDeliver.${string}`, hook: (routed: Delivery) => false): void;
    remove(name: string): void;
  };
  readonly util: {
    generateId(): string;
    getSetting(node: Node, name: string): unknown;
    evaluateNodeProperty(
      value: string,
      type: string,
      node: Node,
      message: Message,
      callback: (error: Error | null | undefined, result: unknown) => void,
    ): void;
  };
  readonly events: Record<
    "on" | "once" | "off",
    (name: string, listener: (event: RuntimeEvent) => void) => void
  >;
  /** Loads another package of nodes, and throws if that is not installed. */
  require(name: string): unknown;
  readonly settings: {
    readonly userDir?: string;
    readonly editorTheme?: { readonly projects?: { readonly enabled?: boolean; readonly path?: string } };
    readonly adminAuth?: unknown;
    readonly httpNodeAuth?: unknown;
    readonly ui?: DashboardSettings;
    readonly dashboard?: DashboardSettings;
    get(name: "projects"): unknown;
  };
  readonly auth: { needsPermission(permission: string): Handler };
  /** Looks a string up in the package's catalogue. */
  _(key: string, values?: Readonly<Record<string, string>>): string;
}
