// A Raspberry Pi Pico on rp2040js.
//
//     node pico.js BOOT_ROM FLASH [WIRES]
//
// Once the firmware is up, this prints the loopback port that serves its USB serial line.
// It ends when its standard input closes. With WIRES, it writes each change of a GPIO there
// as "nanoseconds gpio state" and then "nanoseconds end", and I2C takes bus time; without, I2C
// takes none.

const fs = require("node:fs");
const net = require("node:net");
const { ConsoleLogger, GPIOPinState, LogLevel, Simulator, USBCDC } = require("rp2040js");
const { attachFlashChip } = require("./flash.js");
const { attachI2cBus } = require("./i2c.js");

const FLASH_START = 0x10000000;
const SDA = 4;
const SCL = 5;
const CORE_FIFO_REGISTERS = [0x50, 0x58]; // the SIO's FIFO_ST and FIFO_RD
const MILLISECOND = 1e6; // the emulator's clock counts nanoseconds
const USB_RESET_RECOVERY = 20 * MILLISECOND;

const [bootRomPath, flashPath, wiresPath] = process.argv.slice(2);
const { rp2040: mcu, clock } = new Simulator();
const plainPins = mcu.gpio.filter(({ index }) => index !== SDA && index !== SCL); // not i2c.js's
const changes = [];

function record(gpio, state) {
  changes.push(`${Math.round(clock.nanos)} ${gpio} ${state}\n`);
}

// A real pin reads the level that it drives or pulls. In rp2040js the two are not joined.
function joinInputsToOutputs() {
  const highStates = [GPIOPinState.High, GPIOPinState.InputPullUp];
  for (const pin of plainPins) {
    pin.addListener((state) => {
      const high = highStates.includes(state);
      if (state !== GPIOPinState.InputBusKeeper && high !== pin.rawInputValue) {
        pin.setInputValue(high);
      }
    });
  }
}

function watchPins() {
  for (const pin of plainPins) {
    record(pin.index, GPIOPinState[pin.value]);
    pin.addListener((state) => record(pin.index, GPIOPinState[state]));
  }
}

// Returns a function that hands the firmware what has come in since.
function serveUsbSerial() {
  const serial = new USBCDC(mcu.usbCtrl);
  const received = [];
  let client = null;

  // rp2040js speaks straight after a bus reset, where a real host gives the device time.
  const resume = clock.createAlarm(mcu.usbCtrl.onResetReceived);
  mcu.usbCtrl.onResetReceived = () => resume.schedule(USB_RESET_RECOVERY);

  const server = net.createServer({ noDelay: true }, (socket) => {
    client = socket;
    socket.on("data", (bytes) => bytes.forEach((byte) => received.push(byte)));
    socket.on("error", () => socket.destroy());
  });
  serial.onDeviceConnected = () =>
    server.listen(0, "127.0.0.1", () => console.log(server.address().port));
  serial.onSerialData = (bytes) => {
    if (client?.writable) client.write(Buffer.from(bytes));
  };
  return () => {
    while (received.length && !serial.txFIFO.full) serial.sendSerialByte(received.shift());
  };
}

// A soft reset waits for a word from the second core, which rp2040js lacks. Give it one.
function answerForSecondCore() {
  const read = mcu.sio.readUint32.bind(mcu.sio);
  mcu.sio.readUint32 = (offset) =>
    CORE_FIFO_REGISTERS.includes(offset) ? 0xffffffff : read(offset);
}

function runOneMillisecond() {
  const end = clock.nanos + MILLISECOND;
  const cycle = 1e9 / mcu.clkSys;
  while (clock.nanos < end) {
    if (mcu.core.waiting) clock.tick(Math.min(clock.nanosToNextAlarm || 1000, MILLISECOND));
    else clock.tick(mcu.core.executeInstruction() * cycle);
  }
}

mcu.logger = new ConsoleLogger(LogLevel.Error, false);
mcu.loadBootrom(new Uint32Array(Uint8Array.from(fs.readFileSync(bootRomPath)).buffer));
mcu.flash.set(fs.readFileSync(flashPath));
mcu.core.PC = FLASH_START;
mcu.onBreak = () => {
  console.error(`The firmware halted at 0x${mcu.core.PC.toString(16)}.`);
  process.exit(1);
};
answerForSecondCore();
joinInputsToOutputs();
attachFlashChip(mcu);
attachI2cBus(mcu, SDA, SCL, wiresPath ? record : null);
if (wiresPath) watchPins();
const deliverSerial = serveUsbSerial();

process.stdin.resume().on("end", () => {
  if (wiresPath) fs.writeFileSync(wiresPath, `${changes.join("")}${Math.round(clock.nanos)} end\n`);
  process.exit(0);
});
(function run() {
  deliverSerial();
  runOneMillisecond();
  setImmediate(run);
})();
