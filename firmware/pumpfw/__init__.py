"""The firmware: the loop, drivers, storage and serial link around `pumpcore`."""
