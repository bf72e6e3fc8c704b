// The page's handle on a worker.

import type { Panes, Questions, Reply, Requests, Verdict } from "./protocol";

/** The request was overtaken, and nobody waits for its answer. */
export class Cancelled extends Error {}

/** The engine's reason for giving no answer. */
export class Refusal extends Error {
  constructor(
    readonly verdict: Verdict,
    text: string,
  ) {
    super(text);
  }
}

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL("sortal.wasm", import.meta.url));
  if (!response.ok) throw new Error(`status ${String(response.status)}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

const compiled = compile();

export class Engine {
  private worker: Worker | undefined;
  /** In the order of their replies. */
  private waiting: { resolve(answer: unknown): void; reject(reason: Error): void }[] = [];

  request<Kind extends keyof Requests>(kind: Kind, fields: Requests[Kind][0]): Promise<Requests[Kind][1]> {
    const worker = (this.worker ??= this.start());
    compiled.then(
      (module) => worker.postMessage({ module, request: { kind, ...fields } }),
      (error: unknown) => {
        this.stop(new Refusal("unknown", `the engine could not be loaded (${String(error)})`));
      },
    );
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  ask<Kind extends keyof Questions>(panes: Panes, kind: Kind, fields: Questions[Kind][0]) {
    return this.request("ask", { panes, question: { kind, ...fields } }) as Promise<Questions[Kind][1]>;
  }

  /** A busy worker hears no message, so it is ended. The next request starts another. */
  cancel(): void {
    if (this.waiting.length > 0) this.stop(new Cancelled());
  }

  private stop(reason: Error): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const waiter of this.waiting.splice(0)) waiter.reject(reason);
  }

  private start(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.worker) return;
      const waiter = this.waiting.shift();
      if ("refusal" in data) waiter?.reject(new Refusal(data.refusal.verdict, data.refusal.text));
      else waiter?.resolve(data.answer);
    };
    worker.onerror = () => {
      if (worker === this.worker)
        this.stop(new Refusal("unknown", "the engine's worker could not be started"));
    };
    return worker;
  }
}

/** Nothing if the engine was cancelled, and its refusal as a value. */
export async function settled<T>(work: Promise<T>): Promise<T | Refusal | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof Cancelled) return undefined;
    if (error instanceof Refusal) return error;
    throw error;
  }
}
