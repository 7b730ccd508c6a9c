// The bus on I2C0, with plain registers at the BD1606MVV's address and at the AW9523's.
//
// rp2040js hands over whole bytes, takes no time over them, and moves no pin. So the edges are
// drawn here, as ideal ones at the clock rate that the firmware set, and the controller is kept
// waiting until they are through. The devices always answer, whatever their EN pin does.

const { GPIOPinState, I2CMode } = require("rp2040js");

const BD1606MVV = 0x66;
const AW9523 = 0x58;
const AW9523_ID_REGISTER = 0x10;
const AW9523_ID = 0x23;
const TX_EMPTY_INTERRUPT = 0x10;

class Registers {
  values = new Uint8Array(256);
  pointer = 0;

  write(byte, isFirst) {
    if (isFirst) this.pointer = byte;
    else this.values[this.pointer++ & 0xff] = byte;
  }

  read() {
    return this.values[this.pointer++ & 0xff];
  }
}

// Each method draws one part of a transfer, and calls `done` when it is over.
class DrawnWires {
  constructor(mcu, sda, scl, record) {
    Object.assign(this, { mcu, sda, scl, record });
    record(sda, "High");
    record(scl, "High");
  }

  // A step is a pin, its new level, and the system clock cycles until the next step.
  play([step, ...rest], done) {
    if (!step) return done();
    const [gpio, high, cycles] = step;
    this.record(gpio, high ? "High" : "Low");
    const alarm = this.mcu.clock.createAlarm(() => this.play(rest, done));
    alarm.schedule((cycles * 1e9) / this.mcu.clkSys);
  }

  // One clock pulse. It begins and ends half way through SCL's low time, or with SCL left high.
  rise(bit) {
    const { sclLowPeriod, sclHighPeriod } = this.mcu.i2c[0];
    return [
      [this.sda, bit, sclLowPeriod / 2],
      [this.scl, true, sclHighPeriod],
    ];
  }

  fall() {
    return [[this.scl, false, this.mcu.i2c[0].sclLowPeriod / 2]];
  }

  start(repeated, done) {
    const condition = [this.sda, false, this.mcu.i2c[0].sclHighPeriod];
    this.play([...(repeated ? this.rise(true) : []), condition, ...this.fall()], done);
  }

  byte(value, acknowledged, done) {
    const bits = [7, 6, 5, 4, 3, 2, 1, 0].map((place) => Boolean((value >> place) & 1));
    const steps = [...bits, !acknowledged].flatMap((bit) => [...this.rise(bit), ...this.fall()]);
    this.play(steps, done);
  }

  stop(done) {
    this.play([...this.rise(false), [this.sda, true, this.mcu.i2c[0].sclLowPeriod]], done);
  }
}

const INSTANT_WIRES = {
  start: (repeated, done) => done(),
  byte: (value, acknowledged, done) => done(),
  stop: (done) => done(),
};

// The RP2040's controller cannot send an address alone, so firmware bit-bangs a probe on the pins.
// This acknowledges one, and passes on what the two lines do.
function answerProbes(mcu, sda, scl, devices, record) {
  const released = (gpio) => mcu.gpio[gpio].value !== GPIOPinState.Low;
  const levels = { [sda]: true, [scl]: true };
  let bits = null; // those since the start condition

  function settle(gpio, high) {
    if (levels[gpio] === high) return false;
    levels[gpio] = high;
    mcu.gpio[gpio].setInputValue(high);
    record?.(gpio, high ? "High" : "Low");
    return true;
  }

  let acknowledging = false;
  const settleSda = () => settle(sda, released(sda) && !acknowledging);
  mcu.gpio[sda].addListener(() => {
    if (settleSda() && levels[scl]) bits = levels[sda] ? null : "";
  });
  mcu.gpio[scl].addListener(() => {
    if (!settle(scl, released(scl)) || bits === null) return;
    if (levels[scl]) {
      bits += Number(levels[sda]);
    } else {
      acknowledging = bits.length === 8 && devices.has(parseInt(bits, 2) >> 1);
      settleSda();
    }
  });
}

// With no `record`, nothing is drawn and a transfer takes no time.
function attachI2cBus(mcu, sda, scl, record) {
  const controller = mcu.i2c[0];
  const wires = record ? new DrawnWires(mcu, sda, scl, record) : INSTANT_WIRES;
  const devices = new Map([BD1606MVV, AW9523].map((address) => [address, new Registers()]));
  devices.get(AW9523).values[AW9523_ID_REGISTER] = AW9523_ID;
  let device;
  let bytesWritten = 0;
  let inTransfer = false;

  for (const gpio of [sda, scl]) mcu.gpio[gpio].setInputValue(true); // the pull-ups
  answerProbes(mcu, sda, scl, devices, record);

  controller.onStart = () => {
    wires.start(inTransfer, () => controller.completeStart());
    inTransfer = true;
  };
  controller.onConnect = (address, mode) => {
    device = devices.get(address);
    bytesWritten = 0;
    wires.byte((address << 1) | (mode === I2CMode.Read ? 1 : 0), Boolean(device), () => {
      controller.completeConnect(Boolean(device));
      // rp2040js leaves this clear after no acknowledge, and firmware would report a timeout.
      if (!device) controller.setInterrupts(TX_EMPTY_INTERRUPT);
    });
  };
  controller.onWriteByte = (byte) => {
    device.write(byte, bytesWritten++ === 0);
    wires.byte(byte, true, () => controller.completeWrite(true));
  };
  controller.onReadByte = (acknowledged) => {
    const byte = device.read();
    wires.byte(byte, acknowledged, () => controller.completeRead(byte));
  };
  controller.onStop = () => {
    inTransfer = false;
    wires.stop(() => controller.completeStop());
  };
}

module.exports = { attachI2cBus };
