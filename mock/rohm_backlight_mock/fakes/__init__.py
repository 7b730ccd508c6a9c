"""Each platform's bus, pin, PWM and DAC, over the hardware that they share."""
