// The Pico's W25Q16 flash chip. rp2040js can only read flash, and a file system must write it.

const { BasePeripheral } = require("rp2040js");

const PAGE_PROGRAM = 0x02;
const READ_DATA = 0x03;
const READ_STATUS_2 = 0x35;
const READ_UNIQUE_ID = 0x4b;
const READ_JEDEC_ID = 0x9f;
const ERASE_SIZES = { 0x20: 4096, 0x52: 32768, 0xd8: 65536 };
const JEDEC_ID = [0xef, 0x40, 0x15];
const QUAD_ENABLED = 0x02;
const HEADER_BYTES = 4; // a command and its 24-bit address

// The RP2040's side: IO_QSPI drives chip select, and the SSI shifts the bytes.
const IO_QSPI = 0x40018;
const SS_CTRL = 0x0c;
const FORCED_LOW = 2;
const FORCED_HIGH = 3;
const SSI = 0x18000;
const TXFLR = 0x20;
const RXFLR = 0x24;
const SR = 0x28;
const DR0 = 0x60;
const TX_EMPTY_AND_NOT_FULL = 0x06;
const RX_NOT_EMPTY = 0x08;

class FlashChip {
  constructor(memory) {
    this.memory = memory;
    this.message = [];
  }

  get address() {
    return (this.message[1] << 16) | (this.message[2] << 8) | this.message[3];
  }

  exchange(byte) {
    const index = this.message.push(byte) - 1;
    if (index === 0) return 0;
    switch (this.message[0]) {
      case READ_JEDEC_ID:
        return JEDEC_ID[index - 1] ?? 0;
      case READ_STATUS_2:
        return QUAD_ENABLED;
      case READ_UNIQUE_ID:
        return index;
      case READ_DATA:
        return index < HEADER_BYTES ? 0 : this.memory[this.address + index - HEADER_BYTES];
      default:
        return 0;
    }
  }

  // A write or an erase takes effect when chip select rises.
  deselect() {
    const [command] = this.message;
    if (command === PAGE_PROGRAM) {
      const data = this.message.slice(HEADER_BYTES);
      data.forEach((byte, offset) => (this.memory[this.address + offset] &= byte));
    } else if (command in ERASE_SIZES && this.message.length >= HEADER_BYTES) {
      const start = this.address - (this.address % ERASE_SIZES[command]);
      this.memory.fill(0xff, start, start + ERASE_SIZES[command]);
    }
    this.message = [];
  }
}

// Firmware talks to the chip by forcing chip select. At all other times, rp2040js is in charge.
function attachFlashChip(mcu) {
  const chip = new FlashChip(mcu.flash);
  const registers = new Map();
  let select = 0;
  let replies = [];
  const forced = () => select === FORCED_LOW || select === FORCED_HIGH;

  const pads = new BasePeripheral(mcu, "IO_QSPI");
  pads.readUint32 = (offset) => registers.get(offset) ?? 0;
  pads.writeUint32 = (offset, value) => {
    registers.set(offset, value);
    if (offset !== SS_CTRL) return;
    const wasSelected = select === FORCED_LOW;
    select = (value >> 8) & 3;
    if (wasSelected === (select === FORCED_LOW)) return;
    if (wasSelected) chip.deselect();
    replies = [];
  };
  mcu.peripherals[IO_QSPI] = pads;

  const ssi = mcu.peripherals[SSI];
  const read = ssi.readUint32.bind(ssi);
  const write = ssi.writeUint32.bind(ssi);
  ssi.readUint32 = (offset) => {
    if (!forced()) return read(offset);
    if (offset === DR0) return replies.shift() ?? 0;
    if (offset === RXFLR) return replies.length;
    if (offset === TXFLR) return 0;
    if (offset === SR) return TX_EMPTY_AND_NOT_FULL | (replies.length ? RX_NOT_EMPTY : 0);
    return read(offset);
  };
  ssi.writeUint32 = (offset, value) => {
    if (!forced() || offset !== DR0) write(offset, value);
    else replies.push(select === FORCED_LOW ? chip.exchange(value & 0xff) : 0);
  };
}

module.exports = { attachFlashChip };
