"""Serves the BD1606MVV model as /dev/i2c-1, through umockdev, under the system's Python.

It prints the folder that clients need. Then it evaluates each line of its input,
with the model as `bench`, and answers in JSON.
"""

import errno
import json
import struct
import sys

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

from rohm_backlight_mock import Bench  # noqa: E402

I2C_SLAVE, I2C_FUNCS, I2C_RDWR, I2C_SMBUS = 0x0703, 0x0705, 0x0707, 0x0720
BYTE_DATA = 2
# Linux's i2c_smbus_ioctl_data, i2c_rdwr_ioctl_data and i2c_msg.
SMBUS, RDWR, MESSAGE = map(struct.Struct, ("BBIP", "PI", "HHHP"))
POINTER = struct.calcsize("P")
DEVICE = """P: /devices/platform/i2c-1/i2c-dev/i2c-1
N: i2c-1
E: DEVNAME=/dev/i2c-1
E: SUBSYSTEM=i2c-dev
A: dev=89:1
"""


class Adapter(UMockdev.IoctlBase):
    def __init__(self):
        super().__init__()
        self.power_up()

    def power_up(self):
        self.bench = Bench("BD1606MVV", platform="linux", straps={"EN": 1}, strict=False)
        self.bus = self.bench.i2c(blinka=True)
        self.address = None

    def serve(self, client, work):
        try:
            client.complete(work(client.get_arg()), 0)
        except OSError as error:
            client.complete(-1, error.errno)
        return True

    def do_handle_ioctl(self, client):
        requests = {I2C_SLAVE: self.select, I2C_SMBUS: self.smbus, I2C_RDWR: self.combined}
        return self.serve(client, (requests | {I2C_FUNCS: self.functions})[client.get_request()])

    def do_handle_write(self, client):
        def write(data):
            self.bus.writeto(self.address, bytes(data.retrieve()))
            return len(data.retrieve())

        return self.serve(client, write)

    def functions(self, argument):
        argument.resolve(0, POINTER).update(0, struct.pack("L", 0x0EFF0009))
        return 0

    def select(self, argument):
        (self.address,) = struct.unpack("L", bytes(argument.retrieve()))
        if self.address == 0x66 and "address-busy" in self.bench._board.faults:
            raise OSError(errno.EBUSY, "busy")
        return 0

    def smbus(self, argument):
        call = argument.resolve(0, SMBUS.size)
        reads, register, size, _ = SMBUS.unpack(bytes(call.retrieve()))
        if size != BYTE_DATA:
            raise OSError(errno.EOPNOTSUPP, "not served")
        data = call.resolve(SMBUS.size - POINTER, 1)
        value = bytearray(data.retrieve())
        if reads:
            self.bus.writeto_then_readfrom(self.address, bytes([register]), value)
            data.update(0, bytes(value))
        else:
            self.bus.writeto(self.address, bytes([register]) + value)
        return 0

    def combined(self, argument):
        """A write, a repeated start and a read."""
        call = argument.resolve(0, RDWR.size)
        messages = call.resolve(0, 2 * MESSAGE.size)
        (address, _, out_size, _), (_, _, in_size, _) = MESSAGE.iter_unpack(
            bytes(messages.retrieve())
        )
        out = messages.resolve(MESSAGE.size - POINTER, out_size)
        into, value = messages.resolve(2 * MESSAGE.size - POINTER, in_size), bytearray(in_size)
        self.bus.writeto_then_readfrom(address, bytes(out.retrieve()), value)
        into.update(0, bytes(value))
        return 2


testbed, adapter = UMockdev.Testbed.new(), Adapter()
testbed.add_from_string(DEVICE)
testbed.attach_ioctl("/dev/i2c-1", adapter)
print(testbed.get_root_dir(), flush=True)
for line in sys.stdin:
    result = eval(line, {"bench": adapter.bench, "power_up": adapter.power_up})
    print(json.dumps(result), flush=True)
