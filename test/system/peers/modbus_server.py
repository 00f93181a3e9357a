"""A pymodbus server on a serial port, or on a TCP port of loopback. It prints each write.

Address 7 has the stepper's registers, and a move takes 300 ms. Address 9 is an I/O module,
whose discrete input 0 comes on at SIGUSR1.
With the argument "odd", there is only a module at the unit 0 that lacks the functions 5 and 6.
"""

import asyncio
import signal
import sys
import time

from pymodbus.bit_write_message import WriteSingleCoilRequest
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.device import ModbusControlBlock
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.pdu import ModbusExceptions
from pymodbus.register_write_message import WriteSingleRegisterRequest
from pymodbus.server import StartAsyncSerialServer, StartAsyncTcpServer
from pymodbus.transaction import ModbusRtuFramer

# Only these exist, so reading across any other register is an exception.
FACTORY = {0: 2700, 1: 1600, 2: 300, 3: 50, 4: 0, 10: 4000, 15: 1000, 16: 200, 18: 96, 31: 7, 39: 0, 40: 0, 48: 241}
FACTORY |= {51: 1, 60: 200, 62: 3200, 63: 0, 64: 1600, 65: 0, 66: 3200, 67: 0, 68: 1600, 69: 0}
FACTORY |= {70: 0, 71: 0, 72: 0, 73: 3, 74: 10, 75: 0x80, 90: 0, 91: 0}


class Registers(ModbusSparseDataBlock):
    arrival = None

    def pair(self, address):
        return self.values[address] + (self.values[address + 1] << 16)

    def getValues(self, address, count=1):
        if self.arrival and time.monotonic() >= self.arrival[0]:
            position = self.arrival[1] % 2**32
            self.values.update({39: position & 0xFFFF, 40: position >> 16, 75: 0x80})
            self.arrival = None
        return super().getValues(address, count)

    def setValues(self, address, values, use_as_default=False):
        print(address, *values)
        super().setValues(address, values)
        if address == 70 and values[0] in (1, 2):
            travel = self.pair(68) if values[0] == 1 else -self.pair(68)
            self.arrival = (time.monotonic() + 0.3, travel if self.values[72] else self.pair(39) + travel)
        if address == 70:
            self.values[75] = 0x80 if values[0] in (0, 5) else 0


class Table(ModbusSparseDataBlock):
    def setValues(self, address, values, use_as_default=False):
        print("io", address, *map(int, values))
        super().setValues(address, values)


def numbers():
    """From register 100: two of 16 bits, then three of 32 with the high word first, and the same with the low."""
    words = []
    for order in (">", "<"):
        builder = BinaryPayloadBuilder(byteorder=">", wordorder=order)
        if order == ">":
            builder.add_16bit_uint(40000)
            builder.add_16bit_int(-1234)
        builder.add_32bit_uint(4000000000)
        builder.add_32bit_int(-123456789)
        builder.add_32bit_float(21.3)
        words += builder.to_registers()
    swapped = []
    for order in (">", "<"):
        builder = BinaryPayloadBuilder(byteorder="<", wordorder=order)
        builder.add_32bit_float(21.3)
        swapped += builder.to_registers()
    return dict(enumerate(words, 100)) | {120: 0x8001} | dict(enumerate(swapped, 130))


def module():
    bits = {number: number % 3 == 0 for number in [*range(10), 20]}
    tables = {"co": bits, "di": {number: not bit for number, bit in bits.items()}, "hr": numbers(), "ir": numbers()}
    return ModbusSlaveContext(zero_mode=True, **{name: Table(values) for name, values in tables.items()})


async def main():
    place = sys.argv[1]
    context = ModbusServerContext({7: ModbusSlaveContext(hr=Registers(FACTORY), zero_mode=True), 9: module()}, single=False)
    ModbusControlBlock().Identity.update({0: "Maker", 1: "IO-8", 2: "1.0"})
    asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, context[9].store["d"].values.update, {0: True})
    if "odd" in sys.argv:
        context = ModbusServerContext({0: module()}, single=False)
        for request in (WriteSingleCoilRequest, WriteSingleRegisterRequest):
            request.execute = lambda self, _: self.doException(ModbusExceptions.IllegalFunction)
    if place.isdigit():
        server = await StartAsyncTcpServer(context=context, address=("127.0.0.1", int(place)), defer_start=True)
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
    else:
        server = await StartAsyncSerialServer(
            context=context, framer=ModbusRtuFramer, port=place, baudrate=115200, defer_start=True
        )
        await server.start()
        serving = server.serve_forever()
    print("ready")
    await serving


asyncio.run(main())
