import { EventEmitter } from "node:events";
import { onTestFinished, vi } from "vitest";
import { replaceBuiltins } from "./builtins.ts";
import { boardConfig, startRig } from "./rig.ts";

export const SPEED_DEG_PER_S = 25;

/** A motor for each axis, each with the same speed. It remembers where it has been. */
function motors(clock, start) {
  const history = [{ seconds: clock.seconds, position: start }];
  const rotator = {
    position: start,
    goal: start,
    speedDegPerSecond: SPEED_DEG_PER_S,
    /** Azimuth and elevation, between two ticks too. */
    at(seconds) {
      const index = history.findLastIndex((entry) => entry.seconds <= seconds);
      const [before, after = { ...before, seconds: seconds + 1 }] = [history[index], history[index + 1]];
      const share = (seconds - before.seconds) / (after.seconds - before.seconds);
      return before.position.map((deg, axis) => deg + share * (after.position[axis] - deg));
    },
    move() {
      const mostDeg = rotator.speedDegPerSecond * (clock.seconds - history.at(-1).seconds);
      rotator.position = rotator.position.map((deg, axis) => {
        const leftDeg = rotator.goal[axis] - deg;
        return deg + Math.sign(leftDeg) * Math.min(Math.abs(leftDeg), mostDeg);
      });
      history.push({ seconds: clock.seconds, position: rotator.position });
    },
  };
  return rotator;
}

function answerOf(rotator, command, readSeconds) {
  const [name, ...angles] = command.split(" ");
  if (name === "\\dump_state") return "1\n1\nmin_az=0\nmax_az=180\nmin_el=0\nmax_el=60\ndone\n";
  if (name === "p") return `${rotator.at(readSeconds).join("\n")}\n`;
  rotator.goal = name === "P" ? angles.map(Number) : rotator.position;
  return "RPRT 0\n";
}

/** Hamlib's daemon on a socket in memory. `spoil` may change an answer, or drop it. */
async function serve(rig, rotator) {
  Object.assign(rotator, { commands: [], answerSeconds: 0, spoil: (answer, _command) => answer });
  const connect = () => {
    const socket = Object.assign(new EventEmitter(), {
      writable: true,
      setEncoding: () => socket,
      write(line) {
        const [command, askedSeconds] = [line.trim(), rig.clock.seconds];
        rotator.commands.push(command);
        rig.at(askedSeconds + rotator.answerSeconds, () => {
          const answer = rotator.spoil(answerOf(rotator, command, (askedSeconds + rig.clock.seconds) / 2), command);
          if (answer) socket.emit("data", answer);
        });
        // Nothing else moves the clock while the driver opens.
        if (rotator.commands.lastIndexOf("\\dump_state") >= rotator.commands.length - 2)
          void Promise.resolve().then(() => rig.clock.sleep(rotator.answerSeconds));
      },
      end(line) {
        if (line === "") return;
        rotator.commands.push(line.trim());
        answerOf(rotator, line.trim());
      },
      destroy: (error) => error && socket.emit("error", error),
    });
    return socket;
  };
  await replaceBuiltins("node:net", { connect });
  const timeouts = vi.spyOn(AbortSignal, "timeout").mockImplementation((milliseconds) => {
    const controller = new AbortController();
    rig.at(rig.clock.seconds + milliseconds / 1000, () => controller.abort());
    return controller.signal;
  });
  onTestFinished(() => timeouts.mockRestore());
}

/** A rig whose antenna is on a rotator, which turns from 0° to 180° and up to 60°. */
export async function rotatorRig(cuts, { start = [40, 2], antenna = {}, ...more } = {}) {
  const config = boardConfig({
    antenna: { type: "rotctld", speed_deg_per_s: SPEED_DEG_PER_S, ...antenna },
    scan: { cuts },
    waveform: { gates: 4, prt_us: 2000, pulses: 16 },
    ...more,
  });
  const rig = startRig(config);
  const rotator = motors(rig.clock, start);
  rig.ticking.add(rotator.move);
  await serve(rig, rotator);
  return Object.assign(rig, {
    config,
    rotator,
    /** Where the antenna really was whenever anything went out: 0 for azimuth, and 1 for elevation. */
    sentDeg: (axis = 0) => rig.sentSeconds().map((seconds) => rotator.at(seconds)[axis]),
  });
}
