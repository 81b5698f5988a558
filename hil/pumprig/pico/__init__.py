"""The official MicroPython image on an emulated Raspberry Pi Pico."""
