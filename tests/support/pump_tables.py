"""Tables of made-up pumps whose laws are known exactly."""

from math import sqrt

from pumphouse.pumps import read_pump_table


def centrifugal(speed, flow_l_s):
    """Head and power, by the affinity laws and with 15 W lost at every speed."""
    return 40 * speed**2 - 10 * flow_l_s**2, 15 + 300 * speed**3 + 200 * speed**2 * flow_l_s


def centrifugal_text(speeds=(0.5, 0.75, 1.0), steps=8):
    lines = ["voltage (V),flow (L/s),head (m),power (W)"]
    for speed in speeds:
        for step in range(steps + 1):
            flow_l_s = 2 * speed * sqrt(step / steps)
            head_m, power_w = centrifugal(speed, flow_l_s)
            lines.append(f"{100 * speed},{flow_l_s:.4f},{abs(head_m):.4f},{power_w:.2f}")
    return "\n".join(lines) + "\n"


def displacement_text(speeds=(0.5, 1.0)):
    """Flow slips a little with head, and each litre takes 200 J and 10 J a metre."""
    lines = ["voltage (V),head (m),flow (L/s),power (W)"]
    for speed in speeds:
        for head_m in range(10, 71, 10):
            flow_l_s = speed * (0.12 - 0.0003 * head_m)
            power_w = flow_l_s * (200 + 10 * head_m)
            lines.append(f"{24 * speed},{head_m},{flow_l_s:.5f},{power_w:.4f}")
    return "\n".join(lines) + "\n"


def save_table(folder, text, encoding="utf-8"):
    path = folder / "pump.csv"
    path.write_bytes(text.encode(encoding))
    return path


def read_text_table(folder, text, encoding="utf-8"):
    return read_pump_table(save_table(folder, text, encoding))
