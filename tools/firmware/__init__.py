"""Runs the drivers on real MicroPython and CircuitPython firmware, on an emulated Pico.

Save official UF2 files for the Pico in a folder, under their own names, from
https://micropython.org/download/RPI_PICO/ and https://circuitpython.org/board/raspberry_pi_pico/.
The run needs Node.js, and for CircuitPython dosfstools and mtools. With MPY_CROSS=, CircuitPython's
zip and figures are compiled too. Each job runs on each UF2 file:

examples  Runs each example with the Pico's board file, and judges its wires with `check`. It fails
          if one raises, a rule is broken, uncertain or unchecked, a pin floats, it ends lit, or
          its output or any LED's highest current (to 1%) is not as on the mock.
installs  Unpacks the platform's zip, on MicroPython also installs with mip and install-mpy, and
          judges first light after each in the same way.
mistakes  Runs three scripts that are wrong on purpose. `check` must find the rule that each breaks.
fakes     Runs the short programs of `transcripts` on the firmware and on the mock. Values, wires,
          and each error's type and errno must agree; frequencies and duties to two digits.
figures   Measures the drivers beside Adafruit's AW9523 driver. It fails if a change or a fade
          allocates, or a call needs too much stack. A missed target for speed or heap is shown.

The emulator is rp2040js. Each script gets a newly powered Pico, runs through the raw REPL, and
leaves its wires in build/firmware as a VCD. There is no supply, so `supply-first` stays unchecked,
and no DAC, so analog_dimming.py does not run. The I2C devices are plain registers that always
answer, with ideal edges. The LED currents are those of the mock's model.
"""
