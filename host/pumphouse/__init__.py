"""Host tools to design, simulate, flash and monitor a Pumphouse site."""
