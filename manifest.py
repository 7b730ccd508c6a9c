# Freezes the drivers into MicroPython firmware: include() this file from a board's manifest.
metadata(description="Drivers for ROHM white-LED backlight chips", version="0.2.0", license="MIT")
package("rohm_backlight", base_path="lib")
