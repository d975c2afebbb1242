// The model behind preload.c: spidev, sysfs GPIO and IIO, with chips of a test's choice behind them.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { scratchFolder } from "../support/scratch.ts";

const GPIO = "/sys/class/gpio";
/** As on a Raspberry Pi since Linux 6.6. */
const GPIO_BASE = 512;
const { EMSGSIZE, ESHUTDOWN = 108, EPERM, EBUSY } = constants.errno;

export async function startKernel({ bufsiz = 4096 } = {}) {
  const root = scratchFolder();
  const library = join(root, "preload.so");
  const source = fileURLToPath(new URL("preload.c", import.meta.url));
  execFileSync("cc", ["-shared", "-fPIC", "-O1", "-Wall", "-o", library, source, "-ldl"]);

  const chips = new Map();
  const watchers = new Map();
  const inputs = new Map();
  const sockets = new Set();
  const read = (path) => readFileSync(root + path, "utf8").trim();
  const put = (path, text) => {
    mkdirSync(dirname(root + path), { recursive: true });
    // A value is overwritten in place, so that no reader ever finds it empty.
    writeFileSync(root + path, `${text}\n`, { flag: path.endsWith("/value") && existsSync(root + path) ? "r+" : "w" });
  };
  const pin = (line, name) => `${GPIO}/gpio${GPIO_BASE + line}/${name}`;

  const kernel = {
    root,
    env: { LD_PRELOAD: library, VIRGA_EMULATOR: root },
    put,
    read,
    /** Every write to sysfs, as `path=text`. */
    writes: [],
    longestTransfer: 0,
    /** Called with each change of an output, and with each write to an attribute; it may return an errno. */
    onOutput: (_line, _level) => {},
    onAttribute: (_path, _text) => 0,
    /** `chip` takes the bytes of one chip select and the SPI mode, and returns the bytes that it sends back. */
    plug(node, chip) {
      put(node, "");
      chips.set(node, chip);
    },
    unplug(node) {
      rmSync(root + node);
      chips.delete(node);
    },
    /** Undefined for a line that is not driven. */
    output: (line) =>
      existsSync(root + pin(line, "value")) && read(pin(line, "direction")) === "out"
        ? Number(read(pin(line, "value")))
        : undefined,
    drive(line, level) {
      if (inputs.get(line) === level) return;
      inputs.set(line, level);
      if (!existsSync(root + pin(line, "value"))) return;
      put(pin(line, "value"), level);
      if (["both", level ? "rising" : "falling"].includes(read(pin(line, "edge"))))
        watchers.get(pin(line, "value"))?.write("!");
    },
  };

  function writeGpio(path, text) {
    const [, number, name] = /gpio(\d+)\/(\w+)$/.exec(path) ?? [undefined, text, "export"];
    const line = number - GPIO_BASE;
    if (name === "export") {
      if (existsSync(root + pin(line, "value"))) return EBUSY;
      const files = { value: inputs.get(line) ?? 0, direction: "in", edge: "none", active_low: 0 };
      for (const [file, value] of Object.entries(files)) put(pin(line, file), value);
    } else if (name === "value" || (name === "direction" && text !== "in")) {
      if (name === "value" && read(pin(line, "direction")) === "in") return EPERM;
      const level = Number(text === "1" || text === "high");
      put(pin(line, "value"), level);
      if (name === "direction") put(path, "out");
      kernel.onOutput(line, level);
    } else {
      put(path, text);
    }
    return 0;
  }

  function answer(socket, [verb, path, mode], bytes) {
    if (verb === "watch") return watchers.set(path, socket) && [0];
    if (verb === "write") {
      kernel.writes.push(`${path}=${bytes}`);
      if (path.startsWith(GPIO)) return [writeGpio(path, String(bytes))];
      const errno = kernel.onAttribute(path, String(bytes));
      if (!errno) put(path, bytes);
      return [errno];
    }
    kernel.longestTransfer = Math.max(kernel.longestTransfer, bytes.length);
    if (bytes.length > bufsiz) return [EMSGSIZE];
    return chips.has(path) ? Buffer.concat([Buffer.of(0), chips.get(path)(bytes, Number(mode))]) : [ESHUTDOWN];
  }

  const server = createServer((socket) => {
    let held = Buffer.alloc(0);
    sockets.add(socket.on("error", () => {}));
    socket.on("data", (chunk) => {
      held = Buffer.concat([held, chunk]);
      const start = held.indexOf("\n") + 1;
      const words = held.toString("latin1", 0, start).trim().split(" ");
      if (start === 0 || held.length < start + Number(words[4])) return;
      const bytes = held.subarray(start);
      held = Buffer.alloc(0);
      socket.write(Buffer.from(answer(socket, words, bytes)));
    });
  });
  await once(server.listen(join(root, "socket")), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  put("/sys/module/spidev/parameters/bufsiz", bufsiz);
  put(`${GPIO}/export`, "");
  for (const [base, label, ngpio] of [
    [GPIO_BASE, "pinctrl-bcm2711", 58],
    [570, "raspberrypi-exp-gpio", 8],
  ]) {
    for (const [name, value] of Object.entries({ base, label, ngpio })) put(`${GPIO}/gpiochip${base}/${name}`, value);
  }
  return kernel;
}
