"""The command line. Modules here parse and print; the work is in the library."""
