// Runs the engine, one request at a time and in order.

import type { Message, Reply, Request } from "./protocol";

interface Binding {
  memory: WebAssembly.Memory;
  sortal_buffer(length: number): number;
  sortal_answer(): number;
}

let binding: Binding | undefined;
let queue = Promise.resolve();

function buffer(binding: Binding, length: number): Uint8Array {
  // The call may grow the memory, so it comes first.
  const start = binding.sortal_buffer(length) >>> 0;
  return new Uint8Array(binding.memory.buffer, start, length);
}

function call(module: WebAssembly.Module, request: Request): Reply {
  binding ??= new WebAssembly.Instance(module).exports as unknown as Binding;
  // JSON for Rust may hold no half of a surrogate pair.
  const whole = (_: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);
  const bytes = new TextEncoder().encode(JSON.stringify(request, whole));
  buffer(binding, bytes.length).set(bytes);
  return JSON.parse(new TextDecoder().decode(buffer(binding, binding.sortal_answer() >>> 0))) as Reply;
}

async function draw(dot: string): Promise<Reply> {
  const graphviz = await (await import("@viz-js/viz")).instance();
  return { answer: graphviz.renderString(dot, { format: "svg" }) };
}

async function reply({ module, request }: Message): Promise<Reply> {
  try {
    return request.kind === "draw" ? await draw(request.dot) : call(module, request);
  } catch (error) {
    // It stopped halfway, so its memory cannot be trusted.
    binding = undefined;
    const text = /call stack|recursion/i.test(String(error))
      ? "this is nested too deeply for the browser's stack. The `sortal` command has no such limit."
      : `the engine stopped, perhaps for lack of memory (${String(error)})`;
    return { refusal: { verdict: "unknown", text } };
  }
}

addEventListener("message", (event: MessageEvent<Message>) => {
  queue = queue.then(async () => {
    postMessage(await reply(event.data));
  });
});
