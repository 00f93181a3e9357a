"""Passes CAN frames between python-can on a serial port and lines such as `0C1#00 20` on stdin and stdout."""

import sys
import threading

import can

kind, path = sys.argv[1:]
# Both adapters frame what they receive as the host frames what it sends, so python-can can play either side.
options = {"sleep_after_open": 0} if kind == "slcan" else {"timeout": 0.5}
bus = can.Bus(interface=kind, channel=path, bitrate=125000, **options)


def forward():
    for line in sys.stdin:
        identifier, data = line.split("#")
        bus.send(can.Message(arbitration_id=int(identifier, 16), data=bytes.fromhex(data), is_extended_id=False))


threading.Thread(target=forward, daemon=True).start()
print("ready")
while True:
    message = bus.recv(1)
    if message is not None:
        print(f"{message.arbitration_id:03X}#{message.data.hex(' ').upper()}")
