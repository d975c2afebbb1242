import { z } from "zod";
import { choice, count, filePath, list, quantity, section, text, toggle } from "./keys.ts";

const names = (description: string) =>
  list(text(40, "A name.").regex(/^\w+$/, "must be a name, such as DBZH"), 0, 64, description).nullable().default(null);

export const mqttSection = section("Where results go.", {
  url: text(500, "Broker to publish to, such as `mqtts://host:8883`. With null, an embedded broker on 127.0.0.1.")
    .regex(/^(mqtts?|wss?):\/\/[^\s/]\S*$/, "must start with mqtt://, mqtts://, ws:// or wss:// and name a host")
    .nullable()
    .default(null),
  username: text(500, "Login at the broker.").nullable().default(null),
  password: text(500, "Password at the broker. It appears in no message and no log.").nullable().optional(),
  tls: section("Files in PEM, for `mqtts://` and `wss://`.", {
    ca_file: filePath(
      "The authority that signed the broker's certificate. Without it, the usual public ones.",
    ).optional(),
    cert_file: filePath("This radar's certificate.").optional(),
    key_file: filePath("Its private key.").optional(),
  }),
  protocol: choice(["3.1.1", "5"], "MQTT version. The embedded broker speaks 3.1.1 alone.").default("3.1.1"),
  embedded_port: count(0, 65_535, "Port of the embedded broker; 0 takes any free one.").default(1883),
  max_bytes_per_s: quantity("B/s", 500, 1e9, "Cap on what is sent. Radials give way first. With null, there is none.")
    .nullable()
    .default(null),
  spool_mb: quantity(
    "MB",
    0.1,
    10_000,
    "Products and events that may wait under `--state-dir` for the broker.",
  ).default(200),
  products: names("Types of product to send. With null, all."),
  radials: section("What each radial's message holds.", {
    fields: names("Its fields. With null, all; with none, no radials are sent."),
    gate_step: count(1, 64, "One gate in this many is sent.").default(1),
    bits: z
      .literal([8, 16])
      .meta({ description: "Bits in each value. With 8, a field has 255 steps in each radial." })
      .default(16),
    flags: toggle("Send each gate's flags.").default(true),
  }),
});

export const remoteSection = section("Who may command the radar from afar.", {
  trusted_keys: list(
    z.strictObject({
      name: text(100, "Whose it is, for the audit trail.").min(1),
      key: text(100, "The public key, as `virga keygen` prints it.").regex(
        /^ed25519:[A-Za-z0-9+/]{43}=$/,
        "must be a public key from virga keygen, which starts with ed25519:",
      ),
    }),
    0,
    64,
    "Keys whose requests are obeyed.",
  ).default([]),
  trial_s: quantity(
    "s",
    1,
    3600,
    "Time that a pushed config has to prove itself, beyond its dwells and a slew.",
  ).default(20),
});

export const consoleSection = section("The console in the browser.", {
  enabled: toggle("Serve it.").default(true),
  address: z
    .union([z.ipv4(), z.ipv6()], "must be an IP address, such as 127.0.0.1")
    .meta({ description: "Address to listen on. With 0.0.0.0, all who can reach the radar can watch it." })
    .default("127.0.0.1"),
  port: count(0, 65_535, "Its port; 0 takes any free one.").default(8080),
  host_names: list(
    text(253, "A name.").regex(/^[\w.-]+$/, "must be a host's name, without a port"),
    0,
    16,
    "Names that it answers to, beside `localhost` and IP addresses.",
  ).default([]),
});
