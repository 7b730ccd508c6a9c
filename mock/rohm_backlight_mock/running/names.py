"""Which modules each platform has. The tests check the boards' against the published stubs."""


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# What a board has and the mock does not model.
MICROPYTHON_STAND_INS = _names("""
    cryptolib deflate dht ds18x20 framebuf mip neopixel network ntptime onewire
    requests select socket ssl tls uctypes vfs webrepl websocket
""")
MCU_STAND_INS = {
    "rp2": _names("aioble bluetooth lwip rp2"),
    "esp32": _names("aioespnow apa106 bluetooth btree esp esp32 espnow umqtt"),
    "esp8266": _names("apa102 btree esp espnow lwip ssd1306 umqtt"),
}
MACHINE_STAND_INS = _names("""
    RTC SPI SoftSPI UART WDT bitstream mem16 mem32 mem8 time_pulse_us unique_id
""")
MCU_MACHINE_STAND_INS = {
    "rp2": _names("I2CTarget I2S USBDevice"),
    "esp32": _names("ADCBlock Counter Encoder I2S SDCard TouchPad wake_reason"),
    "esp8266": _names(""),
}
CIRCUITPYTHON_STAND_INS = _names("""
    _bleio adafruit_pixelbuf aesio analogbufio audiobusio audiocore audioio audiomixer audiomp3
    audiopwmio bitmaptools busdisplay canio countio cyw43 displayio dotclockframebuffer
    epaperdisplay espidf espnow fontio fourwire framebufferio frequencyio gifio i2cdisplaybus
    i2ctarget jpegio keypad mdns memorymap msgpack neopixel_write nvm onewireio
    paralleldisplaybus picodvi ps2io pulseio rainbowio rgbmatrix rotaryio rp2pio rtc sdcardio
    sdioio sharpdisplay socketpool storage synthio terminalio touchio ulab usb_cdc usb_hid
    usb_host usb_midi vectorio watchdog wifi
""")

# The host's libraries that could move a real pin. None is ever let through.
HARDWARE_LIBRARIES = _names("""
    Adafruit_BBIO Adafruit_DHT Adafruit_GPIO Adafruit_PureIO Jetson OPi RPIO _rpi_ws281x
    adafruit_blinka adafruit_blinka_raspberry_pi_pwm
    gpiod keypad lgpio mraa neopixel neopixel_write
    onewireio periphery pigpio pulseio pyftdi rainbowio rgpio rpi_hardware_pwm rpi_ws281x serial
    spidev sysv_ipc usb_hid wiringpi
""")
BLINKA = _names("analogio bitbangio board busio digitalio microcontroller pwmio")
PI_ONLY = _names("RPi lgpio pigpio rpi_hardware_pwm smbus smbus2")
REACH_PINS = HARDWARE_LIBRARIES | BLINKA | PI_ONLY | {"machine"}
# Stand-ins that can drive a pin without naming it in a way that we could see.
PIN_DRIVERS = _names("""
    Adafruit_GPIO RPIO esp32 gpiod lgpio machine.mem16 machine.mem32 machine.mem8 memorymap
    periphery pigpio rgpio rp2 rp2pio subprocess wiringpi os.system os.popen
""")

OTHER_PROCESSES = _names("multiprocessing os.execl os.execv os.execvp os.fork")

# The part of Python's standard library that a board has.
_ON_BOTH = _names("""
    __main__ array asyncio binascii builtins collections errno gc hashlib io json math os
    platform random re select ssl struct sys time zlib
""")
STANDARD_ON = {
    "micropython": _ON_BOTH | _names("cmath heapq socket weakref"),
    "circuitpython": _ON_BOTH | _names("__future__ atexit ipaddress locale traceback warnings"),
}
# MicroPython also has these with a "u" in front.
U_NAMES = _names("""
    array asyncio binascii bluetooth collections cryptolib errno hashlib heapq io json machine
    os platform random re requests select socket ssl struct sys time websocket zlib
""")


def for_mcu(table: dict[str, frozenset[str]], mcu: str) -> frozenset[str]:
    """One MCU's names, or those of all if none is named."""
    return table[mcu] if mcu in table else frozenset().union(*table.values())
