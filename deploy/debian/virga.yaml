# This radar's own config. An upgrade leaves it as it is, and pushed changes are laid over it.
# As it stands it runs the simulator, and transmits nothing. Every key: /usr/lib/virga/docs/config-reference.md
#
#   sudo -u virga virga config check /etc/virga/virga.yaml
#   sudo systemctl restart virga

site:
  id: demo # its name in MQTT topics, and its login at the broker
  # latitude_deg: 47.41
  # longitude_deg: 8.49
  # altitude_m: 530

# A receiver board under a fixed antenna.
# receiver: { type: spi, spi: { device: /dev/spidev0.0, data_ready_line: 25 } }
# waveform: { pulse_width_us: 1.667, gates: 120, first_gate_m: 250, gate_spacing_m: 250 }
# scan: { cuts: [{ type: fixed, azimuth_deg: 0, elevation_deg: 2, radials: 100 }] }

# From the datasheets. Reflectivity rests on them until it is calibrated.
# radar: { frequency_mhz: 9410, peak_power_w: 25000, antenna_gain_db: 42, beamwidth_deg: 1.3 }

# These cannot be changed from afar, and nor can the keys and the paths below.
# transmitter: { max_duty_cycle: 0.01, max_pulse_width_us: 10, enable_line: 17, interlock_line: 27 }

# Without a url, the radar runs a broker of its own on 127.0.0.1.
# mqtt:
#   url: mqtts://hub.example:8883
#   tls: { ca_file: ca.crt, cert_file: radar.crt, key_file: radar.key }

# As `virga keygen` prints them.
# remote:
#   trusted_keys:
#     - { name: on-call, key: "ed25519:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=" }

# archive: { formats: [cfradial], quota_mb: 2000 }
