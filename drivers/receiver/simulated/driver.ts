import { Adc } from "../../simulator/adc.ts";
import type { LiveDriver } from "../driver.ts";
import { SimulatedReceiver } from "./receiver.ts";

export const simulator: LiveDriver = {
  open: (config, { clock }, track) => SimulatedReceiver.open(config, clock, track),
  checks: () => [["receiver", () => "The simulator needs no device."]],
  // The simulated ADC refuses a noise that it cannot resolve.
  rehearse: (config) => void new Adc(config),
};
